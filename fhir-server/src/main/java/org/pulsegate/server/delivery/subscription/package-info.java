/** FHIR Subscriptions, delivered by rest-hook or WebSocket. */
@NullMarked
package org.pulsegate.server.delivery.subscription;

import org.jspecify.annotations.NullMarked;
