<?xml version="1.0" encoding="UTF-8"?>
<!-- TestStack starts the database and sets these properties. -->
<arquillian xmlns="http://jboss.org/schema/arquillian">
  <container qualifier="wildfly" default="true">
    <configuration>
      <property name="jbossHome">${stack.home}</property>
      <property name="managementPort">${stack.managementPort}</property>
      <property name="javaVmArguments">${stack.options}</property>
      <property name="startupTimeoutInSeconds">300</property>
      <property name="outputToConsole">false</property>
    </configuration>
  </container>
</arquillian>
