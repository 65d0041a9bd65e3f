// A synchronized collection locks itself in each call, but whoever walks it has to lock it.
// judge: race
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

public class SynchronizedWrapper {
    private final List<Runnable> before = Collections.synchronizedList(new ArrayList<>());
    private final List<Runnable> after = Collections.synchronizedList(new ArrayList<>());

    public void add(Runnable listener) {
        before.add(listener);
        after.add(listener);
    }

    public void fire() {
        for (Runnable listener : before) { // blame: race
            listener.run();
        }
        synchronized (after) {
            for (Runnable listener : after) {
                listener.run();
            }
        }
    }
}
