package org.prfj.maven;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.maven.artifact.DependencyResolutionRequiredException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.ResolutionScope;
import org.prfj.launcher.Call;

/** Proves the main {@code .prfj} sources, adds their Java as a source root, and puts their interfaces into the jar. */
@Mojo(
        name = "generate",
        defaultPhase = LifecyclePhase.GENERATE_SOURCES,
        requiresDependencyResolution = ResolutionScope.COMPILE,
        threadSafe = true)
public final class GenerateMojo extends GeneratingMojo {
    static Path output(Path buildFolder) {
        return buildFolder.resolve("generated-sources/prfj");
    }

    @Override
    void run() throws IOException, DependencyResolutionRequiredException, MojoFailureException {
        Path output = output(buildFolder());
        Path classes = Path.of(project.getBuild().getOutputDirectory());
        List<Path> classPath = paths(project.getCompileClasspathElements());
        // These are left from the last build.
        classPath.remove(classes);
        Call call = Call.generate(baseFolder(), List.of(mainPrfjFolder()), output)
                .sourcePath(javaFolders(project.getCompileSourceRoots()))
                .classPath(classPath);
        if (generate(call, CompilerSettings.forMain(project), output, classes)) {
            project.addCompileSourceRoot(output.toString());
            project.addResource(interfacesIn(output));
        }
    }
}
