package containers;

// race: java.lang.StringBuilder
// race: java.util.ArrayList
// race: java.util.HashMap
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.Vector;

class Containers {
    public static void main(String[] args) {
        List<Integer> copied = new ArrayList<>();
        Map<String, Integer> viewed = new HashMap<>();
        Set<String> keys = viewed.keySet();
        StringBuilder text = new StringBuilder();
        Set<Integer> onlyRead = new TreeSet<>(List.of(1));
        List<Integer> threadSafe = new Vector<>();
        new Thread(() -> {
            copied.add(onlyRead.size());
            viewed.put("key", 1);
            text.append(1L);
        }).start();
        new Thread(() -> threadSafe.add(1)).start();
        threadSafe.add(onlyRead.size());
        new TreeSet<>().addAll(copied);
        keys.contains("key");
        text.length();
    }
}
