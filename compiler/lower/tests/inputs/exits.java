import java.io.IOException;
import java.io.Reader;

abstract class Exits {
    abstract int work() throws IOException;

    synchronized int monitors(Object lock) throws IOException {
        synchronized (lock) {
            return work();
        }
    }

    static synchronized void classLock() {}

    void finallyOnEachWayOut(boolean stop) throws IOException {
        while (true) {
            try {
                if (stop) break;
                work();
            } finally {
                final Exits same = this;
                same.notify();
            }
        }
    }

    int catches() {
        try {
            return work();
        } catch (IOException | IllegalStateException e) {
            throw new Error(e);
        } catch (Throwable t) {
            return 0;
        }
    }

    void resources(Reader first) throws IOException {
        try (first; Reader second = Reader.nullReader()) {
            second.read();
        }
    }

    void assertions(Object lock) {
        assert Thread.holdsLock(lock) : lock;
        notify();
        assert lock != null;
    }
}
