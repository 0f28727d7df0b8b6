package dev.berth.server.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

class SendBuffersTest {
  private final SendBuffers buffers = new SendBuffers(1, 16);

  @Test
  void aBufferThatWasGivenBackIsLentAgainAtTheSizeAskedFor() {
    SendBuffers.Loan first = buffers.loan();
    first.apply(16).put((byte) 7);
    first.giveBack();

    ByteBuffer again = buffers.loan().apply(5);

    assertThat(again.get(0)).isEqualTo((byte) 7);
    assertThat(again.remaining()).isEqualTo(5);
  }

  @Test
  void aBufferIsNeverLentToTwoEvenIfItIsGivenBackTwice() {
    SendBuffers.Loan first = buffers.loan();
    first.apply(16);
    first.giveBack();
    first.giveBack();

    assertThat(buffers.loan().apply(16).isDirect()).isTrue();
    assertThat(buffers.loan().apply(16).isDirect()).isFalse();
  }

  @Test
  void aLostBufferIsReplacedOnlyOnceNobodyHoldsIt() {
    ByteBuffer[] held = {buffers.loan().apply(16)};
    System.gc();
    assertThat(buffers.loan().apply(16).isDirect()).isFalse();
    assertThat(held[0].isDirect()).isTrue();

    held[0] = null;
    System.gc();

    assertThat(buffers.loan().apply(16).isDirect()).isTrue();
  }

  @Test
  void aLoanTellsWhetherItGotASharedBuffer() {
    SendBuffers.Loan first = buffers.loan();
    SendBuffers.Loan second = buffers.loan();
    first.apply(16);
    second.apply(16);

    assertThat(first.holdsShared()).isTrue();
    assertThat(second.holdsShared()).isFalse();
  }

  @Test
  void aLargerBatchGoesOnTheHeap() {
    assertThat(buffers.loan().apply(17).remaining()).isEqualTo(17);
  }
}
