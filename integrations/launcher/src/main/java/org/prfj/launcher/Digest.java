package org.prfj.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** A hash of what a run depends on, which tells whether it can be skipped. */
public final class Digest {
    private final MessageDigest hash;

    public Digest() {
        try {
            hash = MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException impossible) {
            throw new IllegalStateException("every Java platform has SHA-256", impossible);
        }
    }

    public Digest add(String text) {
        hash.update((text + '\0').getBytes(UTF_8));
        return this;
    }

    /** Adds the contents of the files at or below {@code root}. Where they lie does not count. */
    public Digest addContents(Path root) throws IOException {
        for (Path file : FileTrees.files(root)) {
            add(Long.toString(Files.size(file)));
            hash.update(Files.readAllBytes(file));
        }
        return this;
    }

    /** Adds the paths, sizes and modification times of the files at or below {@code root}. */
    public Digest addListing(Path root) throws IOException {
        for (Path file : FileTrees.files(root)) {
            // Older jar plugins round the times of the files that they pack to milliseconds.
            add(file + " " + Files.size(file) + " " + Files.getLastModifiedTime(file).toMillis());
        }
        return this;
    }

    public String finish() {
        return String.format("%064x", new BigInteger(1, hash.digest()));
    }
}
