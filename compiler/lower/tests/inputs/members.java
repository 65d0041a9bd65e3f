class Members {
    static final Object LOCK = new Object();
    int size = 1;
    { size++; }

    Members() { this(0); }

    Members(int n) {
        int early = n;
        super();
    }

    class Inner {
        int outerSize() { return size; }
    }

    Inner make(Members other) { return other.new Inner(); }
}

enum Mode {
    PLAIN,
    FANCY(1) { @Override public String toString() { return "fancy"; } };

    Mode(int... weights) {}
}

record Range(int low) {
    Range { low = -low; }

    @Override public boolean equals(Object other) { return false; }
    @Override public int hashCode() { return 0; }
    @Override public String toString() { return ""; }
}
