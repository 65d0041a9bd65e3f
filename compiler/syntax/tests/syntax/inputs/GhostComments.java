/*# multithreaded */ class GhostComments/*#<thisOwner, o>*/<T> /*# where (o != self) */ {
    List/*#<this>*/<String> list = new ArrayList/*#<this>*/<>();
    Map</*# o, */ K, Item/*#<GhostComments.class>*/> map;
    int[]/*#<this>*/ counts /*# guarded_by lock */ /*# elems_guarded_by this */ = null;
    /*# unstable */ int hits; //# no_warn
    //# invariant hits >= 0
    //#     && hits < 9;
    //# static invariant true;
    //# lock_before Other;

    //# requires this
    //# ensures result > 0
    <U> int before() { return 1; }

    /*# atomic */ /*#<p>*/ void after(Item/*#<p>!e*/ item, Item/*#!w*/ other) throws X /*# requires (item,
            this) */ {
        //# holds lock;
        /*# atomic */ { keep(item/*#--*/); }
        /*# pure */ while (a) { /*# loop_invariant a; */ }
        /*# read (item) */ { }
        //# share item
        (item).f();
    }
}
