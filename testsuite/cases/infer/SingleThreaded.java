// A program that starts no thread has no race, whatever it keeps in static fields.
// judge: race
// flags: --all
// output: 2
import java.util.HashMap;
import java.util.Map;

public class SingleThreaded {
    private static final Map<String, Integer> COUNTS = new HashMap<>();
    private static int words;

    public static void count(String word) {
        COUNTS.merge(word, 1, Integer::sum);
        words++;
    }

    public static void main(String[] args) {
        count("a");
        count("b");
        System.out.println(words);
    }
}
