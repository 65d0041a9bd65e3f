package prfj.oracle.clocks;

import java.util.ArrayList;
import java.util.List;

/** The accesses to one field or element that a later access may race with: the last write, and the reads since. */
final class Variable {
    record Access(int thread, int time, boolean writes, String site) {
        boolean happensBefore(VectorClock now) {
            return time <= now.time(thread);
        }

        String describe() {
            return (writes ? "write at " : "read at ") + site;
        }
    }

    private final List<Access> accesses = new ArrayList<>(2);

    /** Returns an access that races with this one, or null. */
    Access record(Access access, VectorClock now) {
        Access rival = null;
        for (Access earlier : accesses) {
            if ((earlier.writes || access.writes) && !earlier.happensBefore(now)) {
                rival = earlier;
            }
        }
        accesses.removeIf(earlier -> access.writes || !earlier.writes && earlier.thread == access.thread);
        accesses.add(access);
        return rival;
    }
}
