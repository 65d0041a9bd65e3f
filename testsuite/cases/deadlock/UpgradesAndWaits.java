// A thread can wait for itself: for a write lock under its read lock, or for a waker that it keeps out.
// judge: deadlock
import java.util.concurrent.locks.ReentrantReadWriteLock;

public class UpgradesAndWaits {
    static class Cache {
        private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();

        private void refresh() {
            lock.writeLock().lock(); // blame: deadlock
            lock.writeLock().unlock();
        }

        void upgrades() {
            lock.readLock().lock();
            try { refresh(); } finally { lock.readLock().unlock(); }
        }

        void downgrades() {
            lock.writeLock().lock();
            try {
                lock.readLock().lock();
                lock.readLock().unlock();
            } finally {
                lock.writeLock().unlock();
            }
        }
    }

    static class Nested {
        private final Object changed = new Object();
        private boolean isReady;

        synchronized void await() throws InterruptedException {
            synchronized (changed) {
                while (!isReady) changed.wait(); // blame: deadlock
            }
        }

        synchronized void open() {
            synchronized (changed) {
                isReady = true;
                changed.notifyAll();
            }
        }
    }

    static class WokenFromOutside {
        private final Object changed = new Object();
        private boolean isReady;

        synchronized void await() throws InterruptedException {
            synchronized (changed) {
                while (!isReady) changed.wait();
            }
        }

        void open() {
            synchronized (changed) {
                isReady = true;
                changed.notifyAll();
            }
        }
    }
}
