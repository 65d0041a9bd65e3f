//! Names, types and overloads as the JLS has them.
