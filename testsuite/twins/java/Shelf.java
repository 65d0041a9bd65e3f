// Owners on classes, methods, arrays and type arguments; effects; the paper's forms.
import java.util.ArrayList;
import java.util.List;

class Item {
    int weight;
}

class Slot<T> {
    Item item;
    T label;
}

public class Shelf {
    private final List<String> labels = new ArrayList<>();
    private final int[] counts = new int[4];
    private final Slot<
                       String> slot = new Slot<>();

    static int weigh(Item item) {
        return item.weight;
    }

    int first() {
        return counts[0];
    }

    void stock(String label) {
        final Item item = new Item();
        synchronized (this) {
            labels.add(label);
            slot.item = item;
            counts[0]--;
        }
        synchronized (item) {
            Shelf.weigh(item);
        }
    }
}
