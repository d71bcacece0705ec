package org.pulsegate.system;

import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.jboss.arquillian.junit5.ArquillianExtension;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Runs a class against the server that {@link TestStack} describes. Arquillian starts that server
 * for the first such class of a suite, and the later ones find whatever the earlier ones left in
 * it.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Inherited
@ExtendWith({TestStack.class, ArquillianExtension.class})
@interface OnSharedServer {}
