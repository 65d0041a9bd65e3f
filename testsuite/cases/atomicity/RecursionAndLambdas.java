// Atomicities are inferred through recursion, and lambdas keep the promises of what they implement.
public class RecursionAndLambdas {
    interface Measure {
        /*# mover pure */ int of(int n);
    }

    private int depth /*# guarded_by this */;
    private volatile int shown;

    private synchronized void even(int n) { if (n > 0) { depth++; odd(n - 1); } }

    private synchronized void odd(int n) { if (n > 0) even(n - 1); }

    private void show(int n) { if (n > 0) { shown = n; show(n - 1); } }

    /*# atomic */ void descend() { even(9); }

    /*# atomic */ void countDown() { show(9); } // error: not-atomic

    /*# mover */ static int twice(Measure measure) { return measure.of(1) + measure.of(2); }

    Measure square() { return n -> n * n; }

    Measure peeking() { return n -> n + shown; } // error: override-mismatch

    /*# atomic mover */ void twoWords() { } // error: syntax

    /*# pure */ int field; // error: unsupported
}
