package pairedcrt.inference;

import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import pairedcrt.base.Limits;
import pairedcrt.job.Monitor;
import pairedcrt.trial.AllAssignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** The assignments against which the residual test holds the observed one. For one thread. */
abstract class Reference {
  /** A p-value of 0.05 then has a standard error below 0.0005. */
  static final int FULL_SAMPLE = 200_000;

  /** A simulation repeats the test so often that a small sample's noise averages out. */
  private static final int QUICK_SAMPLE = 1999;

  /** With fewer pairs it is as quick to list the assignments. */
  private static final int FEWEST_SPLIT = 8;

  /** Up to these many assignments, a search can afford to count them at every step. */
  private static final int QUICKLY_SPLIT = 1 << 22;

  private static final int QUICKLY_LISTED = 1 << 16;

  /** How many assignments there are, or are drawn. */
  final double count;

  /** Whether they are all that the design allows. */
  final boolean complete;

  /** How many of them are the observed one. */
  final int repeats;

  private Reference(double count, boolean complete, int repeats) {
    this.count = count;
    this.complete = complete;
    this.repeats = repeats;
  }

  abstract Tail tail(Terms terms, Alternative alternative);

  /** A source of {@link Tail#critical} values. */
  interface Criticals {
    double of(Terms terms, Alternative alternative, double alpha);
  }

  final Criticals criticals() {
    return (terms, alternative, alpha) -> tail(terms, alternative).critical(alpha);
  }

  /** For a search, values that are much quicker and still good at this level, if it needs any. */
  Optional<Criticals> rough(double alpha) {
    return Optional.empty();
  }

  /** For so many assignments: the moments of pairs, or else an expansion or a small sample. */
  private static Optional<Criticals> rough(
      Sets sets, Supplier<SampledWays> ways, double count, double alpha) {
    if (sets.allPairs()) {
      return Optional.of(
          (terms, alternative, own) -> new Moments(own, alternative).bar(terms).critical);
    }
    double enough = Math.ceil(200 / Math.min(0.05, Math.min(alpha, 1 - alpha)));
    if (4 * enough >= Math.min(count, FULL_SAMPLE)) {
      return Optional.empty();
    }
    Criticals bySample = sampled(sets, ways.get(), (int) enough).criticals();
    return Optional.of(
        (terms, alternative, own) ->
            Expansion.of(terms, alternative)
                .map(expansion -> expansion.critical(own))
                .orElseGet(() -> bySample.of(terms, alternative, own)));
  }

  /** The simulation error of a p-value, or a bound on that of an approximation. */
  final double error(double p) {
    return complete ? 0 : Math.sqrt(p * (1 - p) / count);
  }

  /** All assignments of up to 30 pairs, or up to 2^20 of any sets, and otherwise a sample. */
  static Reference of(Sets sets, Monitor monitor) {
    return of(sets, 1 << 15, Limits.ENUMERATED_ASSIGNMENTS, FULL_SAMPLE, monitor);
  }

  /** The same for simulations, which count all assignments of up to 20 pairs. */
  static Reference quick(Sets sets, Monitor monitor) {
    return of(sets, 1 << 10, 1 << 12, QUICK_SAMPLE, monitor);
  }

  private static Reference of(
      Sets sets, int mostWalked, int mostListed, int sample, Monitor monitor) {
    double all = AllAssignments.count(sets);
    int[] pairs = IntStream.range(0, sets.count()).filter(sets::isPair).toArray();
    int[] others = sets.largerSets();
    boolean splits =
        pairs.length >= FEWEST_SPLIT
            && all <= Math.pow(2, pairs.length / 2.0) * mostWalked
            && Double.isFinite(all);
    if (!splits && all > mostListed) {
      return sampled(sets, new SampledWays(sets, monitor), sample);
    }
    int[] every = IntStream.range(0, sets.count()).toArray();
    return new Reference(Math.rint(all), true, 1) {
      @Override
      Tail tail(Terms terms, Alternative alternative) {
        return splits
            ? new SplitTail(terms, pairs, others, alternative)
            : new ListedTail(terms.ways(every).statistics(terms), true, terms, alternative);
      }

      @Override
      Optional<Criticals> rough(double alpha) {
        return all > (splits ? QUICKLY_SPLIT : QUICKLY_LISTED)
            ? Reference.rough(sets, () -> new SampledWays(sets, monitor), all, alpha)
            : Optional.empty();
      }
    };
  }

  private static Reference sampled(Sets sets, SampledWays ways, int sample) {
    return new Reference(sample, false, 1) {
      @Override
      Tail tail(Terms terms, Alternative alternative) {
        if (NormalTail.suits(terms)) {
          return new NormalTail(terms, alternative);
        }
        Optional<Tail> smooth =
            sample > QUICK_SAMPLE
                ? SmoothTail.of(terms, alternative)
                    .or(() -> Expansion.of(terms, alternative).filter(Expansion::isSmooth))
                : Optional.empty();
        return smooth.orElseGet(
            () -> new ListedTail(ways.statistics(terms, sample), false, terms, alternative));
      }

      @Override
      Optional<Criticals> rough(double alpha) {
        return Reference.rough(sets, () -> ways, sample, alpha);
      }
    };
  }

  /** Those that the caller chose: a constrained design's, or a seeded sample. */
  static Reference of(Rerandomizer rerandomizer, Trial trial, int repeats) {
    return new Reference(rerandomizer.draws.count, rerandomizer.draws.exact, repeats) {
      @Override
      Tail tail(Terms terms, Alternative alternative) {
        double[] values =
            rerandomizer
                .run(resources -> new ResidualStatistic(trial, terms, resources.workspace()))
                .values();
        return new ListedTail(values, complete, terms, alternative);
      }
    };
  }

  /** Whether so few assignments could reject no null at this level. */
  final boolean isTooFew(double alpha, Alternative alternative) {
    return (complete ? count / repeats : count + 1) * alpha
        < (complete && alternative == Alternative.TWO_SIDED ? 2 : 1);
  }
}
