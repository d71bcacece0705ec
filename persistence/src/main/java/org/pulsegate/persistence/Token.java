package org.pulsegate.persistence;

/** A searchable value of a resource. A system that is absent is empty. */
public record Token(String parameter, String system, String code) {}
