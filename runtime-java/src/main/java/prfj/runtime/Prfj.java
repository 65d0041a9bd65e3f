package prfj.runtime;

import java.util.function.Consumer;
import java.util.function.Function;

/** What erased programs call for {@code x--} and {@code fork}. It is not meant to be called by hand. */
public final class Prfj {
    private Prfj() {}

    /**
     * Moves out of a variable: {@code x--} is {@code move(x, x = null)}.
     *
     * @param <T> the variable's type
     * @param value what the variable held
     * @param cleared the assignment that empties it, which Java evaluates second
     * @return {@code value}
     */
    public static <T> T move(T value, Object cleared) {
        return value;
    }

    /**
     * Moves out of an array: {@code a[i]--} is {@code moveElement(a, i)}.
     *
     * @param <T> the element type
     * @param array the array
     * @param index the element to empty
     * @return what the element held
     */
    public static <T> T moveElement(T[] array, int index) {
        T value = array[index];
        array[index] = null;
        return value;
    }

    /**
     * Starts a move out of a computed object: {@code e.f--} is {@code field(e, o -> o.f).move(o -> o.f = null)}.
     * With two calls, the type of the move does not depend on where it stands, so it selects the same overloads as
     * {@code e.f}.
     *
     * @param <H> the type of the object
     * @param <T> the type of the field
     * @param holder the object
     * @param read reads the field
     * @return the field, read but not yet emptied
     */
    public static <H, T> Field<H, T> field(H holder, Function<H, T> read) {
        return new Field<>(holder, read.apply(holder));
    }

    /**
     * Runs the body of a {@code fork} in a new thread. Whatever it throws, checked or not, reaches that thread's
     * handler of uncaught exceptions as it is.
     *
     * @param body the block
     */
    public static void fork(Body body) {
        new Thread(() -> Prfj.<RuntimeException>runUnchecked(body)).start();
    }

    @SuppressWarnings("unchecked") // The cast is erased, which is what lets a checked exception through.
    private static <X extends Throwable> void runUnchecked(Body body) throws X {
        try {
            body.run();
        } catch (Throwable thrown) {
            throw (X) thrown;
        }
    }

    /** The block of a {@code fork}. */
    @FunctionalInterface
    public interface Body {
        /**
         * Runs the block.
         *
         * @throws Throwable whatever the block throws
         */
        void run() throws Throwable;
    }

    /**
     * A field in the middle of a move.
     *
     * @param <H> the type of the object
     * @param <T> the type of the field
     */
    public static final class Field<H, T> {
        private final H holder;
        private final T value;

        private Field(H holder, T value) {
            this.holder = holder;
            this.value = value;
        }

        /**
         * Ends the move.
         *
         * @param clear empties the field
         * @return what the field held
         */
        public T move(Consumer<H> clear) {
            clear.accept(holder);
            return value;
        }
    }
}
