// Most accesses agree on a lock; the warning stands at the one that holds another lock, or none.
// judge: race
public class WrongLock {
    private final Object queueLock = new Object();
    private final Object statsLock = new Object();
    private int queued; // warning: race
    private int peak; // warning: race
    private int reports;

    public void submit() {
        synchronized (queueLock) {
            queued++;
            if (queued > peak) {
                peak = queued;
            }
        }
    }

    public void complete() {
        synchronized (queueLock) {
            if (queued > 0) {
                queued--;
            }
        }
    }

    public void reset() {
        synchronized (queueLock) {
            queued = 0;
            peak = 0;
        }
    }

    public String report() {
        synchronized (statsLock) {
            reports++;
            return "report " + reports + ": " + queued; // blame: race
        }
    }

    public int peak() {
        return peak; // blame: race
    }

    public static void main(String[] args) {
        WrongLock spooler = new WrongLock();
        Runnable client = () -> {
            spooler.submit();
            System.out.println(spooler.report() + ", at most " + spooler.peak());
            spooler.complete();
            spooler.reset();
        };
        new Thread(client).start();
        new Thread(client).start();
    }
}
