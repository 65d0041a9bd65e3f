package shop;

final class Prices {
    static final int TEA = 250;

    private int changes /*# guarded_by this */;

    synchronized void change() { changes++; }
}
