// A result may be read once its own thread is joined, and not before.
// judge: race
public class JoinsTooFew {
    static class Sum extends Thread {
        long total;

        @Override
        public void run() {
            total = 1;
        }
    }

    static class Product extends Thread {
        long total; // warning: race

        @Override
        public void run() {
            total = 2;
        }
    }

    public static void main(String[] args) throws InterruptedException {
        Sum sum = new Sum();
        Product product = new Product();
        sum.start();
        product.start();
        sum.join();
        System.out.println(sum.total);
        System.out.println(product.total); // warning: race
    }
}
