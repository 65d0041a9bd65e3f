// Safe: private methods and lambdas that take no lock themselves always run under their caller's.
// judge: race
// output: 2
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

public class InferredRequires {
    private final Object lock = new Object();
    private final Deque<String> lines = new ArrayDeque<>();
    private int characters;

    public void append(String line) {
        synchronized (lock) {
            store(line);
        }
    }

    public void appendAll(List<String> batch) {
        synchronized (lock) {
            batch.forEach(line -> store(line));
        }
    }

    public void shrinkTo(int limit) {
        withLock(() -> trim(limit));
    }

    public int size() {
        synchronized (lock) {
            return lines.size();
        }
    }

    private void withLock(Runnable action) {
        synchronized (lock) {
            action.run();
        }
    }

    private void store(String line) {
        lines.addLast(line);
        characters += line.length();
        trim(4096);
    }

    private void trim(int limit) {
        if (characters > limit) {
            dropOldest(this);
            trim(limit);
        }
    }

    private static void dropOldest(InferredRequires log) {
        log.characters -= log.lines.removeFirst().length();
    }

    public static void main(String[] args) throws InterruptedException {
        InferredRequires log = new InferredRequires();
        Thread other = new Thread(() -> log.appendAll(List.of("boot", "scan")));
        other.start();
        log.append("idle");
        other.join();
        log.shrinkTo(8);
        System.out.println(log.size());
    }
}
