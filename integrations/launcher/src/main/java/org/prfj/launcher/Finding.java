package org.prfj.launcher;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One finding, as {@code --format long} prints it. */
public final class Finding {
    private static final Pattern HEADLINE =
            Pattern.compile("(\\S.*?):(\\d+):(\\d+): (error|warning|assumption): (.*)", Pattern.DOTALL);

    public final String file;
    public final int line;
    public final int column;
    /** {@code error}, {@code warning} or {@code assumption}. */
    public final String severity;

    private final List<String> text = new ArrayList<>();

    private Finding(Matcher headline) {
        file = headline.group(1);
        line = Integer.parseInt(headline.group(2));
        column = Integer.parseInt(headline.group(3));
        severity = headline.group(4);
        text.add(headline.group(5));
    }

    /** The message, and below it the indented notes. */
    public String text() {
        return String.join(System.lineSeparator(), text);
    }

    /** Parts prfjc's output into findings and the remarks that belong to none. */
    static void parse(List<String> lines, List<Finding> findings, List<String> remarks) {
        for (String line : lines) {
            Matcher headline = HEADLINE.matcher(line);
            if (!line.startsWith("prfjc: ") && headline.matches()) {
                findings.add(new Finding(headline));
            } else if (line.startsWith(" ") && !findings.isEmpty()) {
                findings.get(findings.size() - 1).text.add(line);
            } else {
                remarks.add(line);
            }
        }
    }
}
