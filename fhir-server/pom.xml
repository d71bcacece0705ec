<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.pulsegate</groupId>
    <artifactId>pulsegate</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>pulsegate-fhir-server</artifactId>
  <packaging>war</packaging>
  <description>The WAR: ingest, the derivation workers and the FHIR API.</description>

  <dependencies>
    <dependency>
      <groupId>org.pulsegate</groupId>
      <artifactId>pulsegate-computation</artifactId>
    </dependency>
    <dependency>
      <groupId>org.pulsegate</groupId>
      <artifactId>pulsegate-device-adapters</artifactId>
      <exclusions>
        <exclusion><groupId>com.fazecast</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>net.java.dev.jna</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>org.apache.commons</groupId><artifactId>commons-csv</artifactId></exclusion>
        <exclusion><groupId>org.slf4j</groupId><artifactId>*</artifactId></exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>org.pulsegate</groupId>
      <artifactId>pulsegate-persistence</artifactId>
    </dependency>
    <dependency>
      <groupId>com.nimbusds</groupId>
      <artifactId>nimbus-jose-jwt</artifactId>
    </dependency>
    <dependency>
      <groupId>jakarta.platform</groupId>
      <artifactId>jakarta.jakartaee-api</artifactId>
      <scope>provided</scope>
      <exclusions>
        <exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion>
      </exclusions>
    </dependency>
    <!-- HAPI is a static WildFly module: inside the WAR it triples the boot time. -->
    <dependency>
      <groupId>ca.uhn.hapi.fhir</groupId>
      <artifactId>hapi-fhir-validation</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>ca.uhn.hapi.fhir</groupId>
      <artifactId>hapi-fhir-validation-resources-r4</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>ca.uhn.hapi.fhir</groupId>
      <artifactId>hapi-fhir-structures-r4</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>ca.uhn.hapi.fhir</groupId>
      <artifactId>hapi-fhir-caching-caffeine</artifactId>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <finalName>pulsegate</finalName>
    <plugins>
      <plugin>
        <artifactId>maven-war-plugin</artifactId>
        <configuration>
          <!-- The command line renders FHIR with the server's own classes. -->
          <attachClasses>true</attachClasses>
          <!-- Or a class that has been deleted would stay in the WAR of the next build. -->
          <outdatedCheckPath>/</outdatedCheckPath>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <id>hapi-module</id>
            <phase>package</phase>
            <goals><goal>copy-dependencies</goal></goals>
            <configuration>
              <includeScope>provided</includeScope>
              <excludeGroupIds>jakarta,org.slf4j,commons-logging</excludeGroupIds>
              <outputDirectory>${project.build.directory}/hapi</outputDirectory>
              <stripVersion>true</stripVersion>
              <prependGroupId>true</prependGroupId>
              <silent>true</silent>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
