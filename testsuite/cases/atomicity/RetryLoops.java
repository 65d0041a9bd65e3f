// A retry loop is atomic only if its compareAndSet confirms the one value that the round has read.
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.locks.ReentrantLock;

public class RetryLoops {
    private static final AtomicIntegerFieldUpdater<RetryLoops> STATE =
            AtomicIntegerFieldUpdater.newUpdater(RetryLoops.class, "state");
    private final AtomicInteger value = new AtomicInteger();
    private final AtomicInteger other = new AtomicInteger();
    private final ReentrantLock lock = new ReentrantLock();
    private volatile int state;
    private int held /*# guarded_by lock */;
    /*# unstable */ private int retries;

    /*# atomic */ boolean spend() {
        while (true) {
            int seen = value.get();
            if (seen == 0) return false;
            retries++;
            if (value.compareAndSet(seen, seen - 1)) return true;
        }
    }

    /*# atomic */ void doubleIt() {
        int seen;
        do {
            seen = state;
        } while (!STATE.compareAndSet(this, seen, 2 * seen));
    }

    /*# mover */ void claimsTooMuch() { // error: not-atomic
        int seen;
        do {
            seen = value.get();
        } while (!value.compareAndSet(seen, 0));
    }

    /*# atomic */ void confirmsAnother() { // error: not-atomic
        int seen;
        do {
            seen = other.get();
        } while (!value.compareAndSet(seen, 0));
    }

    /*# atomic */ void readsTwo() { // error: not-atomic
        int seen;
        do {
            seen = value.get();
        } while (!value.compareAndSet(seen, other.get()));
    }

    /*# atomic */ void noLoop() { // error: not-atomic
        value.compareAndSet(value.get(), 0);
    }

    /*# atomic */ void spin() {
        /*# pure */ while (!lock.tryLock()) { }
        try {
            held++;
        } finally {
            lock.unlock();
        }
    }

    /*# atomic */ void spinWithoutPure() { // error: not-atomic
        while (!lock.tryLock()) { }
        try {
            held++;
        } finally {
            lock.unlock();
        }
    }
}
