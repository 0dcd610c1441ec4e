package pairedcrt.design;

import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The draw of a real trial, which must never change between releases.
 *
 * <p>It rests on SHA-256 alone, so that an auditor can repeat it in any language. A cluster's
 * ticket is the digest of "seed:set label:position", and the lowest tickets are treated. Where a
 * set is odd and no count is given, the digest of "seed:set label:0" says which arm gets the extra
 * cluster.
 */
public final class Lottery {
  private Lottery() {}

  /**
   * Draws.
   *
   * @param sets each cluster's set label; positions count from 1 in the order given
   * @param treatedPerSet how many to treat in each set, or 0 for half
   */
  public static int[] draw(String[] sets, String seed, int treatedPerSet) {
    Map<String, List<Integer>> members =
        IntStream.range(0, sets.length)
            .boxed()
            .collect(Collectors.groupingBy(cluster -> sets[cluster]));
    int[] treated = new int[sets.length];
    members.forEach(
        (label, clusters) -> {
          IntFunction<BigInteger> ticket = position -> digest(seed + ":" + label + ":" + position);
          int half = (clusters.size() + (ticket.apply(0).testBit(0) ? 1 : 0)) / 2;
          IntStream.rangeClosed(1, clusters.size())
              .boxed()
              .sorted(Comparator.comparing(ticket::apply))
              .limit(treatedPerSet > 0 ? treatedPerSet : half)
              .forEach(position -> treated[clusters.get(position - 1)] = 1);
        });
    return treated;
  }

  /** The SHA-256 digest of the lines, joined by newlines, in hexadecimal. */
  public static String checksum(String[] lines) {
    return String.format(Locale.ROOT, "%064x", digest(String.join("\n", lines)));
  }

  private static BigInteger digest(String text) {
    try {
      return new BigInteger(
          1, MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8)));
    } catch (NoSuchAlgorithmException missing) {
      throw new IllegalStateException("Every Java platform has SHA-256.", missing);
    }
  }
}
