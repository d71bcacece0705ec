<?xml version="1.0" encoding="UTF-8"?>
<!-- Makes the two archives. They hold little but jars, so compressing them would only slow each build. -->
<project default="pack">
  <macrodef name="archive">
    <attribute name="file"/>
    <attribute name="top"/>
    <element name="contents" implicit="true"/>
    <sequential>
      <!-- Ant would keep an archive whose files are no newer, though one of them is gone. -->
      <delete file="target/@{file}.tar"/>
      <tar destfile="target/@{file}.tar" longfile="gnu">
        <tarfileset dir="${dist}" includes="pulsegate" prefix="@{top}" filemode="755"/>
        <tarfileset dir=".." includes="LICENSE" prefix="@{top}"/>
        <tarfileset dir="src/main/archive" includes="THIRD-PARTY.md licenses/**" prefix="@{top}"/>
        <contents/>
      </tar>
    </sequential>
  </macrodef>

  <target name="pack">
    <property name="server" value="pulsegate-${version}"/>
    <archive file="${server}-${platform}" top="${server}">
      <tarfileset dir="${dist}" prefix="${server}" defaultexcludes="false" includes="lib/** server/** pulsegate.war"
          excludes="server/provisioned server/.installation/** server/standalone/data/** server/standalone/log/** server/standalone/tmp/**"/>
      <tarfileset dir=".." includes="README.md docs/**" prefix="${server}"/>
      <tarfileset dir="src/main/archive" prefix="${server}" includes="pulsegate.conf Containerfile compose.yaml service/pulsegate.service"/>
    </archive>

    <property name="agent" value="pulsegate-agent-${version}"/>
    <archive file="${agent}" top="${agent}">
      <tarfileset dir="${dist}" prefix="${agent}">
        <include name="lib/pulsegate-deploy.jar"/>
        <include name="lib/pulsegate-device-adapters.jar"/>
        <include name="lib/pulsegate-computation.jar"/>
        <include name="lib/picocli.jar"/>
        <include name="lib/jSerialComm.jar"/>
        <include name="lib/jackson-*.jar"/>
      </tarfileset>
      <tarfileset dir=".." includes="docs/agent.md docs/install.md docs/devices/**" prefix="${agent}"/>
      <tarfileset dir="src/main/archive" prefix="${agent}" includes="service/pulsegate-agent*"/>
    </archive>
  </target>
</project>
