import java.util.List;

class Loops {
    void each(List<? extends Runnable> tasks, String[] names) {
        outer:
        for (Runnable task : tasks) {
            for (String name : names) {
                if (name == null) continue outer;
                task.run();
            }
        }
    }

    int counted(int n) {
        for (int i = 0; i < n; i++) {
            do n--; while (false);
        }
        return n;
    }
}
