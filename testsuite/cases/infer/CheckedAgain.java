// Safe: each stale read is validated, by compareAndSet or by a second look under the lock.
// judge: race
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

public class CheckedAgain {
    private final AtomicInteger credits = new AtomicInteger(5);
    private final Map<String, String> rendered = new HashMap<>();
    private volatile String banner;

    public boolean spendCredit() {
        while (true) {
            int left = credits.get();
            if (left == 0) {
                return false;
            }
            if (credits.compareAndSet(left, left - 1)) {
                return true;
            }
        }
    }

    public String banner() {
        if (banner == null) {
            synchronized (this) {
                if (banner == null) {
                    banner = "=".repeat(20);
                }
            }
        }
        return banner;
    }

    public String render(String page) {
        synchronized (this) {
            String known = rendered.get(page);
            if (known != null) {
                return known;
            }
        }
        String fresh = banner() + page.toUpperCase();
        synchronized (this) {
            String known = rendered.get(page);
            if (known != null) {
                return known;
            }
            rendered.put(page, fresh);
            return fresh;
        }
    }

    public static void main(String[] args) {
        CheckedAgain site = new CheckedAgain();
        Runnable reader = () -> System.out.println(site.spendCredit() ? site.render("home") : site.banner());
        new Thread(reader).start();
        new Thread(reader).start();
    }
}
