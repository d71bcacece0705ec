<?xml version="1.0" encoding="UTF-8"?>
<!-- Completes the runnable tree: the command line's jar and script, the WAR and the two static modules. -->
<project default="assemble">
  <target name="assemble">
    <property name="hapi" value="${dist}/server/modules/ca/uhn/hapi/fhir/main"/>
    <copy file="${jar}" tofile="${dist}/lib/pulsegate-deploy.jar"/>
    <copy file="src/main/archive/pulsegate" todir="${dist}" overwrite="true"/>
    <chmod file="${dist}/pulsegate" perm="755"/>
    <copy file="${webapp}/pulsegate.war" todir="${dist}"/>
    <copy file="${dist}/lib/postgresql.jar" todir="${dist}/server/modules/org/postgresql/main"/>
    <sync todir="${hapi}"><fileset dir="${webapp}/hapi"/></sync>

    <!-- xpp3 carries its own javax.xml.namespace, which would clash with the JDK's. -->
    <pathconvert property="roots" pathsep="&#10;    ">
      <sort><fileset dir="${hapi}" includes="*.jar"/></sort>
      <chainedmapper>
        <flattenmapper/>
        <globmapper from="*" to="&lt;resource-root path=&quot;*&quot;>&lt;filter>&lt;exclude path=&quot;javax/xml/namespace&quot;/>&lt;/filter>&lt;/resource-root>"/>
      </chainedmapper>
    </pathconvert>
    <copy file="src/main/wildfly/module.xml" todir="${hapi}" overwrite="true">
      <filterset><filter token="roots" value="${roots}"/></filterset>
    </copy>

    <touch file="${dist}/server/provisioned"/>
    <touch file="${dist}/built"/>
  </target>
</project>
