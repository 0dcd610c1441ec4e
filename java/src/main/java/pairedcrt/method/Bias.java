package pairedcrt.method;

import java.util.Arrays;
import java.util.Locale;
import java.util.stream.IntStream;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** How an estimator's mean over all assignments stands to the average effect (section 4.4). */
enum Bias {
  NONE,
  /** It fades as sets are added. */
  SMALL,
  /** It need not fade, because the sets are not weighted by their size. */
  CAN_PERSIST;

  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  static Bias ofLeaveOut(Trial trial, Method method) {
    return method.isBlend(trial) ? SMALL : NONE;
  }

  static Bias ofHajek(Trial trial, Method method) {
    return isEvenWithinSets(trial) && !method.hasCovariates() ? NONE : SMALL;
  }

  static Bias ofSetWeights(Trial trial, Method method) {
    return isEvenWithinSets(trial) ? ofHajek(trial, method) : CAN_PERSIST;
  }

  static Bias ofSetEffects(Trial trial, Method method) {
    return hasOneChance(trial.sets()) ? ofSetWeights(trial, method) : CAN_PERSIST;
  }

  static Bias ofRandomIntercepts(Trial trial, Method method) {
    return Arrays.stream(trial.sizes()).distinct().count() == 1
        ? ofSetEffects(trial, method)
        : CAN_PERSIST;
  }

  private static boolean isEvenWithinSets(Trial trial) {
    Sets sets = trial.sets();
    double[] sizes = trial.sizes();
    for (int set = 0; set < sets.count(); set++) {
      for (int cluster = sets.first(set) + 1; cluster < sets.first(set + 1); cluster++) {
        if (sizes[cluster] != sizes[cluster - 1]) {
          return false;
        }
      }
    }
    return true;
  }

  private static boolean hasOneChance(Sets sets) {
    return IntStream.range(0, sets.count())
        .allMatch(
            set ->
                IntStream.range(0, sets.arms())
                    .allMatch(
                        arm ->
                            sets.armSize(set, arm) * sets.size(0)
                                == sets.armSize(0, arm) * sets.size(set)));
  }
}
