// Safe: settings are only read once built; a job's fields are set before start and read after join.
// judge: race
// output: 165
public class StartAndJoin {
    static class Settings {
        private int scale;
        private int[] weights;

        Settings(int scale, int size) {
            this.scale = scale;
            weights = new int[size];
            for (int i = 0; i < size; i++) {
                weights[i] = i + 1;
            }
        }

        int weight(int index) {
            return scale * weights[index];
        }
    }

    static class Job implements Runnable {
        Settings settings;
        int from;
        int to;
        long sum;

        @Override
        public void run() {
            for (int i = from; i < to; i++) {
                sum += settings.weight(i);
            }
        }
    }

    public static void main(String[] args) throws InterruptedException {
        Settings settings = new Settings(3, 10);
        Job low = new Job();
        low.settings = settings;
        low.to = 5;
        Job high = new Job();
        high.settings = settings;
        high.from = 5;
        high.to = 10;
        Thread first = new Thread(low);
        Thread second = new Thread(high);
        first.start();
        second.start();
        first.join();
        second.join();
        System.out.println(low.sum + high.sum);
    }
}
