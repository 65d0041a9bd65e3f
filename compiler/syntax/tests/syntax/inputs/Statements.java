class Statements {
    Statements() {
        int early = 1;
        <T>this(early);
    }

    Statements(Outer outer) {
        outer.<T>super();
    }

    void locals() {
        final int a = 1, b[] = {a};
        var c = a;
        Map<A, List<B>>.Entry[] d;
        @A int e;
        a.b[c].d = e;
        record R(int x) { }
        enum E { A }
        interface I { }
        abstract class L { }
    }

    void control() {
        if (a) if (b) c(); else d();
        outer: while (a) do continue outer; while (b);
        for (int i = 0, j; ; i++, j--) break;
        for (i = a ? b : c; i < n; ) ;
        for (final Map.Entry<K, ? extends V> entry : map) return;
        synchronized (a) { throw b; }
        assert a : b;
        assert (a) || b;
        try (A a = b; c.d; var _ = e;) { } catch (final X | Y e) { } finally { }
    }

    int switches() {
        switch (a) { case 1, B: case c ? 1 : 2: f(); default: }
        switch (a) { case A a when b -> f(); case P(A _), Q _ -> { } case null, default -> throw e; }
        switch (a) { case A when when when -> f(); case a.B.C -> x = y -> 1; case A a when (b) -> { } }
        return switch (a) { case 1: yield (b); case 2: yield -1; case 3: yield ++c; default: yield () -> d; };
    }
}
