package org.prfj.gradle;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.CacheableTask;
import org.gradle.api.tasks.OutputDirectory;
import org.gradle.api.tasks.TaskAction;
import org.prfj.launcher.Call;
import org.prfj.launcher.FileTrees;

/** Proves {@code .prfj} sources, and writes their Java and their interfaces. */
@CacheableTask
public class GeneratePrfj extends PrfjTask {
    private Provider<File> output;

    void writeTo(Provider<File> folder) {
        output = folder;
    }

    @OutputDirectory
    public File getOutputFolder() {
        return output.get();
    }

    @TaskAction
    public void generate() throws IOException {
        if (!runPrfjc()) {
            FileTrees.delete(getOutputFolder().toPath());
        }
    }

    @Override
    Call newCall(Path folder, List<Path> sources) {
        return Call.generate(folder, sources, getOutputFolder().toPath());
    }
}
