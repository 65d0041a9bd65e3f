// A move in a comment leaves no null, so the next statement has to replace a field's reference.
class Parcel/*#<thisOwner>*/ { int grams; }

/*# multithreaded */
class MovesInComments {
    private Parcel/*#<unique>*/ waiting;

    synchronized Parcel/*#<unique>*/ take() {
        Parcel/*#<unique>*/ parcel = waiting/*#--*/;
        waiting = null;
        return parcel/*#--*/;
    }

    synchronized Parcel/*#<unique>*/ takeAndKeep() {
        return waiting/*#--*/; // error: unique-copy
    }
}
