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

  <!-- The JAX-RS servlet is declared here because uploads need its multipart configuration. -->
  <servlet>
    <servlet-name>admin</servlet-name>
    <servlet-class>org.jboss.resteasy.plugins.server.servlet.HttpServlet30Dispatcher</servlet-class>
    <init-param>
      <param-name>jakarta.ws.rs.Application</param-name>
      <param-value>org.pulsegate.server.http.admin.AdminApplication</param-value>
    </init-param>
    <load-on-startup>2</load-on-startup>
    <multipart-config>
      <!-- UploadResource names this limit in its error message. -->
      <max-request-size>1073741824</max-request-size>
    </multipart-config>
  </servlet>
  <servlet-mapping>
    <servlet-name>admin</servlet-name>
    <url-pattern>/api/*</url-pattern>
  </servlet-mapping>
  <!-- AdminApplication brings the only providers that it needs. -->
  <context-param>
    <param-name>resteasy.use.builtin.providers</param-name>
    <param-value>false</param-value>
  </context-param>
  <!-- Without this, WildFly warns at each start about Jackson annotations in the libraries. -->
  <context-param>
    <param-name>resteasy.preferJacksonOverJsonB</param-name>
    <param-value>false</param-value>
  </context-param>
</web-app>
