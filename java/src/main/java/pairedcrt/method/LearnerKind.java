package pairedcrt.method;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import pairedcrt.base.Options;
import pairedcrt.learner.Learner;

/** A line of the catalogue: a learner's traits and settings, and how to make it. */
final class LearnerKind {
  /** What the rest of the program needs to know about a learner. */
  enum Trait {
    /** It serves the targets differences and blend. */
    PAIR_TARGETS,
    NESTED_TARGET,
    /** A fit costs about one pass over the clusters, and takes batches of assignments. */
    QUICK,
    /** Its predictions can jump when an outcome moves a little. */
    JUMPS,
    /** One fit can use several threads. */
    THREADED,
    /** It fits every column freely, so that many columns cost precision. */
    UNPENALIZED,
    /** It learns from the individuals' cross products. */
    INDIVIDUALS,
    /** The order of a set's clusters changes nothing but rounding. */
    ORDERLESS,
    /** The caller makes its predictions. */
    SUPPLIED,
    /** Its predictions ignore the outcomes. */
    UNTRAINED
  }

  final String name;
  final String words;
  final Set<Trait> traits;

  /** Makes the learner from the method's settings, and any predictions that the caller supplied. */
  final BiFunction<Options, double[], Learner> maker;

  final List<String> keys;

  LearnerKind(
      String name,
      String words,
      Set<Trait> traits,
      BiFunction<Options, double[], Learner> maker,
      String... keys) {
    this.name = name;
    this.words = words;
    this.traits = traits;
    this.maker = maker;
    this.keys = List.of(keys);
  }

  /** The traits' names, between commas. */
  String traitLabels() {
    return traits.stream()
        .map(trait -> trait.name().toLowerCase(Locale.ROOT))
        .sorted()
        .collect(Collectors.joining(","));
  }
}
