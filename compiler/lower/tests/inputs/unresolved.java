class Unresolved extends Missing {
    int count;

    void calls(Absent absent) {
        absent.call(count, () -> count++);
        absent.field = count;
        for (Object item : absent) count = 0;
    }
}
