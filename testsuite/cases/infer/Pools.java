// Tasks of a pool overlap, and those of an executor with one thread do not.
// judge: race
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

public class Pools {
    private int pooled; // warning: race
    private int serial;

    public static void main(String[] args) throws InterruptedException {
        Pools counts = new Pools();
        ExecutorService pool = Executors.newFixedThreadPool(4);
        ExecutorService loop = Executors.newSingleThreadExecutor();
        for (int i = 0; i < 100; i++) {
            pool.execute(() -> counts.pooled++);
            loop.execute(() -> counts.serial++);
        }
        pool.shutdown();
        loop.shutdown();
        loop.awaitTermination(1, TimeUnit.MINUTES);
        System.out.println(counts.serial);
    }
}
