import java.util.List

class Broken {
    int a = 1
    int b = ;
    int class;
    int c guarded_by lock;
    var d = 1;
    String e = "never closed;
    int f = 1 # 2;

    missingResult() { }
    void missingParameters { }
    void missingName(int) { }

    void statements() {
        g(1, 2;
        g(1 2);
        a + b;
        x = a[1;
        if a > 1 { g(); }
        if (a) int y = 1;
        else g();
        else g();
        for (int i = 0; i < 1) { g(); }
        try { }
        x = new int[1] {1};
        x = new Object;
        void nested() { }
        switch (a) { g(); case 1 g(); case 2: g() }
        run(() -> { g(; });
        List<int x;
        fork (a) { }
        return 1
    }

    class Twice extends A, B { }
    interface Wrong implements A { }
    record Bare { }
    enum Gap { A B }
    class Header extends { int kept = *; }
}
