package queues;

// race: queues.Queues.afterPut
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;

class Queues {
    static int beforeLatch;
    int beforePut = 1, afterPut;

    public static void main(String[] args) throws InterruptedException {
        BlockingQueue<Queues> queue = new ArrayBlockingQueue<>(1);
        new Thread(() -> { Queues item = new Queues(); queue.add(item); item.afterPut++; }).start();
        Queues taken = queue.take();
        taken.beforePut++;
        taken.afterPut++;

        Map<String, Queues> cache = new ConcurrentHashMap<>();
        new Thread(() -> cache.computeIfAbsent("key", key -> new Queues())).start();
        while (!cache.values().iterator().hasNext()) Thread.yield();
        cache.values().iterator().next().beforePut++;

        CountDownLatch latch = new CountDownLatch(1);
        new Thread(() -> { beforeLatch++; latch.countDown(); }).start();
        latch.await();
        beforeLatch++;
    }
}
