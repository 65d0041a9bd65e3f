// A library's synchronized methods take the receiver's lock, and call its protected hooks under it.
// judge: deadlock
import java.util.Hashtable;

public class LibraryHooks extends Hashtable<String, String> {
    private static final long serialVersionUID = 1;
    private final transient Object queue = new Object();

    public void purge() {
        synchronized (queue) { super.remove("stale"); } // warning: deadlock
    }

    @Override protected void rehash() {
        purge();
        super.rehash();
    }
}
