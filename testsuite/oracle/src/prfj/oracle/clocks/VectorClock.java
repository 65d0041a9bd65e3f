package prfj.oracle.clocks;

import java.util.Arrays;

/** For each thread, the last of its steps that is known to have happened before. */
final class VectorClock {
    private int[] times = new int[0];

    int time(int thread) {
        return thread < times.length ? times[thread] : 0;
    }

    void tick(int thread) {
        grow(thread + 1);
        times[thread]++;
    }

    void join(VectorClock other) {
        grow(other.times.length);
        for (int thread = 0; thread < other.times.length; thread++) {
            times[thread] = Math.max(times[thread], other.times[thread]);
        }
    }

    private void grow(int length) {
        if (times.length < length) {
            times = Arrays.copyOf(times, length);
        }
    }
}
