/**
 * Connections, SQL, locks and migrations, on which every repository of this module builds.
 *
 * <p>Unless it says otherwise, a repository method runs in the caller's transaction.
 *
 * <p>The administrative tables are mapped as entities and used through {@link Entities}. {@link
 * Sql} is for statements that only PostgreSQL has, and for those that run for every request,
 * message or batch.
 */
@NullMarked
package org.pulsegate.persistence.db;

import org.jspecify.annotations.NullMarked;
