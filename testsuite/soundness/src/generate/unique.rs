//! Scenes in which a unique object is filled, lent and moved, and then given away.

use super::Mutation;
use super::access::{Effect, Reach};
use super::builder::Builder;
use super::channel::{HANDING_OVER, MOVING};
use super::route::Route;
use super::shape::{Shape, State};
use super::value::{Owner, Value};

/// Methods that let a borrowed object out.
const KEPT_LOANS: &[Route] = &[
    Route::new("", "Main.keep%N($)").declaring("static «<o> »%P keep%N(%P«!e» %1) { return %1; }"),
    Route::new("", "Main.keep%N($)").declaring("static %B keep%N(%B %1) { return %1; }"),
    Route::new("", "Main.keep%N($)").declaring("static %B keep%N(%B«!e» %1) { return Main.same(%1); }"),
    Route::new("", "Main.keep%N($).get()").declaring("static Supplier<%B> keep%N(%B«!e» %1) { return () -> %1; }"),
    Route::new("final Slot<%B> %2 = new Slot<>();\nMain.keep%N($, %2);", "%2.get()")
        .declaring("static «<o> »void keep%N(%P«!e» %1, Slot<%P> %2) { %2.put(%1); }"),
    Route::new("Main.keep%N($);", "Main.the%N").declaring(
        "static volatile %B the%N;
        static void keep%N(%B«!e» %1) { the%N = %1; }",
    ),
];

/// A unique object on its way, and the references to it that should not exist.
struct Journey {
    value: Value,
    code: String,
    stale: Vec<Value>,
}

impl Builder {
    pub fn unique_scene(&mut self) -> String {
        let mut code = String::new();
        let shape = self.shape();
        let value = self.create(&shape, Owner::Unique, &mut code);
        let mut journey = Journey { value, code, stale: Vec::new() };
        for _ in 0..=self.below(3) {
            self.step(&mut journey);
        }
        let finish = match self.below(3) {
            0 => self.give_to_closure(&mut journey),
            1 => self.give_through_channel(&mut journey),
            _ => self.give_new_owner(&mut journey),
        };
        for stale in &journey.stale {
            journey.code += &self.access(&stale.name, &stale.shape, Effect::Write, Reach::Calls);
        }
        journey.code + &finish
    }

    fn step(&mut self, journey: &mut Journey) {
        if self.strikes(Mutation::KeepAlias) {
            let alias = self.stale_alias(&journey.value, &mut journey.code);
            journey.stale.push(alias);
        }
        if self.strikes(Mutation::KeepLoan) {
            let kept = self.follow(KEPT_LOANS, &journey.value, &mut journey.code);
            let alias = self.bind(&journey.value.with_owner(Owner::Thread), &kept, &mut journey.code);
            journey.stale.push(alias);
        }
        match self.below(3) {
            0 => journey.code += &self.use_value(&journey.value),
            1 => journey.code += &self.call_helper(&journey.value.name, &journey.value.shape, Effect::Write, "«!e»"),
            _ => {
                let moved = self.move_out(journey);
                let moved = self.follow(MOVING, &moved, &mut journey.code);
                journey.value = self.receive(&journey.value, &moved, &mut journey.code);
            }
        }
    }

    fn stale_alias(&mut self, value: &Value, code: &mut String) -> Value {
        let name = self.local();
        if let Shape::Class(class) = &value.shape {
            if let State::Part { path, shape } = &class.state
                && self.chance(50)
            {
                *code += &format!("final {} {name} = {}.{path};\n", shape.bare(), value.name);
                return Value { name, shape: shape.clone(), owner: Owner::Thread };
            }
            if self.chance(40) {
                let method = self.name("me");
                self.member(class.id, format!("{} {method}() {{ return this; }}", class.name));
                return self.bind(&value.with_owner(Owner::Thread), &format!("{}.{method}()", value.name), code);
            }
        }
        // A route may capture its source, which Java allows only if no move assigns to it.
        *code += &format!("final {} {name} = {};\n", value.shape.bare(), value.name);
        self.alias(&Value { name, ..value.clone() }, Owner::Thread, code)
    }

    /// The value, with the expression that moves it for a name.
    fn move_out(&mut self, journey: &mut Journey) -> Value {
        if self.strikes(Mutation::DropMove) {
            journey.stale.push(journey.value.clone());
            return journey.value.clone();
        }
        Value { name: format!("{}«--»", journey.value.name), ..journey.value.clone() }
    }

    fn receive(&mut self, model: &Value, source: &str, code: &mut String) -> Value {
        let value = Value { name: self.local(), ..model.clone() };
        *code += &format!("{} {} = {source};\n", value.written_type(), value.name);
        value
    }

    fn give_to_closure(&mut self, journey: &mut Journey) -> String {
        let value = journey.value.clone();
        let used_again = self.strikes(Mutation::UseAfterMove);
        let launch = self.launch_moving(Some(&value.name), |builder| builder.protected_access(&value, Effect::Write));
        if used_again && self.chance(40) {
            journey.code += &format!("for (int {0} = 0; {0} < 2; {0}++) {{\n{1}}}\n", self.local(), launch.start);
            return String::new();
        }
        journey.code += &launch.start;
        if used_again {
            journey.stale.push(value);
        }
        launch.finish
    }

    fn give_through_channel(&mut self, journey: &mut Journey) -> String {
        let moved = self.move_out(journey);
        let taken = self.follow(HANDING_OVER, &moved, &mut journey.code);
        let launch = self.launch(|builder| {
            let mut body = String::new();
            let value = builder.receive(&moved, &taken, &mut body);
            body + &builder.use_value(&value)
        });
        journey.code += &launch.start;
        launch.finish
    }

    fn give_new_owner(&mut self, journey: &mut Journey) -> String {
        let owner = self.shared_owner(false, &mut journey.code);
        let moved = self.move_out(journey);
        let shared = self.receive(&moved.with_owner(owner), &moved.name, &mut journey.code);
        if journey.stale.is_empty() {
            return self.share(&shared, &shared);
        }
        let launch = self.launch(|builder| builder.use_value(&shared));
        journey.code += &launch.start;
        launch.finish
    }
}
