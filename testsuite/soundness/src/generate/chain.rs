//! Scenes with a linked list, whose nodes have one owner and so one root, unless that owner is `self`.

use super::Mutation;
use super::access::Effect;
use super::builder::Builder;
use super::lock::Lock;

impl Builder {
    pub fn chain_scene(&mut self) -> String {
        let node = self.node_class();
        let (root, head, tail) = (self.local(), self.local(), self.local());
        let breaks = self.strikes(Mutation::BreakBound);
        let (owner, head_lock, tail_lock) = if breaks { ("self", &head, &tail) } else { (root.as_str(), &root, &root) };
        let (head_lock, tail_lock) = (Lock::Monitor(head_lock.clone()), Lock::Monitor(tail_lock.clone()));
        let link = head_lock.section(Effect::Write, &format!("{head}.next = {tail};\n"));
        let launch = self.launch(|builder| builder.locked(&head_lock, Effect::Write, &format!("{head}.raiseAll();\n")));
        let meanwhile = self.locked(&tail_lock, Effect::Write, &format!("{tail}.weight++;\n"));
        format!(
            "final Object«<self>» {root} = new Object();
            final {node}«<{owner}>» {head} = new {node}();
            final {node}«<{owner}>» {tail} = new {node}();
            {link}{}{meanwhile}{}",
            launch.start, launch.finish
        )
    }

    fn node_class(&mut self) -> String {
        let name = self.name("Node");
        let (parameter, bound) = self.pick([("", ""), ("«<thisOwner>»", "« where (thisOwner != self)»")]);
        let id = self.class(format!("class {name}{parameter}{bound}"));
        let walk = self.pick([
            format!("for ({name} node = this; node != null; node = node.next) node.weight++;"),
            "weight++;\nif (next != null) next.raiseAll();".into(),
            "if (next != null) next.weight++;".into(),
        ]);
        let clause = self.optional(" requires (this)");
        self.member(id, format!("int weight;\n{name}{parameter} next;\nvoid raiseAll(){clause} {{\n{walk}\n}}"));
        name
    }
}
