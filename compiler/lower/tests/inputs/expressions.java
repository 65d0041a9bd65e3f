class Expressions {
    static int total;
    int count;
    long[] cells = {1, 2};

    int operandsKeepTheirValues(int x) { return x + (x = 2) + x++; }

    void compound(Expressions other, int i) {
        other.cells[i] += count--;
        other.total = cells.length;
    }

    String concatenation(Object thing, Integer boxed) { return "a" + thing + (boxed + 1) + null; }

    boolean conditions(boolean a, boolean b) { return a && !b ? true : a || b; }

    Object varargs(int[] numbers) { return java.util.Arrays.asList(numbers.clone(), new int[3]); }

    Object casts(Object value) { return (String) value == null ? (long) count : int.class; }
}
