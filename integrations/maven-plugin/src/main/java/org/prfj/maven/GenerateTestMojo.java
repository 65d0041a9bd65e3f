package org.prfj.maven;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.maven.artifact.DependencyResolutionRequiredException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.plugins.annotations.ResolutionScope;
import org.prfj.launcher.Call;

/** Proves the {@code .prfj} sources of the tests, and adds their Java as a test source root. */
@Mojo(
        name = "generate-test",
        defaultPhase = LifecyclePhase.GENERATE_TEST_SOURCES,
        requiresDependencyResolution = ResolutionScope.TEST,
        threadSafe = true)
public final class GenerateTestMojo extends GeneratingMojo {
    /** The folder of the tests' {@code .prfj} sources. */
    @Parameter(defaultValue = "${project.basedir}/src/test/prfj")
    private File testSourceDirectory;

    /** Maven's own switch for not compiling the tests. */
    @Parameter(property = "maven.test.skip")
    private boolean skipTests;

    static Path output(Path buildFolder) {
        return buildFolder.resolve("generated-test-sources/prfj");
    }

    @Override
    void run() throws IOException, DependencyResolutionRequiredException, MojoFailureException {
        if (skipTests) {
            getLog().info("Not proving the test sources.");
            return;
        }
        Path output = output(buildFolder());
        Path classes = Path.of(project.getBuild().getTestOutputDirectory());
        List<Path> classPath = paths(project.getTestClasspathElements());
        classPath.remove(classes);
        // Class files keep no ghost comments, so the main code is read from its sources.
        List<Path> sourcePath = javaFolders(project.getTestCompileSourceRoots());
        sourcePath.addAll(javaFolders(project.getCompileSourceRoots()));
        sourcePath.add(mainPrfjFolder());
        Call call = Call.generate(baseFolder(), List.of(testSourceDirectory.toPath()), output)
                .sourcePath(sourcePath)
                .classPath(classPath);
        if (generate(call, CompilerSettings.forTests(project), output, classes)) {
            project.addTestCompileSourceRoot(output.toString());
            project.addTestResource(interfacesIn(output));
        }
    }
}
