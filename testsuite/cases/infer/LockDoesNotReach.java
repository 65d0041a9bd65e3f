// The lock on this covers neither the threads of a parallel stream nor the field of another instance.
// judge: race
import java.util.ArrayList;
import java.util.List;

public class LockDoesNotReach {
    private final List<String> longWords = new ArrayList<>(); // warning: race
    private final List<String> shortWords = new ArrayList<>();
    private int documents; // warning: race

    public synchronized void index(List<String> words) {
        words.parallelStream().filter(word -> word.length() > 4).forEach(word -> longWords.add(word));
        words.stream().filter(word -> word.length() <= 4).forEach(word -> shortWords.add(word));
        documents++;
    }

    public synchronized int words() {
        return longWords.size() + shortWords.size();
    }

    public synchronized boolean isLargerThan(LockDoesNotReach other) {
        return documents > other.documents;
    }

    public static void main(String[] args) {
        LockDoesNotReach drafts = new LockDoesNotReach();
        LockDoesNotReach archive = new LockDoesNotReach();
        new Thread(() -> archive.index(List.of("winter", "is", "rather", "long"))).start();
        drafts.index(List.of("spring", "comes", "soon"));
        System.out.println(drafts.isLargerThan(archive) + " " + drafts.words());
    }
}
