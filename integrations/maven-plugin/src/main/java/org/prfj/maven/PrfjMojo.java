package org.prfj.maven;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import javax.inject.Inject;
import org.apache.maven.artifact.DependencyResolutionRequiredException;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoExecution;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.project.MavenProject;
import org.apache.maven.toolchain.Toolchain;
import org.apache.maven.toolchain.ToolchainManager;
import org.prfj.launcher.Call;
import org.prfj.launcher.Digest;
import org.prfj.launcher.Finding;
import org.prfj.launcher.LaunchException;
import org.prfj.launcher.Prfjc;
import org.prfj.launcher.Verdict;

/** What all goals share: the settings, the skipping of repeated work, and the report. */
abstract class PrfjMojo extends AbstractMojo {
    /** The prfjc binary, relative to the module. By default it is looked for on the PATH. */
    @Parameter(property = "prfj.executable")
    private String executable;

    /** Further arguments for prfjc, such as {@code --strict}. */
    @Parameter(property = "prfj.arguments")
    private List<String> arguments = new ArrayList<>();

    /** The folder of the main {@code .prfj} sources. */
    @Parameter(defaultValue = "${project.basedir}/src/main/prfj")
    private File sourceDirectory;

    @Parameter(defaultValue = "${project}", readonly = true, required = true)
    MavenProject project;

    @Parameter(defaultValue = "${session}", readonly = true, required = true)
    private MavenSession session;

    @Parameter(defaultValue = "${mojoExecution}", readonly = true, required = true)
    private MojoExecution execution;

    @Inject
    private ToolchainManager toolchains;

    abstract void run() throws IOException, DependencyResolutionRequiredException, MojoFailureException;

    @Override
    public final void execute() throws MojoExecutionException, MojoFailureException {
        try {
            run();
        } catch (LaunchException failure) {
            throw new MojoExecutionException(failure.getMessage());
        } catch (IOException | DependencyResolutionRequiredException failure) {
            throw new MojoExecutionException("Cannot run prfjc: " + failure, failure);
        }
    }

    Path baseFolder() {
        return project.getBasedir().toPath();
    }

    Path buildFolder() {
        return Path.of(project.getBuild().getDirectory());
    }

    Path mainPrfjFolder() {
        return sourceDirectory.toPath();
    }

    /** These source roots without prfjc's own output, which would only repeat its input. */
    List<Path> javaFolders(List<String> roots) {
        List<Path> folders = paths(roots);
        folders.removeAll(List.of(GenerateMojo.output(buildFolder()), GenerateTestMojo.output(buildFolder())));
        return folders;
    }

    List<Path> paths(List<String> names) {
        return names.stream().map(baseFolder()::resolve).collect(Collectors.toCollection(ArrayList::new));
    }

    /**
     * Runs prfjc, unless its inputs and {@code outputs} are as its last accepted run left them.
     *
     * @return false if there is no source to run it on
     */
    boolean runIfChanged(Call call, CompilerSettings compiler, List<Path> outputs)
            throws IOException, MojoFailureException {
        if (!call.hasSourceFolder()) {
            return false;
        }
        Prfjc prfjc = Prfjc.find(executable, baseFolder());
        call.option("--encoding", compiler.encoding()).option("--release", compiler.release());
        call.option("--system", jdk()).arguments(arguments);
        List<Path> inputs = prfjc.inputs(call);
        if (inputs.stream().noneMatch(call::isSource)) {
            return false;
        }
        // Taken before the run, so that a file that is saved during it counts as changed.
        String inputState = state(call + " " + state("", List.of(prfjc.binary())), inputs);
        Path stamp = buildFolder().resolve("prfj").resolve(execution.getGoal() + "-" + execution.getExecutionId());
        if (Files.exists(stamp) && Files.readString(stamp).equals(state(inputState, outputs))) {
            getLog().info("Nothing to do: no input has changed.");
            return true;
        }
        Files.deleteIfExists(stamp);
        getLog().debug("prfjc " + call);
        report(prfjc.run(call));
        Files.createDirectories(stamp.getParent());
        Files.writeString(stamp, state(inputState, outputs));
        return true;
    }

    private static String state(String seed, List<Path> roots) throws IOException {
        Digest digest = new Digest().add(seed);
        for (Path root : roots) {
            digest.addListing(root);
        }
        return digest.finish();
    }

    private Path jdk() {
        Toolchain toolchain = toolchains.getToolchainFromBuildContext("jdk", session);
        String javac = toolchain == null ? null : toolchain.findTool("javac");
        return javac == null ? Prfjc.currentJdk() : Prfjc.readableJdk(Path.of(javac).getParent().getParent());
    }

    /** Findings have the form of the compiler plugin's, which IDEs link. */
    private void report(Verdict verdict) throws MojoFailureException {
        for (Finding finding : verdict.findings) {
            Path file = baseFolder().resolve(finding.file);
            String text = file + ":[" + finding.line + "," + finding.column + "] " + finding.text();
            if (finding.severity.equals("error")) {
                getLog().error(text);
            } else if (finding.severity.equals("warning")) {
                getLog().warn(text);
            } else {
                getLog().info(text);
            }
        }
        if (!verdict.isAccepted) {
            throw new MojoFailureException(verdict.summary);
        }
        getLog().info(verdict.summary);
    }
}
