class NearMisses {
    int a /*# guardedby lock */;
    int b /*# guarded by lock */;
    int c /*# GuardedBy("lock") */;
    int d /*# guarded_by */;
    int e; //# guarded_by lock
    int f; /*# nowarn */
    List/*#<this*/<String> g;

    //# requires a restart
    void prose() { }

    //# require (this)
    void misspelt() { }

    void unclosed() /*# requires (this */ { }

    void statements() {
        //# shared state
        a = 1;
        //# holds the lock
        f();
        /*# atomic */ f();
        if (a) /*# holds lock; */ f();
    }
}
