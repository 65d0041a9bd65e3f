package waiting;

// race: waiting.Waiting.afterSignal
class Waiting {
    boolean ready;
    int message, afterSignal, beforeInterrupt;

    public static void main(String[] args) throws InterruptedException {
        Waiting box = new Waiting();
        synchronized (box) {
            new Thread(() -> {
                box.message++;
                synchronized (box) { box.ready = true; box.notifyAll(); }
                box.afterSignal++;
            }).start();
            while (!box.ready) box.wait();
        }
        box.message++;
        box.afterSignal++;

        Thread main = Thread.currentThread();
        Object bell = new Object();
        synchronized (bell) {
            new Thread(() -> { synchronized (bell) { box.beforeInterrupt++; main.interrupt(); } }).start();
            try {
                while (true) bell.wait();
            } catch (InterruptedException expected) {
                box.beforeInterrupt++;
            }
        }
    }
}
