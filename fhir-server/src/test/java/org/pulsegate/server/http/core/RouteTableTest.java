package org.pulsegate.server.http.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AUDITOR;

import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class RouteTableTest {
  @Path("/things")
  interface Things {
    @GET
    @Path("{id}")
    @Route(roles = AUDITOR)
    String one();

    @GET
    @Path("secret")
    @Route(roles = ADMINISTRATOR)
    String secret();
  }

  @Path("/things")
  interface HalfDeclared {
    @GET
    @Route(roles = AUDITOR)
    String list();

    @POST
    String add();
  }

  interface HalfDeclaredServlet {
    @Route(value = "GET /things/secret", roles = AUDITOR)
    void doGet();

    void doDelete();
  }

  interface Undeclared {}

  @Route("GET /things")
  interface NoRoles {}

  @Route(value = "GET /things", token = Route.Token.NONE, roles = AUDITOR)
  interface OpenWithRoles {}

  @Route(value = "GET /things/secret", token = Route.Token.NONE)
  interface Duplicate {}

  private static void assertRefused(String message, Class<?>... handlers) {
    assertThatThrownBy(() -> new RouteTable(List.of(handlers))).hasMessageContaining(message);
  }

  @Test
  void aResourceMethodWithNoRouteFailsTheStart() {
    assertRefused("add() has no @Route", HalfDeclared.class);
  }

  @Test
  void aServletMethodWithNoRouteFailsTheStart() {
    assertRefused("doDelete() has no @Route", HalfDeclaredServlet.class);
  }

  @Test
  void aHandlerClassWithNoRouteFailsTheStart() {
    assertRefused("Undeclared has no @Route", Undeclared.class);
  }

  @Test
  void aRouteMustEitherNameRolesOrBeOpen() {
    assertRefused("must either name its roles", NoRoles.class);
    assertRefused("must either name its roles", OpenWithRoles.class);
  }

  @Test
  void aRouteThatIsDeclaredTwiceFailsTheStart() {
    assertRefused("GET /things/secret is declared twice", Things.class, Duplicate.class);
  }

  @Test
  void aLiteralPathWinsOverAVariable() {
    RouteMatch match =
        new RouteTable(List.of(Things.class)).match("GET", "/things/secret").orElseThrow();
    assertThat(match.policy().declared().roles()).containsExactly(ADMINISTRATOR);
  }

  @Test
  void aVariableIsOneSegment() {
    RouteTable table = new RouteTable(List.of(Things.class));
    assertThat(table.match("GET", "/things/a.b").orElseThrow().variable("id")).isEqualTo("a.b");
    assertThat(table.match("GET", "/things/a/b")).isEmpty();
  }
}
