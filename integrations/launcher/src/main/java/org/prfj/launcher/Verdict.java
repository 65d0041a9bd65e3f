package org.prfj.launcher;

import java.util.ArrayList;
import java.util.List;

/** What a run of prfjc found. */
public final class Verdict {
    public final boolean isAccepted;
    public final List<Finding> findings = new ArrayList<>();
    /** The line that counts the findings. */
    public final String summary;

    Verdict(boolean isAccepted, List<String> output) {
        this.isAccepted = isAccepted;
        List<String> remarks = new ArrayList<>();
        Finding.parse(output, findings, remarks);
        summary = String.join(System.lineSeparator(), remarks);
    }
}
