// Two instances of a class are a cycle if they are peers: not if one is the other's child, or a key orders them.
// judge: deadlock
import java.util.ArrayList;
import java.util.List;

public class PeersAndParents {
    static class Tree {
        private final List<Tree> children = new ArrayList<>();
        private Tree next;

        synchronized void add(Tree child) { children.add(child); }
        synchronized void link(Tree after) { next = after; }

        synchronized int size() {
            int size = next == null ? 1 : next.size();
            for (Tree child : children) size += child.size();
            return size;
        }
    }

    static class Dancer {
        private Dancer partner;

        void pair(Dancer other) { partner = other; }
        synchronized void follow() {}
        synchronized void lead() { partner.follow(); } // warning: deadlock

        static void introduce(Dancer one, Dancer other) {
            one.pair(other);
            other.pair(one);
        }
    }

    static class ByBalance {
        long balance;

        static void level(ByBalance a, ByBalance b) {
            ByBalance richer = a.balance > b.balance ? a : b, poorer = richer == a ? b : a;
            synchronized (richer) { synchronized (poorer) { richer.balance--; } } // blame: deadlock
        }
    }

    static class ByHash {
        private static final Object TIE = new Object();

        private static void both(ByHash first, ByHash second) {
            synchronized (first) { synchronized (second) {} }
        }

        static void transfer(ByHash a, ByHash b) {
            int one = System.identityHashCode(a), other = System.identityHashCode(b);
            if (one < other) both(a, b);
            else if (one > other) both(b, a);
            else synchronized (TIE) { both(a, b); }
        }
    }

    static class Cell {}

    static class Table {
        private final Cell[] cells = {new Cell(), new Cell(), new Cell()};

        void byIndex(int i, int j) {
            Cell first = cells[Math.min(i, j)], second = cells[Math.max(i, j)];
            synchronized (first) { synchronized (second) {} }
        }

        synchronized void gated(Cell a, Cell b) {
            synchronized (a) { synchronized (b) {} }
        }
    }

    interface Sink { void write(int value); }

    static class Buffering implements Sink {
        Sink inner;
        @Override public synchronized void write(int value) { inner.write(value); }
    }

    static class Counting implements Sink {
        Sink inner;
        @Override public synchronized void write(int value) { inner.write(value); }
    }

    static class Copy {
        synchronized void fill() {}
        synchronized Copy copy() {
            Copy copy = new Copy();
            copy.fill();
            return copy;
        }
    }
}
