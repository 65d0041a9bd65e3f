//! Ways for a reference to get to another thread. The sender runs the statements, and the receiver takes the result.

use super::route::Route;
use super::value::Value;

fn is_global(value: &Value) -> bool {
    value.owner.is_global()
}

pub(super) const SHARING: &[Route] = &[
    Route::new("", "$"),
    Route::new("", "$"),
    Route::new("", "$"),
    Route::new("Main.the%N = $;", "Main.the%N").declaring("static volatile %T the%N;").only(is_global),
    Route::new("Main.put%N($);", "Main.get%N()")
        .declaring(
            "private static %T the%N;
            static synchronized void put%N(%T %1) { the%N = %1; }
            static synchronized %T get%N() { return the%N; }",
        )
        .only(is_global),
    Route::new("final Mailbox<%T> %1 = new Mailbox<>();\n%1.put($);", "%1.get()"),
    Route::new("final Mailbox<%B> %1 = new Mailbox<>();\n%1.put($);", "%1.get()"),
    Route::new("final Main.%N«<self, %o>» %1 = new Main.%N($);", "%1.item").declaring(
        "static class %N«<thisOwner, o>» {
            final %P item;
            %N(%P item) { this.item = item; }
        }",
    ),
    Route::new("final BlockingQueue<%T> %1 = new LinkedBlockingQueue<>();\n%1.add($);", "%1.peek()"),
    Route::new("final AtomicReference<%T> %1 = new AtomicReference<>($);", "%1.get()"),
    Route::new("final Map<String, %T> %1 = new ConcurrentHashMap<>(Map.of(\"k\", $));", "%1.get(\"k\")"),
    Route::new("final var %1 = new ConcurrentHashMap<String, %B>();\n%1.put(\"k\", $);", "%1.get(\"k\")"),
    Route::new("final CompletableFuture<%T> %1 = new CompletableFuture<>();\n%1.complete($);", "%1.join()"),
    Route::new("final List<%T> %1 = List.<%T>of($, $);", "%1.get(0)"),
    Route::new("final Wrapper<%B> %1 = new Wrapper<>($);", "%1.content()"),
    Route::new("final Supplier<%T> %1 = () -> $;", "%1.get()"),
];

/// These give the object out once. `$` is a move.
pub(super) const HANDING_OVER: &[Route] = &[
    Route::new("final BlockingQueue<%T> %1 = new LinkedBlockingQueue<>();\n%1.add($);", "%1.poll()"),
    Route::new("final Main.%N«<self, unique>» %1 = new Main.%N();\n%1.put($);", "%1.take()").declaring(
        "static class %N«<self, o>» {
            private %P item;
            synchronized void put(%P %2) { item = %2«--»; }
            synchronized %P take() { return item«--»; }
        }",
    ),
    Route::new("Main.put%N($);", "Main.take%N()").declaring(
        "private static %T the%N;
        static synchronized void put%N(%T %1) { the%N = %1«--»; }
        static synchronized %T take%N() { return the%N«--»; }",
    ),
];

/// These stay in one thread. `$` is a move.
pub(super) const MOVING: &[Route] = &[
    Route::new("", "$"),
    Route::new("", "Main.pass%N($)").declaring("static %T pass%N(%T %1) { return %1«--»; }"),
    Route::new("final Main.%N %1 = new Main.%N();\n%1.item = $;", "%1.item«--»")
        .declaring("static class %N { %T item; }"),
    Route::new("final %T[]«<thisThread>» %1 = {null};\n%1[0] = $;", "%1[0]«--»")
        .only(|value| value.shape.can_be_element()),
];
