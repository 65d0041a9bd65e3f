// Workers that are given one lock share it. Workers that are each given a new one do not.
// judge: race
public class LockIsPassedIn {
    static class Deposits {
        int count;
    }

    static class Withdrawals {
        int count; // warning: race
    }

    record Depositor(Object lock, Deposits deposits) implements Runnable {
        @Override
        public void run() {
            synchronized (lock) {
                deposits.count++;
            }
        }
    }

    record Withdrawer(Object lock, Withdrawals withdrawals) implements Runnable {
        @Override
        public void run() {
            synchronized (lock) {
                withdrawals.count++;
            }
        }
    }

    public static void main(String[] args) {
        Object lock = new Object();
        Deposits deposits = new Deposits();
        Withdrawals withdrawals = new Withdrawals();
        for (int i = 0; i < 2; i++) {
            new Thread(new Depositor(lock, deposits)).start();
            new Thread(new Withdrawer(new Object(), withdrawals)).start();
        }
    }
}
