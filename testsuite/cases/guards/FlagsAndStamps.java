// A flag, a null test or a stamp that decides both the lock and the unlock is followed.
// judge: lock-leak non-final-lock missing-lock
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.StampedLock;

@interface GuardedBy { String value(); }

public class FlagsAndStamps {
    private final ReentrantLock lock = new ReentrantLock();
    private final StampedLock stamped = new StampedLock();
    @GuardedBy("lock") private int count;
    @GuardedBy("stamped") private int x;

    void flagFromTry() throws InterruptedException {
        boolean locked = false;
        try {
            locked = lock.tryLock(1, TimeUnit.SECONDS);
            if (locked) count++;
            work();
        } finally {
            if (locked) lock.unlock();
        }
    }

    void flagOverwritten(boolean other) {
        boolean locked = lock.tryLock(); // warning: lock-leak
        locked = other;
        if (locked) count++; // error: unprotected-access
    }

    void leavesEarly() {
        if (!lock.tryLock()) return;
        try { count++; } finally { lock.unlock(); }
    }

    void spins() {
        while (!lock.tryLock()) Thread.onSpinWait();
        try { count++; } finally { lock.unlock(); }
    }

    void lockIfAsked(boolean wanted) {
        if (wanted) lock.lock();
        try {
            if (wanted) count++;
            count--; // error: unprotected-access
        } finally {
            if (wanted) lock.unlock();
        }
    }

    void unlockIfHeld() {
        try {
            lock.lockInterruptibly();
            count++;
            work();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            if (lock.isHeldByCurrentThread()) lock.unlock();
        }
    }

    void lockIfPresent(Lock optional) {
        if (optional != null) optional.lock();
        try { work(); } finally { if (optional != null) optional.unlock(); }
    }

    void reenters() {
        lock.lock();
        try {
            lock.lock();
            try { count++; } finally { lock.unlock(); }
            count++;
        } finally {
            lock.unlock();
        }
    }

    @GuardedBy("lock")
    void stepsOutside() {
        lock.unlock();
        try {
            count++; // error: unprotected-access
        } finally {
            lock.lock();
        }
        count++;
    }

    void lockAll(List<Lock> locks) {
        for (Lock each : locks) each.lock();
        try { work(); } finally { for (Lock each : locks) each.unlock(); }
    }

    void striped(Lock[] stripes, int index) {
        stripes[index].lock();
        try { work(); } finally { stripes[index].unlock(); }
    }

    void unprotectedCall() {
        lock.lock(); // warning: lock-leak
        work();
        lock.unlock();
    }

    void noCallBetween() {
        lock.lock();
        count++;
        lock.unlock();
    }

    int optimistic() {
        long stamp = stamped.tryOptimisticRead();
        int seen = x;
        if (stamped.validate(stamp)) return seen;
        stamp = stamped.readLock();
        try { return x; } finally { stamped.unlockRead(stamp); }
    }

    int afterValidation() {
        long stamp = stamped.tryOptimisticRead();
        if (!stamped.validate(stamp)) return 0;
        return x; // error: unprotected-access
    }

    void upgrade() {
        long stamp = stamped.readLock();
        try {
            while (x == 0) {
                long upgraded = stamped.tryConvertToWriteLock(stamp);
                if (upgraded != 0L) {
                    stamp = upgraded;
                    x = 1;
                    break;
                }
                stamped.unlockRead(stamp);
                stamp = stamped.writeLock();
            }
        } finally {
            stamped.unlock(stamp);
        }
    }

    void failedUpgrade() {
        long stamp = stamped.readLock();
        try {
            stamped.tryConvertToWriteLock(stamp);
            x = 1; // error: unprotected-access
        } finally {
            stamped.unlock(stamp);
        }
    }

    static final class Node {
        final ReentrantLock lock = new ReentrantLock();
        @GuardedBy("lock") Node next;
    }

    static void handOverHand(Node head) {
        Node current = head;
        current.lock.lock();
        try {
            while (current.next != null) {
                Node next = current.next;
                next.lock.lock();
                current.lock.unlock();
                current = next;
            }
        } finally {
            current.lock.unlock();
        }
    }

    private static void work() {}
}
