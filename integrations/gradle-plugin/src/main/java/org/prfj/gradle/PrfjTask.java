package org.prfj.gradle;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import org.gradle.api.DefaultTask;
import org.gradle.api.GradleException;
import org.gradle.api.file.ConfigurableFileCollection;
import org.gradle.api.file.FileCollection;
import org.gradle.api.file.FileTree;
import org.gradle.api.logging.LogLevel;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.Classpath;
import org.gradle.api.tasks.IgnoreEmptyDirectories;
import org.gradle.api.tasks.Input;
import org.gradle.api.tasks.InputFiles;
import org.gradle.api.tasks.Internal;
import org.gradle.api.tasks.PathSensitive;
import org.gradle.api.tasks.PathSensitivity;
import org.gradle.api.tasks.SkipWhenEmpty;
import org.gradle.api.tasks.compile.JavaCompile;
import org.prfj.launcher.Call;
import org.prfj.launcher.Digest;
import org.prfj.launcher.Finding;
import org.prfj.launcher.LaunchException;
import org.prfj.launcher.Prfjc;
import org.prfj.launcher.Verdict;

/**
 * What both tasks share. No input holds an absolute path, so a result from the build cache serves in any checkout, and
 * a running task never reaches for its project.
 */
public abstract class PrfjTask extends DefaultTask {
    private final File projectFolder;
    private final ConfigurableFileCollection sourceFolders;
    private final ConfigurableFileCollection sourcePath;
    private final ConfigurableFileCollection classpath;
    private PrfjExtension settings;
    private Provider<String> encoding;
    private Provider<String> release;
    private Provider<File> jdk;

    PrfjTask() {
        projectFolder = getProject().getProjectDir();
        sourceFolders = getProject().files();
        sourcePath = getProject().files();
        classpath = getProject().files();
    }

    /** Takes the encoding, the release and the JDK from {@code compile}, once the build script has had its say. */
    void follow(PrfjExtension settings, JavaCompile compile) {
        this.settings = settings;
        encoding = getProject().provider(() -> Objects.toString(compile.getOptions().getEncoding(), ""));
        release = getProject().provider(() -> CompilerSettings.release(compile));
        jdk = getProject().provider(() -> CompilerSettings.jdk(compile));
    }

    /** The folders whose sources are reported on. */
    @Internal
    public ConfigurableFileCollection getSourceFolders() {
        return sourceFolders;
    }

    /** The folders whose sources are only seen. */
    @InputFiles
    @IgnoreEmptyDirectories
    @PathSensitive(PathSensitivity.RELATIVE)
    public ConfigurableFileCollection getSourcePath() {
        return sourcePath;
    }

    /** Not a compile class path, which would hide changes to interfaces and to private guards. */
    @Classpath
    public ConfigurableFileCollection getClasspath() {
        return classpath;
    }

    @InputFiles
    @SkipWhenEmpty
    @IgnoreEmptyDirectories
    @PathSensitive(PathSensitivity.RELATIVE)
    public FileTree getSources() {
        return sourceFolders.getAsFileTree();
    }

    @Input
    public List<String> getOptions() {
        List<String> options = new ArrayList<>(List.of(encoding.get(), release.get()));
        options.addAll(arguments());
        return options;
    }

    /** Stands for what Gradle does not know of: prfjc, the JDK's version, prfjc.toml, and the files that it names. */
    @Input
    public String getToolDigest() throws IOException {
        Call call = call();
        if (!call.hasSourceFolder()) {
            return "";
        }
        Prfjc prfjc = prfjc();
        Digest digest = new Digest().addContents(prfjc.binary()).addContents(system().resolve("release"));
        List<Path> declared = paths(sourceFolders.plus(sourcePath).plus(classpath));
        for (Path input : explained(() -> prfjc.inputs(call))) {
            if (declared.stream().noneMatch(input::startsWith)) {
                digest.addContents(input);
            }
        }
        return digest.finish();
    }

    abstract Call newCall(Path folder, List<Path> sources);

    /** Runs prfjc, shows its findings, and fails if they are not accepted. Returns false if there is no source. */
    boolean runPrfjc() throws IOException {
        Prfjc prfjc = prfjc();
        Call call = call();
        if (explained(() -> prfjc.inputs(call)).stream().noneMatch(call::isSource)) {
            return false;
        }
        Verdict verdict = explained(() -> prfjc.run(call));
        for (Finding finding : verdict.findings) {
            // This is javac's form, which IDEs link.
            String place = projectFolder.toPath().resolve(finding.file) + ":" + finding.line;
            LogLevel level = finding.severity.equals("error") ? LogLevel.ERROR : LogLevel.WARN;
            getLogger().log(level, place + ": " + finding.severity + ": " + finding.text());
        }
        if (!verdict.isAccepted) {
            throw new GradleException(verdict.summary);
        }
        getLogger().info(verdict.summary);
        return true;
    }

    private Call call() {
        return newCall(projectFolder.toPath(), paths(sourceFolders))
                .sourcePath(paths(sourcePath))
                .classPath(paths(classpath))
                .option("--encoding", encoding.get())
                .option("--release", release.get())
                .option("--system", system())
                .arguments(arguments());
    }

    private Path system() {
        return Prfjc.readableJdk(jdk.get().toPath());
    }

    private List<String> arguments() {
        List<?> arguments = settings.getArguments();
        return arguments.stream().map(Object::toString).collect(Collectors.toList());
    }

    private Prfjc prfjc() throws IOException {
        return explained(() -> Prfjc.find(settings.getExecutable(), projectFolder.toPath()));
    }

    private static List<Path> paths(FileCollection files) {
        return files.getFiles().stream().map(File::toPath).collect(Collectors.toList());
    }

    /** Gradle shows the message of its own exceptions, and buries that of a checked one. */
    private static <T> T explained(Launch<T> launch) throws IOException {
        try {
            return launch.run();
        } catch (LaunchException failure) {
            throw new GradleException(failure.getMessage());
        }
    }

    private interface Launch<T> {
        T run() throws IOException;
    }
}
