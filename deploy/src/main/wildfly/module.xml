<?xml version="1.0" encoding="UTF-8"?>
<module xmlns="urn:jboss:module:1.9" name="ca.uhn.hapi.fhir">
  <resources>
    @roots@
  </resources>
  <dependencies>
    <module name="java.se"/>
    <module name="jdk.unsupported"/>
    <module name="jakarta.servlet.api"/>
    <module name="jakarta.annotation.api"/>
    <module name="org.slf4j"/>
    <module name="org.apache.commons.logging"/>
  </dependencies>
</module>
