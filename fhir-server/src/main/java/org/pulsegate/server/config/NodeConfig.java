package org.pulsegate.server.config;

import java.nio.file.Path;

/**
 * What the launcher tells one node, apart from the site's settings.
 *
 * @param dataFolder for what must be kept out of the database
 * @param adminTokenSha256 the hash of the first administrator's token, in hexadecimal
 */
public record NodeConfig(Path dataFolder, String adminTokenSha256) {}
