package org.pulsegate.server.verification;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.persistence.chain.ChainBlockRepository.Block;
import org.pulsegate.server.verification.CheckpointLog.Claim;

/**
 * Checks, block by block, that the chain is unbroken, is signed, and agrees with the checkpoints
 * kept outside the database.
 */
final class BlockVerifier {
  static final Block BEFORE_FIRST = new Block(0, 0, "", "", "");

  private final Function<String, Optional<Claim>> reader;
  private final VerificationReport findings;

  /** The hashes that outside checkpoints give for the blocks that have not come yet. */
  private final Map<Long, Set<String>> expected = new TreeMap<>();

  private Block last;

  /**
   * Starts a check.
   *
   * @param base the block before the first one to be checked
   * @param reader returns what a checkpoint says, or empty if no trusted key signed it
   */
  BlockVerifier(
      Block base,
      List<String> checkpoints,
      Function<String, Optional<Claim>> reader,
      VerificationReport findings) {
    this.reader = reader;
    this.findings = findings;
    last = base;
    for (String checkpoint : checkpoints) {
      Claim claim = reader.apply(checkpoint).orElse(null);
      if (claim == null) {
        findings.fault(
            "a checkpoint that was kept outside is not signed by a key that this server trusts");
      } else {
        expected.computeIfAbsent(claim.block(), number -> new HashSet<>()).add(claim.sha256());
      }
    }
  }

  /** A block's hash. Stored chains depend on this formula, so it must never change. */
  static String hash(String previousSha256, long number, long timeUs, String lines) {
    return Sha256.hex(previousSha256 + "\n" + number + "\n" + timeUs + "\n" + lines);
  }

  void next(Block block) {
    long number = block.number();
    if (number != last.number() + 1) {
      findings.fault(
          "the blocks from " + (last.number() + 1) + " to " + (number - 1) + " are missing");
    } else if (!block.sha256().equals(hash(last.sha256(), number, block.timeUs(), block.lines()))) {
      findings.fault("block " + number + " has been changed");
    } else if (!reader
        .apply(block.checkpoint())
        .equals(Optional.of(new Claim(number, block.sha256())))) {
      findings.fault(
          "block "
              + number
              + " is not signed by a key that this server trusts; if another node signed"
              + " it, list that node's key in audit.other-keys");
    }
    Set<String> hashes = expected.remove(number);
    if (hashes != null && !hashes.stream().allMatch(block.sha256()::equals)) {
      findings.fault("block " + number + " is not the one of its checkpoint");
    }
    findings.count("blocks", 1);
    last = block;
  }

  /** Reports the checkpoints whose blocks never came, and returns the newest block. */
  Block finish() {
    expected
        .keySet()
        .forEach(number -> findings.fault("block " + number + " has a checkpoint, but is missing"));
    return last;
  }
}
