// A private method holds what all of its callers hold: through chains, recursion, parameters and inner classes.
// judge: missing-lock
import java.util.concurrent.Executor;

@interface GuardedBy { String value(); }

public class PrivateHelpers {
    private static final Object REGISTRY = new Object();
    @GuardedBy("REGISTRY") private static int registered;
    private final Object lock = new Object();
    @GuardedBy("lock") private int size;

    static { register(); }

    PrivateHelpers() { reset(); }

    PrivateHelpers(PrivateHelpers other) {
        size = 1;
        other.size = 0; // error: unprotected-access
        registered++; // error: unprotected-access
    }

    private static void register() { registered++; }
    static void registerAgain() { synchronized (REGISTRY) { register(); } }

    private void reset() { size = 0; }
    void clear() { synchronized (lock) { reset(); } }

    private void even(int n) { if (n > 0) odd(n - 1); }
    private void odd(int n) { size++; even(n - 1); }
    void count(int n) { synchronized (lock) { even(n); } }

    private static void grow(PrivateHelpers target) { target.size++; }
    void growBoth(PrivateHelpers other) {
        synchronized (lock) { grow(this); }
        synchronized (other.lock) { grow(other); }
    }

    private void shrink() {
        size--; // error: unprotected-access
    }
    void shrinkOther(PrivateHelpers other) { synchronized (lock) { other.shrink(); } }

    private void tick() {
        size++; // error: unprotected-access
    }
    void tickLater(Executor executor) { synchronized (lock) { executor.execute(this::tick); } }

    private void neverCalled() {
        size++; // error: unprotected-access
    }

    private void await() throws InterruptedException { lock.wait(); }
    void awaitEmpty() throws InterruptedException { synchronized (lock) { while (size > 0) await(); } }

    class Entry {
        @GuardedBy("lock") int weight;

        private void add() { size += weight; }
    }

    void add(Entry entry) {
        synchronized (lock) {
            entry.weight++;
            entry.add();
        }
        entry.weight--; // error: unprotected-access
    }

    void bumpEitherWay() {
        if (Thread.holdsLock(lock)) {
            size++;
        } else {
            size--; // error: unprotected-access
        }
    }

    void mustNotHold() {
        assert !Thread.holdsLock(lock);
        size++; // error: unprotected-access
    }

    void mayHold(boolean starting) {
        assert starting || Thread.holdsLock(lock);
        size++; // error: unprotected-access
    }

    void holdsBoth() {
        assert Thread.holdsLock(lock) && Thread.holdsLock(REGISTRY) : "both";
        registered += size;
    }
}
