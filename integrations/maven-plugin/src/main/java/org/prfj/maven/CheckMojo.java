package org.prfj.maven;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.maven.artifact.DependencyResolutionRequiredException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.plugins.annotations.ResolutionScope;
import org.prfj.launcher.Call;

/** Checks the main Java sources. */
@Mojo(
        name = "check",
        defaultPhase = LifecyclePhase.VERIFY,
        requiresDependencyResolution = ResolutionScope.COMPILE,
        threadSafe = true)
public final class CheckMojo extends PrfjMojo {
    /** Leaves out this goal. The other goals make sources that the build needs, so they always run. */
    @Parameter(property = "prfj.skip")
    private boolean skip;

    @Override
    void run() throws IOException, DependencyResolutionRequiredException, MojoFailureException {
        if (skip) {
            getLog().info("Not checking the sources.");
            return;
        }
        List<Path> written = new ArrayList<>();
        List<Path> onlySeen = new ArrayList<>(List.of(mainPrfjFolder()));
        for (Path folder : javaFolders(project.getCompileSourceRoots())) {
            // Nobody can mend a finding in generated code.
            (folder.startsWith(buildFolder()) ? onlySeen : written).add(folder);
        }
        Call call = Call.check(baseFolder(), written)
                .sourcePath(onlySeen)
                .classPath(paths(project.getCompileClasspathElements()));
        if (!runIfChanged(call, CompilerSettings.forMain(project), List.of())) {
            getLog().info("No sources to check.");
        }
    }
}
