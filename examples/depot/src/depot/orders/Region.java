package depot.orders;

/** Where an order goes. */
public enum Region {
    NORTH,
    EAST,
    SOUTH,
    WEST
}
