package depot.orders;

/** Where an order goes. */
public /*# multithreaded */ enum Region {
    NORTH,
    EAST,
    SOUTH,
    WEST
}
