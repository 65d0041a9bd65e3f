package org.prfj.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The prfjc binary. It holds no state, so parallel builds can share it. */
public final class Prfjc {
    /** Where prfjc writes, below its output folder, the interfaces that other modules are checked against. */
    public static final String INTERFACES = "META-INF/prfj";

    private static final String NAME = File.separatorChar == '\\' ? "prfjc.exe" : "prfjc";
    private static final String ADVICE = "Install it with `make install` or `cargo install --locked --path"
            + " compiler/prfjc` in a checkout of prfjc, or unpack its archive. Then put it on the PATH, or name it in"
            + " the plugin's `executable` setting or the property `prfj.executable`.";

    private final Path binary;

    private Prfjc(Path binary) {
        this.binary = binary;
    }

    /** Takes the binary that {@code setting} names, relative to {@code folder}; if it is null, the one on the PATH. */
    public static Prfjc find(String setting, Path folder) throws LaunchException {
        if (setting == null || setting.isEmpty()) {
            return onPath().orElseThrow(() -> new LaunchException("prfjc is not on the PATH. " + ADVICE));
        }
        Path named = folder.resolve(setting);
        if (!isProgram(named)) {
            throw new LaunchException("There is no prfjc at " + named + ". " + ADVICE);
        }
        return new Prfjc(named);
    }

    /** The JDK that runs this code, for builds that choose no other. */
    public static Path currentJdk() {
        return Path.of(System.getProperty("java.home"));
    }

    /** prfjc cannot read JDK 8, which has no module image, so the running JDK stands in for it. */
    public static Path readableJdk(Path home) {
        return Files.exists(home.resolve("lib/modules")) ? home : currentJdk();
    }

    public Path binary() {
        return binary;
    }

    /** Every file and class path entry that the call would read, prfjc.toml and what it names included. */
    public List<Path> inputs(Call call) throws IOException {
        List<String> listing = execute(call, "--list-inputs").lines;
        return listing.stream().map(line -> call.folder().resolve(line)).collect(Collectors.toList());
    }

    public Verdict run(Call call) throws IOException {
        Output output = execute(call, "--format", "long");
        return new Verdict(output.status == 0, output.lines);
    }

    private static Optional<Prfjc> onPath() {
        Stream<String> folders = Stream.of(Objects.toString(System.getenv("PATH"), "").split(File.pathSeparator));
        return folders.filter(folder -> !folder.isEmpty())
                .map(folder -> new File(folder, NAME).getAbsoluteFile())
                .filter(File::isFile)
                .map(File::toPath)
                .filter(Prfjc::isProgram)
                .findFirst()
                .map(Prfjc::new);
    }

    private static boolean isProgram(Path path) {
        return Files.isRegularFile(path) && Files.isExecutable(path);
    }

    /** Arguments go through a file, since a class path can be longer than a command line may be. */
    private Output execute(Call call, String... more) throws IOException {
        Path scratch = Files.createTempDirectory("prfjc");
        try {
            Path arguments = scratch.resolve("arguments");
            Path log = scratch.resolve("log");
            Files.write(arguments, call.commandLine(more).stream().map(Prfjc::quote).collect(Collectors.toList()));
            ProcessBuilder builder = new ProcessBuilder(binary.toString(), "@" + arguments);
            builder.directory(call.folder().toFile()).redirectErrorStream(true).redirectOutput(log.toFile());
            int status = await(builder.start());
            String text = new String(Files.readAllBytes(log), UTF_8);
            if (status != 0 && status != 1) {
                throw new LaunchException(text.isBlank() ? "prfjc ended with status " + status : text.strip());
            }
            return new Output(status, text.lines().collect(Collectors.toList()));
        } finally {
            FileTrees.delete(scratch);
        }
    }

    private static int await(Process process) throws InterruptedIOException {
        try {
            return process.waitFor();
        } catch (InterruptedException cancelled) {
            process.destroy();
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("the build was cancelled");
        }
    }

    private static String quote(String argument) {
        String escaped = argument.replace("\\", "\\\\").replace("\"", "\\\"");
        return '"' + escaped.replace("\n", "\\n").replace("\r", "\\r") + '"';
    }

    private static final class Output {
        final int status;
        final List<String> lines;

        Output(int status, List<String> lines) {
            this.status = status;
            this.lines = lines;
        }
    }
}
