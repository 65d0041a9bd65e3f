// Workers that are started and joined in loops have their own fields to themselves, but not a static one.
// judge: race
public class WorkersInALoop {
    static int scale;
    static long grandTotal; // warning: race
    static long lockedTotal;

    static class Worker implements Runnable {
        final int[] squares = new int[4];
        int id;
        long total;

        @Override
        public void run() {
            for (int i = 0; i < squares.length; i++) {
                squares[i] = id * i * scale;
                total += squares[i];
            }
            grandTotal += total;
            synchronized (WorkersInALoop.class) {
                lockedTotal += total;
            }
        }
    }

    public static void main(String[] args) {
        scale = 3;
        Worker[] workers = new Worker[4];
        Thread[] threads = new Thread[4];
        for (int i = 0; i < workers.length; i++) {
            workers[i] = new Worker();
            workers[i].id = i;
            threads[i] = new Thread(workers[i]);
        }
        for (Thread thread : threads) {
            thread.start();
        }
        try {
            for (Thread thread : threads) {
                thread.join();
            }
        } catch (InterruptedException e) {
            return;
        }
        for (Worker worker : workers) {
            System.out.println(worker.total + " of " + lockedTotal);
        }
    }
}
