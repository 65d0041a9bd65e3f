// A plain field that is set up beforehand is no sign that the tasks take turns.
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

public class RunByTasks {
    private volatile long total;
    private String label;

    public void record(long amount) { total += amount; } // warning: check-then-act

    public void chooseLabel() { label = "total " + total; }

    public static void main(String[] args) {
        RunByTasks stats = new RunByTasks();
        stats.chooseLabel();
        ExecutorService pool = Executors.newFixedThreadPool(4);
        for (int i = 0; i < 4; i++) pool.execute(() -> stats.record(1));
        pool.shutdown();
    }
}
