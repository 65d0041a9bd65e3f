// Safe: one unsynchronized class is used under a lock, in a local variable, and through a ThreadLocal.
// judge: race
// output: 20
public class LocalAndShared {
    private static class Tally {
        private int count;
        private long sum;

        void add(long value) {
            count++;
            sum += value;
        }

        void addAll(Tally other) {
            count += other.count;
            sum += other.sum;
        }

        long mean() {
            return count == 0 ? 0 : sum / count;
        }
    }

    private static final ThreadLocal<Tally> BATCH_SIZES = ThreadLocal.withInitial(Tally::new);
    private final Tally overall = new Tally();

    public void record(long... samples) {
        Tally batch = new Tally();
        for (long sample : samples) {
            batch.add(sample);
        }
        BATCH_SIZES.get().add(samples.length);
        synchronized (this) {
            overall.addAll(batch);
        }
    }

    public synchronized long mean() {
        return overall.mean();
    }

    public static void main(String[] args) throws InterruptedException {
        LocalAndShared latencies = new LocalAndShared();
        Thread other = new Thread(() -> latencies.record(10, 20));
        other.start();
        latencies.record(30);
        other.join();
        System.out.println(latencies.mean());
    }
}
