package org.pulsegate.server.verification;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.chain.ChainBlockRepository;
import org.pulsegate.persistence.chain.ChainEntryVerifier;
import org.pulsegate.persistence.db.DatabaseClock;

/** Links blocks by their hashes, and checks them against the rows and the checkpoints. */
@ApplicationScoped
class HashChain {
  @Inject private ChainBlockRepository blocks;
  @Inject private ChainEntryVerifier sealed;
  @Inject private CheckpointLog checkpoints;
  @Inject private DatabaseClock clock;

  /** Gives the new block's checkpoint; nothing if no lines wait. */
  @Transactional
  Optional<String> seal() {
    String lines = blocks.takeLines();
    if (lines.isEmpty()) {
      return Optional.empty();
    }
    Optional<ChainBlockRepository.Block> last = blocks.last();
    last.ifPresent(block -> checkpoints.warnIfForeign(block.checkpoint()));
    long number = last.map(ChainBlockRepository.Block::number).orElse(0L) + 1;
    long nowUs = clock.nowUs();
    String sha256 =
        hash(last.map(ChainBlockRepository.Block::sha256).orElse(""), number, nowUs, lines);
    ChainBlockRepository.Block block =
        new ChainBlockRepository.Block(
            number, nowUs, lines, sha256, checkpoints.sign(number, sha256, nowUs));
    blocks.add(block);
    return Optional.of(block.checkpoint());
  }

  /**
   * The checkpoints must have been read before this is called, so that none is of a block that it
   * cannot see.
   */
  @Transactional
  void check(List<String> kept, OptionalLong sinceUs, VerificationReport findings) {
    blocks.holdStill();
    Optional<ChainBlockRepository.Block> base = base(sinceUs);
    base.ifPresent(block -> findings.count("blocks-left-out", block.number()));
    List<String> outside =
        kept.stream()
            .filter(text -> base.isEmpty() || !CheckpointLog.claimsUpTo(text, base.get().number()))
            .toList();
    Function<String, Optional<CheckpointLog.Claim>> reader = checkpoints.reader();
    Map<Long, Set<String>> expected = new TreeMap<>();
    for (String text : outside) {
      reader
          .apply(text)
          .ifPresentOrElse(
              claim ->
                  expected
                      .computeIfAbsent(claim.block(), key -> new HashSet<>())
                      .add(claim.sha256()),
              () ->
                  findings.fault(
                      "a checkpoint that was kept outside is not signed by a key that this server"
                          + " trusts"));
    }
    AtomicReference<ChainBlockRepository.Block> last =
        new AtomicReference<>(base.orElse(new ChainBlockRepository.Block(0, 0, "", "", "")));
    Map<String, Long> counts =
        sealed.compare(
            base.map(ChainBlockRepository.Block::number).orElse(ChainEntryVerifier.WHOLE_CHAIN),
            block -> {
              ChainBlockRepository.Block before = Objects.requireNonNull(last.getAndSet(block));
              if (block.number() != before.number() + 1) {
                findings.fault(
                    "the blocks from "
                        + (before.number() + 1)
                        + " to "
                        + (block.number() - 1)
                        + " are missing");
              } else if (!block
                  .sha256()
                  .equals(hash(before.sha256(), block.number(), block.timeUs(), block.lines()))) {
                findings.fault("block " + block.number() + " has been changed");
              } else if (!reader
                  .apply(block.checkpoint())
                  .equals(Optional.of(new CheckpointLog.Claim(block.number(), block.sha256())))) {
                findings.fault(
                    "block "
                        + block.number()
                        + " is not signed by a key that this server trusts; if another node signed"
                        + " it, list that node's key in audit.other-keys");
              }
              if (!Objects.requireNonNullElse(expected.remove(block.number()), Set.<String>of())
                  .stream()
                  .allMatch(block.sha256()::equals)) {
                findings.fault("block " + block.number() + " is not the one of its checkpoint");
              }
              findings.count("blocks", 1);
            },
            damage -> findings.fault(describe(damage)),
            VerificationReport.MOST_FAULTS + 1);
    ChainBlockRepository.Block newest = Objects.requireNonNull(last.get());
    expected
        .keySet()
        .forEach(number -> findings.fault("block " + number + " has a checkpoint, but is missing"));
    counts.forEach(findings::count);
    findings.count("checkpoints", outside.size());
    findings.setCheckpoint(newest.checkpoint());
  }

  @Transactional
  boolean hasBacklog() {
    return blocks.hasBacklog();
  }

  private Optional<ChainBlockRepository.Block> base(OptionalLong sinceUs) {
    if (sinceUs.isEmpty()) {
      return Optional.empty();
    }
    if (sinceUs.getAsLong() > clock.nowUs()) {
      throw new BadInputException(
          "the chain cannot be checked since "
              + Span.instant(sinceUs.getAsLong())
              + ", which is still to come");
    }
    return blocks.baseOf(sinceUs.getAsLong());
  }

  private static String hash(String before, long number, long timeUs, String lines) {
    return Sha256.hex(before + "\n" + number + "\n" + timeUs + "\n" + lines);
  }

  private static String describe(ChainEntryVerifier.Damage damage) {
    String[] key = damage.key().split("/", -1);
    String what =
        damage.kind().equals("chunk") && key.length == 4 && key[2].matches("-?\\d{1,18}")
            ? "the "
                + key[1]
                + " chunk of Device/"
                + key[0]
                + " at "
                + Span.instant(Long.parseLong(key[2]))
            : damage.kind().equals("result")
                ? "Observation/" + damage.key().replace("/", "/_history/")
                : damage.kind().equals("audit")
                    ? "AuditEvent/" + damage.key()
                    : damage.kind() + " " + damage.key();
    return what
        + switch (damage.fault()) {
          case "missing" -> " has been deleted";
          case "unsealed" -> " was not written by the server";
          case "misfiled" -> " is filed under another patient or device";
          default -> " has been changed";
        };
  }
}
