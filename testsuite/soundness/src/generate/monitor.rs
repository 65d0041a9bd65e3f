//! Scenes with a class that does its own locking.

use super::Mutation;
use super::access::{Effect, Reach};
use super::builder::{Builder, ClassId};
use super::lock::Lock;
use super::shape::State;

struct Monitor {
    id: ClassId,
    name: String,
    lock: Lock,
    /// `this`, or the class's name if the state is static.
    holder: String,
    state: State,
}

impl Monitor {
    fn is_static(&self) -> bool {
        self.holder != "this"
    }

    fn modifier(&self) -> &'static str {
        if self.is_static() { "static " } else { "" }
    }
}

impl Builder {
    pub fn monitor_scene(&mut self) -> String {
        let monitor = self.monitor();
        let (name, instance) = (&monitor.name, self.local());
        let writer = self.monitor_method(&monitor, Effect::Write);
        let mut code = String::new();
        if !monitor.is_static() {
            self.constructor(&monitor, &writer);
            code += &format!("final {name} {instance} = new {name}();\n");
        }
        let receiver = if monitor.is_static() { name } else { &instance };
        let launch = self.launch_repeatable(|builder| {
            let effect = builder.effect();
            format!("{receiver}.{}();\n", builder.monitor_method(&monitor, effect))
        });
        format!("{code}{}{receiver}.{writer}();\n{}", launch.start, launch.finish)
    }

    fn monitor(&mut self) -> Monitor {
        let name = self.name("Monitor");
        let is_static = self.chance(30);
        let id = self.class(format!("class {name}{}", if is_static { "" } else { "«<self>»" }));
        let (modifier, holder) = if is_static { ("static ", name.clone()) } else { ("", "this".into()) };
        let field = self.name("lock");
        let (class, lock) = match self.below(6) {
            0 => ("Object", Lock::Monitor(field.clone())),
            1 => ("ReentrantLock", Lock::Explicit(field.clone())),
            2 => ("ReentrantReadWriteLock", Lock::ReadWrite(field.clone())),
            _ => ("", Lock::Monitor(if is_static { format!("{name}.class") } else { "this".into() })),
        };
        let guard = if class.is_empty() {
            self.optional(&format!(" guarded_by {}", lock.expression()))
        } else {
            self.member(id, format!("private {modifier}final {class} {field} = new {class}();"));
            format!("« guarded_by {field}»")
        };
        let state = self.guarded_state(id, modifier, &guard);
        Monitor { id, name, lock, holder, state }
    }

    fn guarded_state(&mut self, class: ClassId, modifier: &str, guard: &str) -> State {
        let field = self.name("state");
        if self.chance(45) {
            self.member(class, format!("private {modifier}int {field}{guard};\n{modifier}{{ {field} = 1; }}"));
            return State::Number { field };
        }
        let shape = self.shape();
        let finality = self.pick(["final ", ""]);
        self.member(
            class,
            format!("private {modifier}{finality}{} {field}{guard} = {};", shape.bare(), shape.creation()),
        );
        State::Part { path: field, shape }
    }

    /// Returns the name of a new method that any thread may call.
    fn monitor_method(&mut self, monitor: &Monitor, effect: Effect) -> String {
        let (method, modifier) = (self.name("serve"), monitor.modifier());
        let mut access = self.access_state(&monitor.holder, &monitor.state, effect, Reach::Closures);
        if self.chance(25) {
            let helper = self.name("inside");
            let is_exclusive = !matches!(monitor.lock, Lock::ReadWrite(_));
            let clause = if is_exclusive {
                self.optional(&format!(" requires ({})", monitor.lock.expression()))
            } else {
                String::new()
            };
            self.member(monitor.id, format!("private {modifier}void {helper}(){clause} {{\n{access}}}"));
            access = format!("{helper}();\n");
        }
        let is_own_monitor = monitor.lock.expression() == "this" || monitor.lock.expression().ends_with(".class");
        let (keyword, body) = match self.below(5) {
            0 | 1 if is_own_monitor => (if self.strikes(Mutation::DropLock) { "" } else { "synchronized " }, access),
            2 => {
                let (helper, task) = (self.name("withLock"), self.local());
                let section = self.locked(&monitor.lock, effect, &format!("{task}.run();\n"));
                self.member(monitor.id, format!("private {modifier}void {helper}(Runnable {task}) {{\n{section}}}"));
                ("", format!("{helper}(() -> {{\n{access}}});\n"))
            }
            _ => ("", self.locked(&monitor.lock, effect, &access)),
        };
        let clause = self.optional(" requires ()");
        self.member(monitor.id, format!("{modifier}{keyword}void {method}(){clause} {{\n{body}}}"));
        method
    }

    /// It uses the state with no lock, and may then start a thread on the new object.
    fn constructor(&mut self, monitor: &Monitor, writer: &str) {
        let mut setup = self.access_state("this", &monitor.state, Effect::Write, Reach::Direct);
        let mut call = format!("{writer}();");
        if self.chance(25) {
            let field = self.name("limit");
            self.member(monitor.id, format!("private final int {field};"));
            setup = format!("{field} = 3;\n");
            call = format!("report{field}();");
            self.member(monitor.id, format!("void report{field}() {{ Main.use({field}); }}"));
        }
        let leak = self.pick(["new Thread(() -> { $ }).start();\n", "Main.spawn(() -> { $ });\n"]).replace('$', &call);
        let body = if self.strikes(Mutation::LeakThis) {
            leak + &setup
        } else if self.chance(40) {
            setup + &leak
        } else {
            setup
        };
        self.member(monitor.id, format!("{}() {{\n{body}}}", monitor.name));
    }
}
