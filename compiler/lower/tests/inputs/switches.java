class Switches {
    int fallsThrough(int n, Thread.State state) {
        switch (n) {
            case 1: n++;
            case 1 + 1: break;
            default: return 0;
        }
        return switch (state) {
            case NEW, TERMINATED -> n;
            default -> { yield 7; }
        };
    }

    int patterns(Object value) {
        return switch (value) {
            case null -> 0;
            case Pair(String name, int size) when size > 0 -> size;
            case Pair _, String _ -> 1;
            default -> 2;
        };
    }

    int binding(Object value) {
        if (!(value instanceof String text)) return 0;
        return text.length();
    }
}

record Pair(Object name, int size) {}
