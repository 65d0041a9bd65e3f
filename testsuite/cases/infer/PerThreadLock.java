// Each thread locks an object of its own around a common total, and polls a plain stop flag.
// judge: race
public class PerThreadLock {
    static class Totals {
        long bytes; // warning: race
        long chunks;
    }

    static class Downloader extends Thread {
        private final Object lock = new Object();
        private final Totals totals;
        private boolean cancelled; // warning: race
        private volatile int chunkSize = 512;

        Downloader(Totals totals) {
            this.totals = totals;
        }

        @Override
        public void run() {
            for (int i = 0; i < 10_000 && !cancelled; i++) {
                synchronized (lock) {
                    totals.bytes += chunkSize;
                }
                synchronized (totals) {
                    totals.chunks++;
                }
            }
        }

        void throttle() {
            chunkSize = 64;
        }

        void cancel() {
            cancelled = true;
        }
    }

    public static void main(String[] args) {
        Totals totals = new Totals();
        Downloader first = new Downloader(totals);
        Downloader second = new Downloader(totals);
        first.start();
        second.start();
        first.throttle();
        second.cancel();
    }
}
