import a.B;

@B open module a.module {
    requires transitive static b;
    requires transitive;
    exports a.to to c, d;
    opens a.b;
    uses a.B;
    provides a.B with a.C, a.D;
}
