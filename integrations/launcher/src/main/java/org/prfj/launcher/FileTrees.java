package org.prfj.launcher;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Operations on a folder and all below it. A missing folder counts as empty. */
public final class FileTrees {
    private FileTrees() {}

    /** The files at or below {@code root}, sorted. */
    public static List<Path> files(Path root) throws IOException {
        return entries(root).stream().filter(Files::isRegularFile).sorted().collect(Collectors.toList());
    }

    public static void delete(Path root) throws IOException {
        List<Path> entries = entries(root);
        entries.sort(Comparator.reverseOrder());
        for (Path entry : entries) {
            Files.delete(entry);
        }
    }

    private static List<Path> entries(Path root) throws IOException {
        try (Stream<Path> entries = Files.exists(root) ? Files.walk(root) : Stream.empty()) {
            return entries.collect(Collectors.toList());
        }
    }
}
