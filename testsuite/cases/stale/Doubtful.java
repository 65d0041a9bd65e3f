// A stale check for which no second thread is in sight is shown only by --all.
// judge: check-then-act
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

public class Doubtful {
    public static class Digest {
        private volatile long sum;

        public void add(long part) { sum += part; }
    }

    public static class Journal {
        private final Digest digest = new Digest();

        public synchronized void append(long entry) { digest.add(entry); }
    }

    public static class Sessions {
        private final ConcurrentMap<String, StringBuffer> open = new ConcurrentHashMap<>();

        public void closeIfEmpty(String name) {
            StringBuffer seen = open.get(name);
            if (seen != null && seen.length() == 0) {
                open.remove(name, seen);
                System.out.println(name);
            }
        }

        public void closeWhateverIsThere(String name) {
            StringBuffer seen = open.get(name);
            if (seen != null && seen.length() == 0) {
                open.remove(name); // warning: check-then-act
                System.out.println(name);
            }
        }

        public void trim() {
            if (open.size() > 1000) {
                open.clear();
                System.out.println("trimmed");
            }
        }
    }

    public static class Builder {
        private volatile String name;

        public Builder name(String value) {
            if (name != null) throw new IllegalStateException();
            name = value;
            return this;
        }
    }

    public static class Handshake {
        private volatile boolean done;

        public void ensure(boolean force) {
            if (!force && done) return;
            synchronized (this) {
                if (force || !done) {
                    System.out.println("hello");
                    done = true;
                }
            }
        }
    }

    public static class Slot {
        private final AtomicReference<StringBuffer> held = new AtomicReference<>();

        public void fill() {
            if (held.get() == null) {
                System.out.println("first: " + (held.getAndSet(new StringBuffer()) == null));
                System.out.flush();
            }
        }
    }

    public static class Log {
        private final ReadWriteLock lock = new ReentrantReadWriteLock();
        private volatile StringBuffer out = new StringBuffer();

        public void write(String text) {
            lock.readLock().lock();
            try {
                if (out != null) out.append(text);
            } finally {
                lock.readLock().unlock();
            }
        }

        public int length() { return out == null ? 0 : out.length(); } // warning: check-then-act

        public void close() {
            lock.writeLock().lock();
            try {
                out = null;
            } finally {
                lock.writeLock().unlock();
            }
        }
    }
}
