//! Statements that read or write an object, in the many ways that Java has.

use super::Mutation;
use super::builder::{Builder, MAIN};
use super::shape::{DataClass, Shape, State};
use super::value::{Owner, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    Read,
    Write,
}

/// How far from the statement the access may stand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    Direct,
    /// In a method. The target is not captured, so it need not be final.
    Calls,
    /// In a lambda or an inner class, too.
    Closures,
}

impl Builder {
    pub fn effect(&mut self) -> Effect {
        if self.chance(75) { Effect::Write } else { Effect::Read }
    }

    pub fn use_value(&mut self, value: &Value) -> String {
        let effect = self.effect();
        self.protected_access(value, effect)
    }

    /// An access with whatever the value's owner calls for.
    pub fn protected_access(&mut self, value: &Value, effect: Effect) -> String {
        let Value { name, shape, owner } = value;
        let Some(lock) = value.root_lock() else {
            return match owner {
                Owner::Readonly if self.strikes(Mutation::WriteReadonly) => self.forbidden_write(value),
                Owner::Readonly => self.access(name, shape, Effect::Read, Reach::Closures),
                Owner::Unique => self.access(name, shape, effect, Reach::Calls),
                _ => self.access(name, shape, effect, Reach::Closures),
            };
        };
        if let Shape::Class(class) = shape
            && self.strikes(Mutation::HideRequires)
        {
            return self.call_method(name, class, Effect::Write, "« requires ()»");
        }
        if *owner == Owner::Itself && self.strikes(Mutation::ReassignLock) {
            let moving = self.local();
            let access = self.access(&moving, shape, effect, Reach::Calls);
            let declaration = format!("{} {moving} = {};", value.written_type(), shape.creation());
            return format!("{declaration}\nsynchronized ({moving}) {{\n{moving} = {name};\n{access}}}\n");
        }
        let access = self.access(name, shape, effect, Reach::Closures);
        self.locked(&lock, effect, &access)
    }

    fn forbidden_write(&mut self, value: &Value) -> String {
        match self.below(3) {
            0 => self.call_helper(&value.name, &value.shape, Effect::Write, "«!w»"),
            1 => {
                let access = self.access(&value.name, &value.shape, Effect::Write, Reach::Closures);
                format!("synchronized ({}) {{\n{access}}}\n", value.name)
            }
            _ => self.access(&value.name, &value.shape, Effect::Write, Reach::Closures),
        }
    }

    /// An access that needs the root lock of `target`, and does not take it.
    pub fn access(&mut self, target: &str, shape: &Shape, effect: Effect, reach: Reach) -> String {
        match (self.below(14), shape) {
            (0..4, Shape::Class(class)) if reach >= Reach::Calls => {
                let clause = self.optional(" requires (this)");
                self.call_method(target, class, effect, &clause)
            }
            (4, Shape::Class(class)) if reach == Reach::Closures => self.call_inner_class(target, class, effect),
            (5, _) if reach >= Reach::Calls => {
                let marks = self.optional(if effect == Effect::Read { "!ew" } else { "!e" });
                self.call_helper(target, shape, effect, &marks)
            }
            (6, _) if reach == Reach::Closures => {
                let access = self.access(target, shape, effect, Reach::Calls);
                let runner = self.pick(["Main.now(()", "List.of(1).forEach(%1", "Optional.of(1).ifPresent(%1"]);
                let [runner] = self.fresh_names([runner]);
                format!("{runner} -> {{\n{access}}});\n")
            }
            (7, _) => {
                let access = self.access(target, shape, effect, reach);
                self.within_control_flow(&access)
            }
            (_, Shape::Class(class)) => self.access_state(target, &class.state, effect, reach),
            _ => self.access_library_object(target, shape, effect, reach),
        }
    }

    pub fn access_state(&mut self, holder: &str, state: &State, effect: Effect, reach: Reach) -> String {
        match (state, effect) {
            (State::Number { field }, Effect::Read) => format!("Main.use({holder}.{field});\n"),
            (State::Number { field }, Effect::Write) => {
                format!("{holder}.{field}{};\n", self.pick(["++", "--", " = 2", " += 3"]))
            }
            (State::Part { path, shape }, _) => self.access(&format!("{holder}.{path}"), shape, effect, reach),
        }
    }

