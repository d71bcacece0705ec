package org.pulsegate.server.verification;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.chain.ChainBlockRepository;
import org.pulsegate.persistence.chain.ChainEntryVerifier;
import org.pulsegate.persistence.db.DatabaseClock;

/** Links blocks by their hashes, and checks them against the rows and the checkpoints. */
@ApplicationScoped
class HashChain {
  @Inject private ChainBlockRepository blocks;
  @Inject private ChainEntryVerifier entries;
  @Inject private CheckpointLog checkpoints;
  @Inject private DatabaseClock clock;

  /**
   * Seals waiting entries into a block and returns its checkpoint; empty if there was nothing to
   * seal.
   */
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
        BlockVerifier.hash(
            last.map(ChainBlockRepository.Block::sha256).orElse(""), number, nowUs, lines);
    ChainBlockRepository.Block block =
        new ChainBlockRepository.Block(
            number, nowUs, lines, sha256, checkpoints.sign(number, sha256, nowUs));
    blocks.add(block);
    return Optional.of(block.checkpoint());
  }

  /**
   * Verifies the chain. Read the checkpoints before calling this, so that none names a block newer
   * than its snapshot.
   */
  @Transactional
  void check(List<String> kept, OptionalLong sinceUs, VerificationReport findings) {
    blocks.beginSnapshot();
    Optional<ChainBlockRepository.Block> base = base(sinceUs);
    base.ifPresent(block -> findings.count("blocks-left-out", block.number()));
    List<String> outside =
        kept.stream()
            .filter(text -> base.isEmpty() || !CheckpointLog.claimsUpTo(text, base.get().number()))
            .toList();
    BlockVerifier verifier =
        new BlockVerifier(
            base.orElse(BlockVerifier.BEFORE_FIRST), outside, checkpoints.reader(), findings);
    Map<String, Long> counts =
        entries.compare(
            base.map(ChainBlockRepository.Block::number).orElse(ChainEntryVerifier.WHOLE_CHAIN),
            verifier::next,
            damage -> findings.fault(describe(damage)),
            VerificationReport.MOST_FAULTS + 1);
    ChainBlockRepository.Block newest = verifier.finish();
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

  private static String describe(ChainEntryVerifier.Damage damage) {
    String[] key = damage.key().split("/", -1);
    String what;
    if (damage.kind().equals("chunk") && key.length == 4 && key[2].matches("-?\\d{1,18}")) {
      what =
          "the %s chunk of Device/%s at %s"
              .formatted(key[1], key[0], Span.instant(Long.parseLong(key[2])));
    } else {
      what =
          switch (damage.kind()) {
            case "result" -> "Observation/" + damage.key().replace("/", "/_history/");
            case "audit" -> "AuditEvent/" + damage.key();
            default -> damage.kind() + " " + damage.key();
          };
    }
    return what
        + switch (damage.fault()) {
          case "missing" -> " has been deleted";
          case "unsealed" -> " was not written by the server";
          case "misfiled" -> " is filed under another patient or device";
          default -> " has been changed";
        };
  }
}
