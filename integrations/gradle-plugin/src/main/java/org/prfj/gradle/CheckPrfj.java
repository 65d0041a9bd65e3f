package org.prfj.gradle;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.CacheableTask;
import org.gradle.api.tasks.OutputFile;
import org.gradle.api.tasks.TaskAction;
import org.prfj.launcher.Call;

/** Checks Java sources. */
@CacheableTask
public class CheckPrfj extends PrfjTask {
    private Provider<File> stamp;

    void stampAt(Provider<File> file) {
        stamp = file;
    }

    /** Gradle skips only a task that has an output. */
    @OutputFile
    public File getStamp() {
        return stamp.get();
    }

    @TaskAction
    public void check() throws IOException {
        runPrfjc();
        Files.writeString(getStamp().toPath(), "accepted\n");
    }

    @Override
    Call newCall(Path folder, List<Path> sources) {
        return Call.check(folder, sources);
    }
}
