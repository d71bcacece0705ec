package org.pulsegate.server.verification;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.ECDSASigner;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.text.ParseException;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.config.NodeConfig;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Signed statements of a block's hash. The key and a log of them lie in the data folder, out of the
 * database's reach.
 */
@ApplicationScoped
class CheckpointLog {
  private static final Logger LOG = LoggerFactory.getLogger(CheckpointLog.class);

  /** What a checkpoint says. */
  record Claim(long block, String sha256) {}

  @Inject private Settings site;
  @Inject private NodeConfig node;
  private final Set<String> signers = new HashSet<>();
  private @Nullable ECKey own;

  String sign(long block, String sha256, long timeUs) {
    try {
      SignedJWT jwt =
          new SignedJWT(
              new JWSHeader.Builder(JWSAlgorithm.ES256).keyID(key().getKeyID()).build(),
              new JWTClaimsSet.Builder()
                  .claim("block", block)
                  .claim("sha256", sha256)
                  .issueTime(Date.from(Span.instant(timeUs)))
                  .build());
      jwt.sign(new ECDSASigner(key()));
      return jwt.serialize();
    } catch (JOSEException e) {
      throw new IllegalStateException("a checkpoint cannot be signed", e);
    }
  }

  /**
   * Reads checkpoints, and gives nothing for one that neither this node nor one of the other listed
   * keys has signed.
   */
  Function<String, Optional<Claim>> reader() {
    Map<String, ECKey> trusted = new HashMap<>(Map.of(key().getKeyID(), key()));
    try {
      if (site.isSet(ChainSealer.OTHER_KEYS)) {
        JWKSet.parse(TextFiles.secret(Path.of(site.text(ChainSealer.OTHER_KEYS))))
            .getKeys()
            .stream()
            .filter(ECKey.class::isInstance)
            .forEach(key -> trusted.put(key.getKeyID(), key.toECKey()));
      }
    } catch (ParseException e) {
      throw new BadInputException(ChainSealer.OTHER_KEYS.key() + " must name a JWK Set", e);
    }
    return text -> {
      try {
        SignedJWT jwt = SignedJWT.parse(text);
        ECKey key = trusted.get(jwt.getHeader().getKeyID());
        return key != null && jwt.verify(new ECDSAVerifier(key))
            ? Optional.of(
                new Claim(
                    jwt.getJWTClaimsSet().getLongClaim("block"),
                    jwt.getJWTClaimsSet().getStringClaim("sha256")))
            : Optional.empty();
      } catch (ParseException | JOSEException e) {
        return Optional.empty();
      }
    };
  }

  /** Whether a checkpoint names this block or an earlier one. Its signature is not checked. */
  static boolean claimsUpTo(String checkpoint, long block) {
    try {
      Long claimed = SignedJWT.parse(checkpoint).getJWTClaimsSet().getLongClaim("block");
      return claimed != null && claimed <= block;
    } catch (ParseException e) {
      return false;
    }
  }

  /**
   * Warns of a checkpoint signed by an unknown key, which would otherwise be noticed only at an
   * audit.
   */
  synchronized void warnIfForeign(String checkpoint) {
    // The header names the key, and is the same for all that it signs.
    if (!site.isSet(ChainSealer.OTHER_KEYS)
        && signers.add(checkpoint.split("\\.", 2)[0])
        && reader().apply(checkpoint).isEmpty()) {
      LOG.warn(
          "The chain has blocks signed by another key, so verify will fail here. Give all nodes the"
              + " same checkpoint.key, or list the others' checkpoint.pub in {}",
          ChainSealer.OTHER_KEYS.key());
    }
  }

  /**
   * Appends a checkpoint to the log. It starts a new line and ends in a space, so one that a crash
   * cut short is recognized and spoils no other.
   */
  synchronized void keep(String checkpoint) {
    try {
      Files.writeString(
          logFile(),
          "\n" + checkpoint + " \n",
          StandardOpenOption.CREATE,
          StandardOpenOption.APPEND,
          StandardOpenOption.DSYNC);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  synchronized List<String> kept() {
    try {
      return Files.exists(logFile())
          ? Files.readAllLines(logFile(), ISO_8859_1).stream()
              .filter(line -> line.endsWith(" "))
              .map(String::strip)
              .toList()
          : List.of();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private synchronized ECKey key() {
    try {
      if (own == null) {
        Path file = node.dataFolder().resolve("checkpoint.key");
        if (!Files.exists(file)) {
          ECKey made = new ECKeyGenerator(Curve.P_256).keyIDFromThumbprint(true).generate();
          Files.writeString(
              node.dataFolder().resolve("checkpoint.pub"), new JWKSet(made).toString() + "\n");
          // A temporary file is private from the start.
          Files.move(
              Files.writeString(
                  Files.createTempFile(node.dataFolder(), "key", null),
                  made.toJSONString(),
                  StandardOpenOption.DSYNC),
              file,
              StandardCopyOption.ATOMIC_MOVE);
        }
        own = ECKey.parse(Files.readString(file));
      }
      return own;
    } catch (IOException | ParseException | JOSEException e) {
      throw new IllegalStateException(
          "checkpoint.key in the data folder cannot be made or read", e);
    }
  }

  private Path logFile() {
    return node.dataFolder().resolve("checkpoints.log");
  }
}
