// An initializer may make a subclass that no other code can start with; two classes that need each other are a cycle.
// judge: deadlock
public class HiddenSubclass {
    public static void main(String[] args) {
        new Thread(() -> System.out.println(Zone.UTC)).start();
        new Thread(() -> System.out.println(Width.VALUE)).start();
        System.out.println(Height.VALUE);
    }
}

abstract class Zone {
    static final Zone UTC = new UtcZone();
    static final Zone LOCAL = new Zone() {};
}

final class UtcZone extends Zone {}

class Width {
    static final Integer VALUE = Height.VALUE; // warning: deadlock
}

class Height {
    static final Integer VALUE = Width.VALUE;
}
