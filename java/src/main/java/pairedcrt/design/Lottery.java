package pairedcrt.design;

import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;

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
   * With {@code arms}, the result is each cluster's {@code arm}, and otherwise whether it is {@code
   * treated}.
   */
  public static Results of(Inputs inputs) {
    String[] sets = inputs.texts("sets");
    String seed = inputs.text("seed");
    int[] arms = inputs.integers("arms");
    int treatedPerSet = inputs.integer("treated_per_set", 0);
    int[] dealt = new int[sets.length];
    IntStream.range(0, sets.length)
        .boxed()
        .collect(Collectors.groupingBy(cluster -> sets[cluster]))
        .forEach(
            (label, clusters) -> {
              String stem = seed + ":" + label + ":";
              int[] hand =
                  arms.length > 0
                      ? hand(arms, clusters.size(), stem)
                      : halves(clusters.size(), treatedPerSet, stem, label);
              int[] order = byTicket(clusters.size(), stem);
              for (int k = 0; k < order.length; k++) {
                dealt[clusters.get(order[k])] = hand[k];
              }
            });
    return new Results()
        .addIntegers(arms.length > 0 ? "arm" : "treated", dealt)
        .addText("checksum", checksum(inputs.texts("records")));
  }

  /** The places from 0, lowest ticket first. */
  private static int[] byTicket(int count, String stem) {
    BigInteger[] tickets = new BigInteger[count];
    Arrays.setAll(tickets, place -> digest(stem + (place + 1)));
    return IntStream.range(0, count)
        .boxed()
        .sorted(Comparator.comparing(place -> tickets[place]))
        .mapToInt(Integer::intValue)
        .toArray();
  }

  private static int[] halves(int size, int treatedPerSet, String stem, String label) {
    Refusal.unless(
        treatedPerSet >= 0 && treatedPerSet < size,
        "Each set needs a treated and a control cluster. Treat fewer, or give set "
            + label
            + " more clusters.");
    int treated =
        treatedPerSet > 0 ? treatedPerSet : (size + (digest(stem + 0).testBit(0) ? 1 : 0)) / 2;
    return IntStream.range(0, size).map(k -> k < treated ? 1 : 0).toArray();
  }

  /**
   * The arms as listed, round after round. A last round that is short has those with the lowest
   * tickets.
   */
  private static int[] hand(int[] arms, int size, String stem) {
    int[] lucky = byTicket(arms.length, stem + "arm:");
    int whole = size / arms.length * arms.length;
    return IntStream.range(0, size)
        .map(k -> arms[k < whole ? k % arms.length : lucky[k - whole]])
        .toArray();
  }

  /** The SHA-256 digest of the lines, joined by newlines, in hexadecimal. */
  public static String checksum(String[] lines) {
    return String.format(Locale.ROOT, "%064x", digest(String.join("\n", lines)));
  }

  static BigInteger digest(String text) {
    try {
      return new BigInteger(
          1, MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8)));
    } catch (NoSuchAlgorithmException missing) {
      throw new IllegalStateException("Every Java platform has SHA-256.", missing);
    }
  }
}
