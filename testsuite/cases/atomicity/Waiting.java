// A wait is atomic only in a loop that opens its critical section, and only for callers that lack the lock.
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

public class Waiting {
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition filled = lock.newCondition();
    private int items /*# guarded_by lock */;
    private int tokens /*# guarded_by this */;

    /*# atomic */ boolean poll(long nanos) throws InterruptedException {
        lock.lockInterruptibly();
        try {
            while (items == 0) {
                if (nanos <= 0) return false;
                nanos = filled.awaitNanos(nanos);
            }
            items--;
            return true;
        } finally {
            lock.unlock();
        }
    }

    /*# atomic */ synchronized void take() throws InterruptedException {
        while (tokens == 0) wait();
        tokens--;
    }

    /*# atomic */ void takeFromOutside() throws InterruptedException { take(); }

    /*# atomic */ synchronized void takeHoldingTheLock() throws InterruptedException { // error: not-atomic
        tokens++;
        takeFromOutside();
    }

    /*# atomic */ synchronized void readBefore() throws InterruptedException { // error: not-atomic
        int seen = tokens;
        while (tokens == 0) wait();
        tokens = seen;
    }

    /*# atomic */ synchronized void noLoop() throws InterruptedException { // error: not-atomic
        if (tokens == 0) wait();
        tokens--;
    }

    /*# atomic */ synchronized void impureTest() throws InterruptedException { // error: not-atomic
        while (tokens++ == 0) wait();
    }

    /*# atomic */ synchronized void takeSeveral(int n) throws InterruptedException { // error: not-atomic
        for (int i = 0; i < n; i++) {
            while (tokens == 0) wait();
            tokens--;
        }
    }
}
