package depot.catalog;

/** Plain Java. It has no mutable state, so it fits any owner. */
public record Product(String name, int cents, int grams) {}
