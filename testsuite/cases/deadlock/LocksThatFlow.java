// Locks are told apart by where they are made, through constructors, arrays and captures.
// judge: deadlock
public class LocksThatFlow {
    static class Crossed implements Runnable {
        private final Object first, second;

        Crossed(Object first, Object second) {
            this.first = first;
            this.second = second;
        }

        @Override public void run() {
            synchronized (first) { synchronized (second) {} } // blame: deadlock
        }
    }

    static class Chained implements Runnable {
        private final Object first, second;

        Chained(Object first, Object second) {
            this.first = first;
            this.second = second;
        }

        @Override public void run() {
            synchronized (first) { synchronized (second) {} }
        }
    }

    record Philosopher(Object left, Object right) implements Runnable {
        @Override public void run() {
            synchronized (left) { synchronized (right) {} } // blame: deadlock
        }
    }

    static void crossed() {
        Object a = new Object(), b = new Object();
        new Thread(new Crossed(a, b)).start();
        new Thread(new Crossed(b, a)).start();
    }

    static void chained() {
        Object a = new Object(), b = new Object(), c = new Object(), d = new Object();
        new Thread(new Chained(a, b)).start();
        new Thread(new Chained(b, c)).start();
        new Thread(new Chained(c, d)).start();
    }

    static void dine() {
        Object[] forks = new Object[5];
        for (int i = 0; i < 5; i++) forks[i] = new Object();
        for (int i = 0; i < 5; i++) new Thread(new Philosopher(forks[i], forks[(i + 1) % 5])).start();
    }

    static void captured() {
        Object a = new Object(), b = new Object();
        new Thread(() -> { synchronized (a) { synchronized (b) {} } }).start(); // warning(c): deadlock
        synchronized (b) { synchronized (a) {} } // warning(c): deadlock
    }
}
