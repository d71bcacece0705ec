package org.pulsegate.persistence;

/**
 * One version of a resource.
 *
 * @param status an Observation's; empty for other types
 */
public record Stored(String id, int version, long updatedUs, String status, String body) {}
