import java.util.function.*;

class Closures {
    StringBuilder text;

    Supplier<IntSupplier> nested(int base) { return () -> () -> base + text.length(); }

    void references() {
        IntSupplier bound = text::length;
        ToIntFunction<String> unbound = String::length;
        Supplier<Object> constructor = Object::new;
        IntFunction<int[]> array = int[]::new;
        Runnable inherited = super::toString;
    }

    Object classes(int captured) {
        class Local {
            int get() { return captured; }
        }
        return new Local() {
            Object seen = text;
        };
    }
}
