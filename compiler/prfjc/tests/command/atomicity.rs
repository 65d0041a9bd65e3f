//! Atomicities that `prfjc infer` writes, and those that an interface carries.

use crate::sandbox::Sandbox;

#[test]
fn inferred_atomicities_are_written_once_and_accepted() {
    let stock = "public class Stock {
    private int units;
    private volatile int shown;
    public synchronized void take() { units--; }
    @Deprecated public void show() { shown = 1; }
    public void showTwice() { show(); show(); }
}
";
    let sandbox = Sandbox::with(&[("Stock.java", stock)]);
    sandbox.prfjc("infer --atomicity --write Stock.java").accepted();
    let written = stock
        .replace("int units;", "int units /*# guarded_by this */;")
        .replace("public synchronized", "/*# conditional_atomicity (this ? mover : atomic) */ public synchronized")
        .replace("@Deprecated", "@Deprecated /*# atomic */");
    assert_eq!(sandbox.read("Stock.java"), written);
    sandbox.prfjc("check --deny-warnings Stock.java").accepted();
    sandbox.prfjc("infer --atomicity --write Stock.java").accepted();
    assert_eq!(sandbox.read("Stock.java"), written);
}

#[test]
fn an_interface_gives_the_atomicities_and_waits_of_its_source() {
    let library = "public final class Slot<self> {
    int n;
    public synchronized int get() { return n; }
    public atomic synchronized void take() throws InterruptedException { while (n == 0) wait(); n--; }
}";
    let client = "class Client {
    atomic int once(Slot slot) { return slot.get(); }
    atomic int twice(Slot slot) { return slot.get() + slot.get(); }
    atomic int twiceLocked(Slot slot) { synchronized (slot) { return slot.get() + slot.get(); } }
    atomic void take(Slot slot) throws InterruptedException { slot.take(); }
    atomic void takeLocked(Slot slot) throws InterruptedException { synchronized (slot) { slot.take(); } }
}";
    let sandbox = Sandbox::with(&[("library/Slot.prfj", library), ("Client.prfj", client)]);
    sandbox.prfjc("library -o out").accepted();
    sandbox.javac("out", "");
    for library in ["library", "-cp classes:out"] {
        let findings = sandbox.prfjc(&format!("check Client.prfj {library} --format json")).rejected().findings();
        assert_eq!(findings, ["Client.prfj:3 error not-atomic", "Client.prfj:6 error not-atomic"], "with {library}");
    }
}
