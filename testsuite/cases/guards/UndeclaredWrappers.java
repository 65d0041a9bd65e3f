// Plain helpers and try-with-resources wrappers that take or release a lock are followed without a clause.
// judge: lock-leak missing-lock
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

@interface GuardedBy { String value(); }

public class UndeclaredWrappers {
    private final Lock head = new ReentrantLock();
    private final Lock tail = new ReentrantLock();
    @GuardedBy("head") private int first;
    @GuardedBy("tail") private int last;

    private void lockBoth() {
        head.lock();
        tail.lock();
    }

    private void unlockBoth() {
        tail.unlock();
        head.unlock();
    }

    int size() {
        lockBoth();
        try { return last - first; } finally { unlockBoth(); }
    }

    int sizeAfterRelease() {
        lockBoth();
        unlockBoth();
        return last; // error: unprotected-access
    }

    void forgetsToUnlock() {
        lockBoth(); // blame: lock-leak
        first++;
    }

    void begin() {
        head.lock(); // blame: lock-leak
    }

    void end() {
        head.unlock(); // blame: lock-leak
    }

    void usesPublicPair() {
        begin();
        try { first++; } finally { end(); }
    }

    boolean tryHead() { return head.tryLock(); }

    void usesAttempt() {
        if (tryHead()) {
            try { first++; } finally { head.unlock(); }
        } else {
            first--; // error: unprotected-access
        }
    }

    static final class Held implements AutoCloseable {
        private final Lock lock;

        Held(Lock lock) {
            this.lock = lock;
            this.lock.lock();
        }

        @Override public void close() { lock.unlock(); }
    }

    interface Unlocker extends AutoCloseable {
        @Override void close();
    }

    static Unlocker locked(Lock lock) {
        lock.lock();
        return lock::unlock;
    }

    void withResources() {
        try (Held held = new Held(head); Unlocker unlocker = locked(tail)) {
            first = last;
            System.out.println(held + " " + unlocker);
        }
        first = 0; // error: unprotected-access
        last = 0; // error: unprotected-access
    }
}
