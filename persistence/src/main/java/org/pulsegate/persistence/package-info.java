/**
 * The database: entities, migrations and search. Unless it says otherwise, a method runs in the
 * caller's transaction.
 */
@NullMarked
package org.pulsegate.persistence;

import org.jspecify.annotations.NullMarked;
