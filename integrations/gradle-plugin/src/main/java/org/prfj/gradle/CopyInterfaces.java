package org.prfj.gradle;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.gradle.api.Action;
import org.gradle.api.Task;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.compile.JavaCompile;
import org.prfj.launcher.FileTrees;
import org.prfj.launcher.Prfjc;

/**
 * Puts the interfaces beside the compiled classes. As resources they would reach the jar, but not a project that
 * compiles against a {@code java-library}, which is given only the classes.
 */
final class CopyInterfaces implements Action<Task> {
    private final Provider<File> generated;

    CopyInterfaces(Provider<File> generated) {
        this.generated = generated;
    }

    @Override
    public void execute(Task compile) {
        Path from = generated.get().toPath().resolve(Prfjc.INTERFACES);
        Path to = CompilerSettings.classesFolder((JavaCompile) compile).toPath().resolve(Prfjc.INTERFACES);
        try {
            FileTrees.delete(to);
            for (Path file : FileTrees.files(from)) {
                Path copy = to.resolve(from.relativize(file));
                Files.createDirectories(copy.getParent());
                Files.copy(file, copy);
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
