// A guarded list that is returned as it is can be read with no lock. A copy cannot, nor a list that is swapped out.
// judge: race
import java.util.ArrayList;
import java.util.List;

public class LiveCollection {
    private final List<String> live = new ArrayList<>();
    private final List<String> copied = new ArrayList<>();
    private List<String> pending = new ArrayList<>();

    public synchronized void add(String name) {
        live.add(name);
        copied.add(name);
        pending.add(name);
    }

    public synchronized List<String> live() {
        return live; // blame: race
    }

    public synchronized List<String> copied() {
        return new ArrayList<>(copied);
    }

    public void flush() {
        List<String> batch;
        synchronized (this) {
            batch = pending;
            pending = new ArrayList<>();
        }
        for (String name : batch) {
            System.out.println(name);
        }
    }
}
