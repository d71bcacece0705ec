package org.pulsegate.server.http.core;

import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.identity.Role;

/**
 * Declares a route on the method that handles it: who may use it, how it is audited, and which
 * bulkhead serves it. {@link RouteTable} collects the declarations at start-up. A handler without
 * one fails the start-up, and a request that matches none is refused.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.TYPE})
@Repeatable(Route.Several.class)
public @interface Route {
  /** Whether a request must carry a token. */
  enum Token {
    REQUIRED,
    /** Anyone may use the route, but a token that is sent must be valid. */
    OPTIONAL,
    /** Anyone may use the route, and a token is ignored. */
    NONE
  }

  /** Holds the routes of a handler that has more than one. */
  @Retention(RetentionPolicy.RUNTIME)
  @Target({ElementType.METHOD, ElementType.TYPE})
  @interface Several {
    Route[] value();
  }

  /**
   * For a servlet, the HTTP method (or {@code *} for any), a space and a {@link PathTemplate}. A
   * JAX-RS method leaves this out, because its own annotations say both.
   */
  String value() default "";

  /** Whether the path may also end in a slash. */
  boolean trailingSlash() default false;

  /**
   * A regular expression for nearby paths that no handler serves, such as those with a malformed
   * id. They are checked and audited like this route, and then answered with 404.
   */
  String covers() default "";

  Token token() default Token.REQUIRED;

  /** The roles that may use the route. A route that requires a token must name at least one. */
  Role[] roles() default {};

  /**
   * Whether the path's first variable is a patient's id, and a token that is limited to that
   * patient may use the route. Outside the FHIR API, such a token may use no other route.
   */
  boolean ownPatient() default false;

  /**
   * The action under which each use is audited. Leave it out if the handler writes its own audit
   * events or shows nothing about a patient. Refusals are audited in either case.
   */
  AuditAction[] audit() default {};

  LoadClass load() default LoadClass.ORDINARY;

  WireFormat format() default WireFormat.JSON;

  /** The key under which {@code /api/me} tells the console whether the caller may use the route. */
  String consoleKey() default "";
}
