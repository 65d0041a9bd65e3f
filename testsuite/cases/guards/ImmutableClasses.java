// The fields of an @Immutable class are written during construction only, unless they are declared caches.
@interface Immutable {}
@interface LazyInit {}

@Immutable
public final class ImmutableClasses {
    private String name;
    private int length;
    @LazyInit private int hash;
    @SuppressWarnings("Immutable") private String text;

    ImmutableClasses(String name) {
        this.name = name;
        measure();
    }

    ImmutableClasses(ImmutableClasses other) {
        other.length = 0; // error: readonly-write
    }

    private void measure() { length = name.length(); }

    void rename(String name) {
        this.name = name; // error: readonly-write
    }

    @Override public int hashCode() {
        if (hash == 0) hash = name.hashCode();
        return hash;
    }

    @Override public String toString() {
        if (text == null) text = name + length;
        return text;
    }
}
