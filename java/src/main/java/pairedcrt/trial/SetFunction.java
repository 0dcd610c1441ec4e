package pairedcrt.trial;

/** Values that depend on one set's assignment alone, written as plain scalar code. */
@FunctionalInterface
public interface SetFunction {
  void write(Arrangement set, double[] out);
}
