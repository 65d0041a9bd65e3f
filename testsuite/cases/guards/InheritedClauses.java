// Overrides and lambdas inherit a clause. One on the override of a library's method is a warning, not an error.
// judge: override-mismatch
@interface GuardedBy { String value(); }

public class InheritedClauses {
    static final Object LOCK = new Object();
    @GuardedBy("LOCK") static int total;

    interface Callback {
        @GuardedBy("InheritedClauses.LOCK") void fire();
    }

    static final Callback COUNT = () -> total++;

    static void fire(Callback callback) {
        synchronized (LOCK) { callback.fire(); }
        callback.fire(); // error: missing-lock
    }

    abstract static class Base {
        @GuardedBy("this") abstract void step();
    }

    static class Counting extends Base {
        @GuardedBy("this") int steps;
        @Override void step() { steps++; }
    }

    static class Careful extends Base {
        @GuardedBy("this") int steps;
        @Override synchronized void step() { steps++; }
    }

    static void step(Counting counting, Careful careful) {
        careful.step();
        counting.step(); // error: missing-lock
    }

    static class Task implements Runnable {
        @GuardedBy("LOCK") @Override public void run() { total++; } // warning: override-mismatch
    }

    static class Unannotated implements Runnable {
        @GuardedBy("this") int runs;
        @Override public void run() { runs++; } // error: unprotected-access
    }

    interface Flushable { void flush(); }

    static class Buffer {
        @GuardedBy("this") public void flush() {} // error: override-mismatch
    }

    static class FlushableBuffer extends Buffer implements Flushable {}
}
