<?xml version="1.0" encoding="UTF-8"?>
<!-- Filters that are listed here come before those that are found by their annotations. -->
<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0">
  <filter>
    <filter-name>responses</filter-name>
    <filter-class>org.pulsegate.server.operations.ResponseCounter</filter-class>
    <async-supported>true</async-supported>
  </filter>
  <filter-mapping>
    <filter-name>responses</filter-name>
    <url-pattern>/*</url-pattern>
  </filter-mapping>
</web-app>
