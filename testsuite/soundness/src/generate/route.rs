//! Ways for a reference to get from one local to another, within a thread.

use super::Mutation;
use super::builder::{Builder, MAIN};
use super::value::{Owner, Value};

/// Templates for [`Value::fill`] and [`Builder::fresh_names`].
pub(super) struct Route {
    /// A member of the main class.
    pub member: &'static str,
    pub statements: &'static str,
    /// Gives the object back.
    pub result: &'static str,
    pub suits: fn(&Value) -> bool,
}

impl Route {
    pub const fn new(statements: &'static str, result: &'static str) -> Self {
        Self { member: "", statements, result, suits: |_| true }
    }

    pub const fn declaring(self, member: &'static str) -> Self {
        Self { member, ..self }
    }

    pub const fn only(self, suits: fn(&Value) -> bool) -> Self {
        Self { suits, ..self }
    }
}

fn is_reifiable(value: &Value) -> bool {
    value.shape.is_reifiable()
}

fn can_be_element(value: &Value) -> bool {
    value.shape.can_be_element()
}

fn is_shared(value: &Value) -> bool {
    value.owner != Owner::Thread
}

const ROUTES: &[Route] = &[
    Route::new("", "$"),
    Route::new("", "Main.same($)"),
    Route::new("", "Main.yes() ? $ : null"),
    Route::new("", "switch (1) { case 0 -> null; default -> $; }"),
    Route::new("", "Objects.requireNonNull($)"),
    Route::new("", "Optional.of($).map(%1 -> %1).get()"),
    Route::new("", "new Wrapper<>($).content()"),
    Route::new("", "Stream.<%T>of($).findFirst().get()"),
    Route::new("", "CompletableFuture.supplyAsync(() -> $).join()").only(is_shared),
    Route::new("", "Main.pass%N($)").declaring("static «<o> »%P pass%N(%P %1) { return %1; }"),
    Route::new("", "Main.pass%N($)").declaring("static %B pass%N(%B %1) { return %1; }"),
    Route::new("final Slot<%T> %1 = new Slot<>();\n%1.put($);", "%1.get()"),
    Route::new("final Slot<%B> %1 = new Slot<>();\n%1.put($);\nfinal Slot<%T> %2 = %1;", "%2.get()"),
    Route::new("final List<«thisThread, »%T> %1 = new ArrayList<>();\n%1.add($);", "%1.iterator().next()"),
    Route::new("final List<%B> %1 = new ArrayList<>();\n%1.add($);\nfinal List<? extends %T> %2 = %1;", "%2.get(0)"),
    Route::new("final List<%T> %1 = new ArrayList<>();\nfinal List<? super %B> %2 = %1;\n%2.add($);", "%1.get(0)"),
    Route::new("final Map<String, %T> %1 = new HashMap<>();", "%1.computeIfAbsent(\"k\", %2 -> $)"),
    Route::new("final ThreadLocal<%T> %1 = new ThreadLocal<>();\n%1.set($);", "%1.get()"),
    Route::new("final Supplier<%T> %1 = () -> $;", "%1.get()"),
    Route::new("final Supplier<%T> %1 = new Supplier<%T>() {\npublic %T get() { return $; }\n};", "%1.get()"),
    Route::new("final Slot<%B> %1 = new Slot<>();\n%1.put($);\nfinal Supplier<%T> %2 = %1::get;", "%2.get()"),
    Route::new("%T %1 = null;\ntry {\n%1 = $;\nMain.fail();\n} catch (IllegalStateException %2) { }", "%1"),
    Route::new("final Object«<%o>» %1 = $;", "(%B) %1").only(is_reifiable),
    Route::new("final Object %1 = $;", "(%T) %1").only(is_reifiable),
    Route::new("final Object %1 = $;", "%1 instanceof %B %2 ? %2 : null").only(is_reifiable),
    Route::new("final %T[] %1 = {$};", "%1[0]").only(can_be_element),
    Route::new("final %B[] %1 = {$};\nfinal %T[] %2 = {null};\nSystem.arraycopy(%1, 0, %2, 0, 1);", "%2[0]")
        .only(can_be_element),
    Route::new("final %T[] %1 = {null};\nArrays.fill(%1, $);", "%1.clone()[0]").only(can_be_element),
    Route::new("final Main.%N«<thisThread, %o>» %1 = new Main.%N();\n%1.item = $;", "%1.item")
        .declaring("static class %N«<thisOwner, o>» { %P item; }"),
    Route::new("final Main.%N«<thisThread, %o>» %1 = new Main.Sub%N($);", "%1.item").declaring(
        "static class %N«<thisOwner, o>» { %P item; }
        static class Sub%N«<thisOwner, o>» extends %N«<thisOwner, o>» { Sub%N(%P %2) { item = %2; } }",
    ),
    Route::new("%B %1 = null;\ntry {\nthrow new Main.%N($);\n} catch (Main.%N %2) {\n%1 = %2.item;\n}", "%1")
        .declaring(
            "static class %N«<thisThread>» extends RuntimeException {
                final %T item;
                %N(%T item) { this.item = item; }
            }",
        )
        .only(|value| value.owner.is_global()),
];

impl Builder {
    /// Sends the value along a few routes.
    pub fn wander(&mut self, value: &Value, code: &mut String) -> Value {
        let mut value = value.clone();
        for _ in 0..self.pick([0, 1, 1, 2]) {
            let lies = is_shared(&value) && self.strikes(Mutation::ChangeOwner);
            let owner = if lies { self.other_owner(&value.owner) } else { value.owner.clone() };
            value = self.alias(&value, owner, code);
        }
        value
    }

    /// Another local for the same object. If `owner` is a lie, it is told on the way or at the end.
    pub fn alias(&mut self, value: &Value, owner: Owner, code: &mut String) -> Value {
        let result = value.with_owner(owner);
        let on_the_way = if self.chance(50) && value.owner != Owner::Unique { value } else { &result };
        let expression = self.follow(ROUTES, on_the_way, code);
        self.bind(&result, &expression, code)
    }

    /// Takes one of the routes, and returns its result.
    pub fn follow(&mut self, routes: &[Route], value: &Value, code: &mut String) -> String {
        let route = self.pick(routes.iter().filter(|route| (route.suits)(value)));
        let [member, statements, result] =
            self.fresh_names([route.member, route.statements, route.result]).map(|text| value.fill(&text));
        self.member(MAIN, member);
        *code += &(statements + "\n");
        result
    }
}
