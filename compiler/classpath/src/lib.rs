//! Library classes from the JDK's image, jars and folders.
