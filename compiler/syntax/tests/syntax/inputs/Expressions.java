class Expressions {
    void operators() {
        x = a || b && c | d ^ e & f == g < h << i + j * -k++;
        x = a - b - c;
        x = y += z >>>= 1;
        x = a >> b >= c >>> d > e;
        x >>= a ? b : c ? d : e;
        x = a-- - --b;
        f(a < b, c > d);
        f(i < g(j), k > (l));
    }

    void casts() {
        x = (int) -a + (b) - c + (B) d + (B) (e) + (B) !f;
        x = (java.util.List<int[]>[]) a;
        x = (Runnable & Serializable) () -> {};
        x = (a & b) + (a < b) + (a[0]) + (int.class);
        x = (@A String) switch (a) { default -> 1; };
    }

    void lambdas() {
        x = a -> b -> a + b;
        x = (a, _) -> { };
        x = (final int a, String... b) -> a;
        x = (var a, @A var b) -> a;
        x = c ? a -> 1 : () -> 2;
    }

    void references() {
        f(String::new, int[]::new, List<String>::size, a.b::<T>c, super::f, A.super::f, this::f, A[][]::clone);
        f(void.class, int[].class, a.B[].class, A.this, A.super.f, A.<T>g(), this.<T>g());
        f(Map.Entry<K, V>[]::new, @A B::c, A<B>.C<D>::e);
    }

    void creation() {
        f(new A(), new <T>A<>(1), new a.@B C<D>() { }, outer.new Inner<E>().new Deeper());
        f(new int[1][2][], new int[] {1, 2,}, new A[][] {{}, {,}}[0], new int @A [1] @B []);
    }

    void patterns() {
        x = a instanceof B && a instanceof final B b && a instanceof B<?>[] c;
        x = a instanceof P(var l, Q<T>(int _, _)) ? a instanceof int i : a instanceof B == c;
    }
}
