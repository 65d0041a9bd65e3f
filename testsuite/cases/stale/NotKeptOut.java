// Two faults that look like harmless shapes: a call with no argument, and a read under a read lock.
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

public class NotKeptOut {
    private final Semaphore free = new Semaphore(4);
    private final ReadWriteLock lock = new ReentrantReadWriteLock();
    private volatile StringBuffer out = new StringBuffer();

    public void giveBack() {
        if (free.availablePermits() < 4) free.release(); // warning: check-then-act
    }

    public void write(String text) {
        lock.readLock().lock();
        try {
            if (out != null) out.append(text); // warning: check-then-act
        } finally {
            lock.readLock().unlock();
        }
    }

    public void close() {
        lock.writeLock().lock();
        try {
            out = null;
        } finally {
            lock.writeLock().unlock();
        }
    }

    public void abort() { out = null; }
}
