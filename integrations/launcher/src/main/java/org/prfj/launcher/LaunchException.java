package org.prfj.launcher;

import java.io.IOException;

/** prfjc could not be found, or gave no verdict. The message is fit to show as it is. */
public final class LaunchException extends IOException {
    private static final long serialVersionUID = 1L;

    LaunchException(String message) {
        super(message);
    }
}
