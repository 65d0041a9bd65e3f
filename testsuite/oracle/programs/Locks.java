package locks;

// race: locks.Locks.underMonitor
// race: locks.Locks.underReadLock
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

class Locks {
    static int underLock, underMonitor, underWriteLock, underReadLock, signalled;

    static Runnable holding(Lock lock, Runnable body) {
        return () -> { lock.lock(); try { body.run(); } finally { lock.unlock(); } };
    }

    public static void main(String[] args) {
        Lock lock = new ReentrantLock(), confused = new ReentrantLock(), waited = new ReentrantLock();
        ReadWriteLock right = new ReentrantReadWriteLock(), wrong = new ReentrantReadWriteLock();
        for (int i = 0; i < 2; i++) {
            new Thread(holding(lock, () -> underLock++)).start();
            new Thread(holding(right.writeLock(), () -> underWriteLock++)).start();
            new Thread(holding(right.readLock(), () -> System.out.println(underWriteLock))).start();
            new Thread(holding(wrong.readLock(), () -> underReadLock++)).start();
        }
        new Thread(holding(confused, () -> underMonitor++)).start();
        synchronized (confused) { underMonitor++; }

        Condition changed = waited.newCondition();
        holding(waited, () -> {
            new Thread(holding(waited, () -> { signalled++; changed.signal(); })).start();
            while (signalled == 0) changed.awaitUninterruptibly();
        }).run();
    }
}
