//! Scenes with a named `Runnable` or `Thread` that has state of its own, and is given a shared object.

use super::Mutation;
use super::access::{Effect, Reach};
use super::builder::Builder;
use super::shape::{Shape, State};
use super::value::{Owner, Value};

impl Builder {
    pub fn worker_scene(&mut self) -> String {
        let mut code = String::new();
        let shape = self.shape();
        let owner = if self.strikes(Mutation::ShareLocal) { Owner::Thread } else { self.shared_owner(true, &mut code) };
        let shared = self.create(&shape, owner, &mut code);
        let is_thread = self.chance(50);
        let (class, own) = self.worker_class(&shared, is_thread);
        let creation = format!("new {class}({})", shared.name);
        let meanwhile = self.protected_access(&shared, Effect::Write);
        let worker = self.local();
        let intrusion = if self.strikes(Mutation::TouchRunningTask) {
            self.access_state(&worker, &own, Effect::Write, Reach::Calls)
        } else {
            String::new()
        };
        if is_thread {
            let result = self.access_state(&worker, &own, Effect::Read, Reach::Direct);
            let wait = if intrusion.is_empty() { "" } else { self.pick(["", "if (!Main.yes()) $.join();\n"]) };
            let template =
                format!("final {class} $ = {creation};\n$.start();\n{wait}{intrusion}{meanwhile}$.join();\n");
            code + &template.replace('$', &worker) + &result
        } else {
            code + &self.hand_over(&format!("{class} {worker}"), &worker, &creation, &intrusion) + &meanwhile
        }
    }

    fn hand_over(&mut self, declaration: &str, worker: &str, creation: &str, intrusion: &str) -> String {
        let template = self.pick([
            "new Thread($).start();\n",
            "Main.spawn($);\n",
            "CompletableFuture.runAsync($);\n",
            "final ExecutorService %1 = Executors.newCachedThreadPool();\n%1.submit($);\n%1.shutdown();\n",
        ]);
        let [start] = self.fresh_names([template]);
        if intrusion.is_empty() {
            return start.replace('$', creation);
        }
        let second = if self.chance(30) { format!("new Thread({worker}).start();\n") } else { intrusion.into() };
        format!("final {declaration} = {creation};\n{}{second}", start.replace('$', worker))
    }

    fn worker_class(&mut self, shared: &Value, is_thread: bool) -> (String, State) {
        let name = self.name("Worker");
        let id =
            self.class(format!("class {name} {}", if is_thread { "extends Thread" } else { "implements Runnable" }));
        let field = self.name("own");
        let own = if self.chance(50) {
            self.member(id, format!("int {field};"));
            State::Number { field }
        } else {
            let shape = self.pick([Shape::Array, Shape::List, Shape::Text]);
            self.member(id, format!("final {} {field} = {};", shape.bare(), shape.creation()));
            State::Part { path: field, shape }
        };
        // Left out, the owner is the worker's own: the way for a thread-local object to slip through.
        let given =
            if shared.owner == Owner::Thread && self.chance(70) { shared.shape.bare() } else { shared.written_type() };
        self.member(id, format!("private final {given} given;\n{name}({given} given) {{ this.given = given; }}"));
        let mut body = self.access_state("this", &own, Effect::Write, Reach::Calls);
        let value = self.bind(shared, "given", &mut body);
        body += &self.use_value(&value);
        self.member(id, format!("@Override public void run() {{\n{body}}}"));
        (name, own)
    }
}
