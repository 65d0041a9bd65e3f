//! Critical sections, and the ways to get them wrong.

use super::Mutation;
use super::access::Effect;
use super::builder::Builder;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Lock {
    Monitor(String),
    Explicit(String),
    ReadWrite(String),
}

impl Lock {
    pub fn expression(&self) -> &str {
        let (Self::Monitor(expression) | Self::Explicit(expression) | Self::ReadWrite(expression)) = self;
        expression
    }

    pub fn section(&self, effect: Effect, body: &str) -> String {
        let lock = match (self, effect) {
            (Self::Monitor(monitor), _) => return format!("synchronized ({monitor}) {{\n{body}}}\n"),
            (Self::Explicit(lock), _) => lock.clone(),
            (Self::ReadWrite(pair), Effect::Read) => format!("{pair}.readLock()"),
            (Self::ReadWrite(pair), Effect::Write) => format!("{pair}.writeLock()"),
        };
        format!("{lock}.lock();\ntry {{\n{body}}} finally {{\n{lock}.unlock();\n}}\n")
    }
}

impl Builder {
    pub fn locked(&mut self, lock: &Lock, effect: Effect, body: &str) -> String {
        if self.strikes(Mutation::DropLock) {
            return body.into();
        }
        if self.strikes(Mutation::WrongLock) {
            return self.wrongly_locked(lock, body);
        }
        if self.strikes(Mutation::OutliveLock) {
            return self.after_lock(lock, effect, body);
        }
        match (self.below(10), lock) {
            (0, Lock::Explicit(lock)) => {
                format!("if ({lock}.tryLock()) {{\ntry {{\n{body}}} finally {{\n{lock}.unlock();\n}}\n}}\n")
            }
            (0, Lock::Monitor(monitor)) => lock.section(effect, &format!("{body}{monitor}.notifyAll();\n")),
            (1, _) => lock.section(effect, &(lock.section(effect, "Main.use(0);\n") + body)),
            _ => lock.section(effect, body),
        }
    }

    fn wrongly_locked(&mut self, lock: &Lock, body: &str) -> String {
        match lock {
            Lock::Explicit(lock) => Lock::Monitor(lock.clone()).section(Effect::Write, body),
            Lock::ReadWrite(_) => lock.section(Effect::Read, body),
            Lock::Monitor(monitor) if monitor != "Main.class" && self.chance(50) => {
                Lock::Monitor("Main.class".into()).section(Effect::Write, body)
            }
            Lock::Monitor(_) => {
                let other = self.local();
                format!("final Object {other} = new Object();\nsynchronized ({other}) {{\n{body}}}\n")
            }
        }
    }

    fn after_lock(&mut self, lock: &Lock, effect: Effect, body: &str) -> String {
        let name = self.local();
        let task = match self.below(4) {
            0 => return lock.section(effect, "Main.use(0);\n") + body,
            1 => {
                let section = lock.section(effect, "Main.fail();\n");
                return format!("try {{\n{section}}} catch (IllegalStateException {name}) {{\n{body}}}\n");
            }
            2 => format!("() -> {{\n{body}}}"),
            _ => format!("Main.same(() -> {{\n{body}}})"),
        };
        format!("final Runnable {name};\n{}{name}.run();\n", lock.section(effect, &format!("{name} = {task};\n")))
    }
}
