package initializers;

// race: initializers.Initializers.lazy
class Initializers {
    static int bySuperclass;
    static Object lazy;

    interface Holder { int[] TABLE = {1, 2}; }
    static class Base { static { bySuperclass = 1; } }
    static class Derived extends Base { static int read() { return bySuperclass; } }

    public static void main(String[] args) {
        for (int i = 0; i < 2; i++) {
            new Thread(() -> System.out.println(Holder.TABLE[1])).start();
            new Thread(Derived::read).start();
            new Thread(() -> { if (lazy == null) lazy = new Object(); }).start();
        }
    }
}
