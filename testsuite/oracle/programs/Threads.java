package threads;

// race: threads.Threads.afterStart
// race: threads.Threads.beforeJoin
import java.util.List;

class Threads {
    static int beforeStart, afterStart, beforeJoin, afterJoin, ofSubclass, polled;

    static class Worker extends Thread {
        @Override public void run() { ofSubclass++; }
    }

    public static void main(String[] args) throws InterruptedException {
        beforeStart++;
        Thread thread = new Thread(() -> afterJoin = beforeJoin = beforeStart + afterStart);
        List.of(thread).forEach(Thread::start);
        afterStart++;
        beforeJoin++;
        thread.join();
        afterJoin++;

        ofSubclass++;
        Worker worker = new Worker();
        worker.start();
        worker.join();
        ofSubclass++;

        Thread watched = new Thread(() -> polled++);
        watched.start();
        while (watched.isAlive()) Thread.yield();
        polled++;
    }
}
