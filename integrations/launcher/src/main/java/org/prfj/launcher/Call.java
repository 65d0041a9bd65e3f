package org.prfj.launcher;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;

/** The arguments of one run of prfjc. Builds name folders that may never be made, so missing ones are left out. */
public final class Call {
    private final Path folder;
    private final List<Path> sources;
    private final List<String> options = new ArrayList<>();

    private Call(Path folder, Collection<Path> sources, String... options) {
        this.folder = folder;
        this.sources = existing(sources);
        this.options.addAll(List.of(options));
    }

    /** Checks {@code sources}. prfjc runs in {@code folder}, and looks for prfjc.toml from there up. */
    public static Call check(Path folder, Collection<Path> sources) {
        return new Call(folder, sources, "check");
    }

    /** Checks {@code sources} and writes their Java under {@code output}. */
    public static Call generate(Path folder, Collection<Path> sources, Path output) {
        return new Call(folder, sources, "-o", output.toString());
    }

    public Call sourcePath(Collection<Path> folders) {
        return searchPath("--source-path", folders);
    }

    public Call classPath(Collection<Path> entries) {
        return searchPath("--class-path", entries.stream().filter(Call::holdsClasses).collect(Collectors.toList()));
    }

    /** Adds an option, unless its value is null or empty. */
    public Call option(String name, Object value) {
        return value == null || value.toString().isEmpty() ? this : arguments(List.of(name, value.toString()));
    }

    /** Adds the user's own arguments, which win over earlier ones. */
    public Call arguments(List<String> arguments) {
        options.addAll(arguments);
        return this;
    }

    /** Whether one of the source folders exists. */
    public boolean hasSourceFolder() {
        return !sources.isEmpty();
    }

    /** Whether this file lies in one of the source folders. */
    public boolean isSource(Path file) {
        return sources.stream().anyMatch(file::startsWith);
    }

    Path folder() {
        return folder;
    }

    List<String> commandLine(String... more) {
        List<String> line = new ArrayList<>(options);
        line.addAll(List.of(more));
        sources.forEach(source -> line.add(source.toString()));
        return line;
    }

    @Override
    public String toString() {
        return String.join(" ", commandLine());
    }

    private Call searchPath(String name, Collection<Path> entries) {
        String joined = existing(entries).stream().map(Path::toString).collect(Collectors.joining(File.pathSeparator));
        return arguments(List.of(name + "=" + joined));
    }

    /** A class path may also hold POMs and native libraries. */
    private static boolean holdsClasses(Path entry) {
        return Files.isDirectory(entry) || entry.toString().matches("(?is).*\\.(jar|zip)");
    }

    private static List<Path> existing(Collection<Path> paths) {
        return paths.stream().filter(Files::exists).distinct().collect(Collectors.toList());
    }
}
