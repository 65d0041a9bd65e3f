@A package a.b;

import a.B;
import a.*;;
import static a.B.c;
import static a.B.*;
import module java.base;
import module.C;

@A(1) @B(a = {@C, "d",}, b = int.class) @a.C()
public sealed abstract class Declarations<@A T extends B & C<T>, U> extends D<T> implements E, F permits G, H {
    static final int A = 1, B[] = {};
    static { }
    { }
    ;

    <V> Declarations(V v) throws X, Y { }

    native <V> @A V get(@A Declarations<T, U> this, final int a[], V @A ... rest)[] throws X;

    non-sealed class Inner {
        Inner(Declarations<T, U> Declarations.this) { }
    }

    sealed interface I extends J, K {
        default void f() { }
    }

    enum Colour implements I { @A RED, GREEN(1) { }, ; int n; }

    enum None { , }

    record Point<V>(@A int x, V... rest) implements I {
        public Point { }
    }

    @interface Marked {
        String[] value() default {"a"};
    }
}
