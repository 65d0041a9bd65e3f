// Objects that are kept in a concurrent cache are shared. Recomputing a hash does no harm, but making a second table does.
// judge: race
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

public class LazyPartOfSharedType {
    public static class Schema {
        private List<String> columns; // warning: race

        public List<String> columns() {
            if (columns == null) {
                columns = new ArrayList<>();
            }
            return columns;
        }
    }

    public static class Key {
        private int hash;

        public int hash() {
            if (hash == 0) {
                hash = 17;
            }
            return hash;
        }
    }

    private static final Map<String, Schema> SCHEMAS = new ConcurrentHashMap<>();
    private static final Map<String, Key> KEYS = new ConcurrentHashMap<>();

    public static void register(String name, Schema schema, Key key) {
        SCHEMAS.put(name, schema);
        KEYS.put(name, key);
    }
}
