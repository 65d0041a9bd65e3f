// An unlocked static date format and a lazy singleton race; a locked format and a holder class do not.
// judge: race
import java.text.SimpleDateFormat;
import java.util.Date;

public class StaticState {
    private static final SimpleDateFormat DAY = new SimpleDateFormat("yyyy-MM-dd"); // warning: race
    private static final SimpleDateFormat TIME = new SimpleDateFormat("HH:mm:ss");
    private static StaticState audit; // warning: race

    private static class ConsoleHolder {
        static final StaticState INSTANCE = new StaticState("console");
    }

    private final String channel;

    private StaticState(String channel) {
        this.channel = channel;
    }

    public static StaticState audit() {
        if (audit == null) {
            audit = new StaticState("audit");
        }
        return audit;
    }

    public static StaticState console() {
        return ConsoleHolder.INSTANCE;
    }

    public String stamp(long millis) {
        String day = DAY.format(new Date(millis));
        synchronized (TIME) {
            return channel + " " + day + " " + TIME.format(new Date(millis));
        }
    }

    public static void main(String[] args) {
        Runnable writer = () -> {
            System.out.println(audit().stamp(System.currentTimeMillis()));
            System.out.println(console().stamp(0));
        };
        new Thread(writer).start();
        new Thread(writer).start();
    }
}
