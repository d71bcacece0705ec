package org.pulsegate.server.http.filter;

import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import jakarta.servlet.ServletRegistration;
import jakarta.servlet.annotation.WebListener;
import java.util.ArrayList;
import java.util.List;
import org.pulsegate.server.delivery.subscription.WebSocketSessions;
import org.pulsegate.server.http.admin.AdminApplication;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.http.core.RouteTable;

/** Builds the route table at start-up. A handler that declares no route fails the deployment. */
@WebListener
public class RouteCollector implements ServletContextListener {
  /** The WebSocket endpoint is in a layer below HTTP, so its route is declared here. */
  @Route(value = "GET " + WebSocketSessions.PATH, token = Route.Token.OPTIONAL)
  private interface WebSocketRoute {}

  @Override
  public void contextInitialized(ServletContextEvent event) {
    ServletContext context = event.getServletContext();
    List<Class<?>> servlets = new ArrayList<>();
    for (ServletRegistration servlet : context.getServletRegistrations().values()) {
      if (servlet.getClassName().startsWith("org.pulsegate.")) {
        try {
          servlets.add(Class.forName(servlet.getClassName()));
        } catch (ClassNotFoundException e) {
          throw new IllegalStateException(e);
        }
      }
    }
    context.setAttribute(RouteTable.ATTRIBUTE, table(servlets));
  }

  static RouteTable table(List<Class<?>> servlets) {
    List<Class<?>> handlers = new ArrayList<>(servlets);
    handlers.addAll(AdminApplication.RESOURCES);
    handlers.add(WebSocketRoute.class);
    return new RouteTable(handlers);
  }
}
