package depot.catalog;

/** A `.java` file asks for proof in a comment. This record has no mutable state, so it fits any owner. */
public /*# multithreaded */ record Product(String name, int cents, int grams) {}
