// A declared order covers class locks and lock fields, is transitive, and may have no cycle. tryLock is free of it.
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

public class DeclaredKinds {
    static class Top {
        /*# lock_before Middle; */
        static synchronized void enter() {}
    }

    static class Middle {
        /*# lock_before Bottom; */
        final Lock lock = new ReentrantLock();
    }

    static class Bottom {
        private final Object guard = new Object();

        void skipsALevel() {
            synchronized (guard) {
                Top.enter(); // error: lock-order
            }
        }

        synchronized void takesAField(Middle middle) {
            middle.lock.lock(); // error: lock-order
            middle.lock.unlock();
        }

        synchronized void onlyTries(Middle middle) {
            if (middle.lock.tryLock()) middle.lock.unlock();
        }

        void inOrder(Middle middle) {
            middle.lock.lock();
            try { synchronized (this) {} } finally { middle.lock.unlock(); }
        }
    }

    static class Hen { /*# lock_before Egg; */ }
    static class Egg { /*# lock_before Hen; */ } // error: lock-order
}
