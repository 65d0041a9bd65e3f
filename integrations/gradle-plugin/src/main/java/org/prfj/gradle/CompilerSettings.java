package org.prfj.gradle;

import java.io.File;
import java.util.List;
import org.gradle.api.tasks.compile.JavaCompile;
import org.gradle.util.GradleVersion;
import org.prfj.launcher.Prfjc;

/** Reads a compile task's settings. Whatever differs between Gradle's versions stands here. */
final class CompilerSettings {
    /** The first version with all of {@code destinationDirectory}, {@code release} and toolchains. */
    private static final boolean HAS_TOOLCHAINS = GradleVersion.current().compareTo(GradleVersion.version("6.7")) >= 0;

    private CompilerSettings() {}

    /** Empty for the JDK's own. */
    static String release(JavaCompile compile) {
        if (HAS_TOOLCHAINS && compile.getOptions().getRelease().isPresent()) {
            return compile.getOptions().getRelease().get().toString();
        }
        // Build scripts put Groovy's strings into this list too.
        List<?> arguments = compile.getOptions().getCompilerArgs();
        for (int index = 0; index + 1 < arguments.size(); index++) {
            if (arguments.get(index).toString().equals("--release")) {
                return arguments.get(index + 1).toString();
            }
        }
        return "";
    }

    static File jdk(JavaCompile compile) {
        if (HAS_TOOLCHAINS && compile.getJavaCompiler().isPresent()) {
            return compile.getJavaCompiler().get().getMetadata().getInstallationPath().getAsFile();
        }
        return Prfjc.currentJdk().toFile();
    }

    @SuppressWarnings("deprecation")
    static File classesFolder(JavaCompile compile) {
        return HAS_TOOLCHAINS ? compile.getDestinationDirectory().get().getAsFile() : compile.getDestinationDir();
    }
}
