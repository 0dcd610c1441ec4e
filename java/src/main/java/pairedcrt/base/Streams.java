package pairedcrt.base;

import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.core.source64.SplitMix64;
import org.apache.commons.rng.core.source64.XoShiRo256PlusPlus;

/** Random streams tied to a seed and a position, so that threads and order change nothing. */
public final class Streams {
  private Streams() {}

  /** The seed of branch {@code index} of {@code seed}; also 64 random bits in its own right. */
  public static long branch(long seed, long index) {
    return new SplitMix64(new SplitMix64(seed).nextLong() ^ index).nextLong();
  }

  public static UniformRandomProvider open(long seed) {
    SplitMix64 state = new SplitMix64(seed);
    return new XoShiRo256PlusPlus(
        state.nextLong(), state.nextLong(), state.nextLong(), state.nextLong());
  }
}
