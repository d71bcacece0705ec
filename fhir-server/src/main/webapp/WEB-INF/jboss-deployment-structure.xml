<?xml version="1.0" encoding="UTF-8"?>
<jboss-deployment-structure>
  <deployment>
    <dependencies>
      <module name="ca.uhn.hapi.fhir" services="import"/>
    </dependencies>
  </deployment>
</jboss-deployment-structure>
