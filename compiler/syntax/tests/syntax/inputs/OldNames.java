package org.example.enum;

import org.example.enum.Enum;

class OldNames {
    Enumeration enum, _;
    record record;
    sealed sealed;

    void assert(boolean assert, String _) {
        Enumeration enum = f();
        while (enum.hasMoreElements()) enum.nextElement();
        enum = null;
        assert(a, "b");
        this.assert(a);
        assert = _;
        _(_._);
        yield();
        yield(1);
        int yield, var, record, sealed, permits, non, when;
        yield = non - sealed;
        record.f(var);
        var = 1;
    }
}
