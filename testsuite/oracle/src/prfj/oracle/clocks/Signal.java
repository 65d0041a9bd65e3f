package prfj.oracle.clocks;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Something that threads synchronize on: each release happens before the acquisitions that follow it. */
public final class Signal {
    final VectorClock clock = new VectorClock();
    private final List<Signal> sources = new ArrayList<>();

    /** From now on, acquiring this acquires {@code source} too, as it is then. */
    public synchronized void follow(Signal source) {
        sources.add(source);
    }

    void collect(Set<Signal> reached) {
        if (reached.add(this)) {
            sources().forEach(source -> source.collect(reached));
        }
    }

    private synchronized List<Signal> sources() {
        return List.copyOf(sources);
    }
}