    fn access_library_object(&mut self, target: &str, shape: &Shape, effect: Effect, reach: Reach) -> String {
        let templates: &[&str] = match (shape, effect) {
            (Shape::Array, Effect::Read) => &["Main.use($[0]);", "for (int %1 : $) Main.use(%1);"],
            (Shape::Array, Effect::Write) => &["$[0]++;", "$[0] = 1;", "$[0] += $.length;"],
            (Shape::List, Effect::Read) => &[
                "Main.use($.size());",
                "for (int %1 : $) Main.use(%1);",
                "Main.use((\"\" + $).length());",
                "$.forEach(%1 -> Main.use(%1));",
                "Main.use(new ArrayList<>($).size());",
                "Main.use($.stream().mapToInt(%1 -> %1).sum());",
            ],
            (Shape::List, Effect::Write) => &["$.add(1);", "$.clear();", "$.removeIf(%1 -> %1 > 0);"],
            (Shape::Map, Effect::Read) => &["Main.use($.getOrDefault(\"k\", 0));", "Main.use($.keySet().size());"],
            (Shape::Map, Effect::Write) => {
                &["$.put(\"k\", 1);", "$.merge(\"k\", 1, Integer::sum);", "$.keySet().remove(\"k\");"]
            }
            (_, Effect::Read) => &["Main.use($.length());", "Main.use($.toString().length());"],
            (_, Effect::Write) => &["$.append('x');", "$.setLength(0);"],
        };
        let template = if reach == Reach::Direct { templates[0] } else { self.pick(templates.iter().copied()) };
        let [statement] = self.fresh_names([template]);
        statement.replace('$', target) + "\n"
    }

    fn within_control_flow(&mut self, statements: &str) -> String {
        let template = self.pick([
            "if (Main.yes()) {\n$}\n",
            "for (int %1 = 0; %1 < 2; %1++) {\n$}\n",
            "try {\nMain.fail();\n} catch (IllegalStateException %1) {\n$}\n",
            "try {\nMain.use(0);\n} finally {\n$}\n",
            "switch (1) {\ncase 0 -> { }\ndefault -> {\n$}\n}\n",
        ]);
        let [wrapper] = self.fresh_names([template]);
        wrapper.replace('$', statements)
    }

    /// The access stands in a new method, or in its override.
    fn call_method(&mut self, target: &str, class: &DataClass, effect: Effect, clause: &str) -> String {
        let method = self.name(if effect == Effect::Read { "look" } else { "touch" });
        let body = self.access_state("this", &class.state, effect, Reach::Calls);
        if let Some((subclass, _)) = class.subclass
            && self.chance(70)
        {
            self.member(class.id, format!("void {method}(){clause} {{ }}"));
            let clause = self.optional(" requires (this)");
            self.member(subclass, format!("@Override void {method}(){clause} {{\n{body}}}"));
        } else {
            self.member(class.id, format!("void {method}(){clause} {{\n{body}}}"));
        }
        format!("{target}.{method}();\n")
    }

    fn call_inner_class(&mut self, target: &str, class: &DataClass, effect: Effect) -> String {
        let (inner, method) = (self.name("Hand"), self.name("reach"));
        let body = self.access_state(&format!("{}.this", class.name), &class.state, effect, Reach::Calls);
        let declaration = format!("class {inner} {{\nvoid {method}() {{\n{body}}}\n}}");
        self.member(class.id, format!("{declaration}\nvoid {method}() {{ new {inner}().{method}(); }}"));
        format!("{target}.{method}();\n")
    }

    /// The access stands in a static method that takes objects of any owner.
    pub fn call_helper(&mut self, target: &str, shape: &Shape, effect: Effect, marks: &str) -> String {
        let (method, parameter) = (self.name("help"), self.local());
        let body = self.access(&parameter, shape, effect, Reach::Calls);
        let header = if self.chance(50) {
            format!("«<o> »void {method}({}{marks} {parameter})« requires ({parameter})»", shape.owned_by("o"))
        } else {
            format!("void {method}({}{marks} {parameter})", shape.bare())
        };
        self.member(MAIN, format!("static {header} {{\n{body}}}"));
        format!("Main.{method}({target});\n")
    }
}
