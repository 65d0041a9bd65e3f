// A concurrent map does not protect the lists in it. A helper that is given a list changes the field's list.
// judge: race
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

public class InnerCollections {
    private final Map<String, List<String>> plain = new ConcurrentHashMap<>(); // warning: race
    private final Map<String, List<String>> safe = new ConcurrentHashMap<>();
    private final List<String> log = new ArrayList<>(); // warning: race

    public void add(String key, String value) {
        plain.computeIfAbsent(key, unused -> new ArrayList<>()).add(value);
        safe.computeIfAbsent(key, unused -> new CopyOnWriteArrayList<>()).add(value);
        append(log, value);
    }

    public synchronized int logged() {
        return log.size();
    }

    private static void append(List<String> list, String value) {
        list.add(value);
    }
}
