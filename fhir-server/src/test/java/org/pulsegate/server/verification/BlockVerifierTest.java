package org.pulsegate.server.verification;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.pulsegate.persistence.chain.ChainBlockRepository.Block;
import org.pulsegate.server.verification.CheckpointLog.Claim;

/** Here a trusted checkpoint is the text "NUMBER HASH", in place of a signed one. */
class BlockVerifierTest {

  private static final Block FIRST = after(BlockVerifier.BEFORE_FIRST, "audit 1 aa");
  private static final Block SECOND = after(FIRST, "audit 2 bb");
  private static final Block THIRD = after(SECOND, "audit 3 cc");

  private static Block after(Block previous, String lines) {
    long number = previous.number() + 1;
    String sha256 = BlockVerifier.hash(previous.sha256(), number, 1000, lines);
    return new Block(number, 1000, lines, sha256, number + " " + sha256);
  }

  private static Optional<Claim> read(String checkpoint) {
    return Optional.of(checkpoint.split(" ", -1))
        .filter(parts -> parts.length == 2)
        .map(parts -> new Claim(Long.parseLong(parts[0]), parts[1]));
  }

  private static List<String> faults(List<String> checkpoints, Block... blocks) {
    VerificationReport report = new VerificationReport();
    BlockVerifier verifier =
        new BlockVerifier(BlockVerifier.BEFORE_FIRST, checkpoints, BlockVerifierTest::read, report);
    List.of(blocks).forEach(verifier::next);
    verifier.finish();
    return report.json().get("faults").valueStream().map(fault -> fault.asString()).toList();
  }

  /** The value is from sha256sum, of the four fields joined by line feeds. */
  @Test
  void aBlocksHashIsTheReleasedOne() {
    assertThat(FIRST.sha256())
        .isEqualTo("a1fbdafe28b4c79dfe801a1a6b3439f024cb97f641c223bb89f96d907582b18e");
  }

  @Test
  void anUntouchedChainHasNoFault() {
    assertThat(faults(List.of(SECOND.checkpoint()), FIRST, SECOND, THIRD)).isEmpty();
  }

  @Test
  void aChangedEntryIsFound() {
    Block changed = new Block(2, 1000, "audit 2 00", SECOND.sha256(), SECOND.checkpoint());
    assertThat(faults(List.of(), FIRST, changed, THIRD))
        .containsExactly("block 2 has been changed");
  }

  @Test
  void aBlockThatWasHashedAndSignedAnewBreaksTheNext() {
    assertThat(faults(List.of(), FIRST, after(FIRST, "audit 2 00"), THIRD))
        .containsExactly("block 3 has been changed");
  }

  @Test
  void aDeletedBlockIsFound() {
    assertThat(faults(List.of(), FIRST, THIRD))
        .containsExactly("the blocks from 2 to 2 are missing");
  }

  @Test
  void aBlockWithAnothersSignatureIsFound() {
    Block unsigned = new Block(2, 1000, SECOND.lines(), SECOND.sha256(), FIRST.checkpoint());
    assertThat(faults(List.of(), FIRST, unsigned))
        .singleElement()
        .asString()
        .startsWith("block 2 is not signed");
  }

  @Test
  void onlyAnOutsideCheckpointShowsThatTheEndWasCutOff() {
    assertThat(faults(List.of(), FIRST, SECOND)).isEmpty();
    assertThat(faults(List.of(THIRD.checkpoint()), FIRST, SECOND))
        .containsExactly("block 3 has a checkpoint, but is missing");
  }

  @Test
  void anOutsideCheckpointShowsThatTheChainWasSignedAnew() {
    assertThat(faults(List.of(SECOND.checkpoint()), FIRST, after(FIRST, "audit 2 00")))
        .containsExactly("block 2 is not the one of its checkpoint");
  }

  @Test
  void anOutsideCheckpointOfAnUnknownKeyIsAFault() {
    assertThat(faults(List.of("unknown"), FIRST))
        .singleElement()
        .asString()
        .startsWith("a checkpoint that was kept outside is not signed");
  }
}
