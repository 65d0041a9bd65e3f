//! The state of one program under construction: its choices, names and declarations.

use fastrand::Rng;

use super::mutation::Mutator;
use super::{Dialect, Mutation, text};

/// Declared in a program only if it uses the name.
const SUPPORT_METHODS: &[(&str, &str)] = &[
    ("use", "static void use(int number) { }"),
    ("yes", "static boolean yes() { return true; }"),
    ("fail", "static void fail() { throw new IllegalStateException(); }"),
    ("same", "static <T> T same(T value) { return value; }"),
    ("now", "static void now(Runnable«!e» body) { body.run(); }"),
    ("spawn", "static void spawn(Runnable task) { new Thread(task).start(); }"),
];
const SUPPORT_CLASSES: &[(&str, &str)] = &[
    ("Wrapper", "record Wrapper<T>(T content) { }"),
    (
        "Slot",
        "class Slot<«thisOwner, »T> {
            private T content;
            void put(T value) { content = value; }
            T get() { return content; }
        }",
    ),
    (
        "Mailbox",
        "class Mailbox<«self, »T> {
            private T content;
            synchronized void put(T value) { content = value; }
            synchronized T get() { return content; }
        }",
    ),
];

#[derive(Clone, Copy)]
pub(super) struct ClassId(usize);

pub(super) const MAIN: ClassId = ClassId(0);

struct Class {
    header: String,
    members: Vec<String>,
}

pub(super) struct Builder {
    rng: Rng,
    mutator: Mutator,
    pub dialect: Dialect,
    /// No two names in a program have the same number.
    pub names: usize,
    classes: Vec<Class>,
}

impl Builder {
    pub fn new(rng: Rng, mutator: Mutator, dialect: Dialect) -> Self {
        let main = Class { header: "public class Main".into(), members: Vec::new() };
        Self { rng, mutator, dialect, names: 0, classes: vec![main] }
    }

    pub fn program(mut self, package: &str) -> (String, Mutator) {
        let scenes = if self.chance(15) { 2 } else { 1 };
        let body: String = (0..scenes).map(|_| self.scene()).collect();
        self.member(MAIN, format!("public static void main(String[] args) throws Exception {{\n{body}}}"));
        let used = |support: &[(&str, &'static str)], classes: &str| -> Vec<String> {
            let used = support.iter().filter(|(name, _)| text::words(classes).any(|word| word == *name));
            used.map(|(_, declaration)| format!("{declaration}\n")).collect()
        };
        let classes = self.declarations();
        self.classes[MAIN.0].members.extend(used(SUPPORT_METHODS, &classes));
        let classes = used(SUPPORT_CLASSES, &classes).concat() + &self.declarations();
        (text::source_file(package, &classes, self.dialect), self.mutator)
    }

    fn scene(&mut self) -> String {
        match self.below(20) {
            0..7 => self.shared_scene(),
            7..12 => self.unique_scene(),
            12..16 => self.monitor_scene(),
            16..19 => self.worker_scene(),
            _ => self.chain_scene(),
        }
    }

    fn declarations(&self) -> String {
        self.classes
            .iter()
            .rev()
            .map(|class| format!("{} {{\n{}\n}}\n", class.header, class.members.join("\n")))
            .collect()
    }

    pub fn strikes(&mut self, mutation: Mutation) -> bool {
        self.mutator.strikes(mutation)
    }

    /// Draws 32 bits, as a `usize` would give other programs on other machines.
    pub fn below(&mut self, bound: usize) -> usize {
        self.rng.u32(..bound as u32) as usize
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn pick<T>(&mut self, options: impl IntoIterator<Item = T>) -> T {
        let mut options: Vec<T> = options.into_iter().collect();
        let index = self.below(options.len());
        options.swap_remove(index)
    }

    /// Ghost syntax that the checker can also infer.
    pub fn optional(&mut self, ghost: &str) -> String {
        if self.chance(50) { format!("«{ghost}»") } else { String::new() }
    }

    pub fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub fn local(&mut self) -> String {
        self.name("v")
    }

    pub fn class(&mut self, header: String) -> ClassId {
        self.classes.push(Class { header, members: Vec::new() });
        ClassId(self.classes.len() - 1)
    }

    pub fn member(&mut self, class: ClassId, member: String) {
        self.classes[class.0].members.push(member);
    }

    /// Gives `%1`, `%2` and `%N` fresh names, the same in all the templates: two locals and a class or member.
    pub fn fresh_names<const N: usize>(&mut self, templates: [&str; N]) -> [String; N] {
        let (first, second, name) = (self.local(), self.local(), self.name("Aid"));
        templates.map(|template| template.replace("%1", &first).replace("%2", &second).replace("%N", &name))
    }
}
