//! Objects in locals, and what the generator believes of their owners.

use super::Mutation;
use super::builder::{Builder, MAIN};
use super::lock::Lock;
use super::shape::Shape;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Owner {
    Itself,
    Thread,
    Unique,
    Readonly,
    Lock(Lock),
}

impl Owner {
    pub fn spelling(&self) -> &str {
        match self {
            Self::Itself => "self",
            Self::Thread => "thisThread",
            Self::Unique => "unique",
            Self::Readonly => "readonly",
            Self::Lock(lock) => lock.expression(),
        }
    }

    /// Whether it can be named outside the method.
    pub fn is_global(&self) -> bool {
        !matches!(self, Self::Lock(lock) if !lock.expression().starts_with("Main."))
    }
}

#[derive(Clone)]
pub(super) struct Value {
    /// A local.
    pub name: String,
    pub shape: Shape,
    pub owner: Owner,
}

impl Value {
    pub fn written_type(&self) -> String {
        self.shape.owned_by(self.owner.spelling())
    }

    /// Fills in `$` with the value, `%T` with its type, `%o` with its owner, `%B` with its type and no owner, and `%P`
    /// with its type owned by a parameter `o`.
    pub fn fill(&self, template: &str) -> String {
        template
            .replace('$', &self.name)
            .replace("%T", &self.written_type())
            .replace("%o", self.owner.spelling())
            .replace("%B", &self.shape.bare())
            .replace("%P", &self.shape.owned_by("o"))
    }

    pub fn with_owner(&self, owner: Owner) -> Self {
        Self { owner, ..self.clone() }
    }

    pub fn root_lock(&self) -> Option<Lock> {
        match &self.owner {
            Owner::Itself => Some(Lock::Monitor(self.name.clone())),
            Owner::Lock(lock) => Some(lock.clone()),
            Owner::Thread | Owner::Unique | Owner::Readonly => None,
        }
    }
}

impl Builder {
    /// An owner whose objects any thread may use. A lock that it needs is declared in `code`, or as a static.
    pub fn shared_owner(&mut self, global: bool, code: &mut String) -> Owner {
        let (class, kind): (_, fn(String) -> Lock) = match self.below(10) {
            0..4 => return Owner::Itself,
            4..6 => return Owner::Readonly,
            6 => return Owner::Lock(Lock::Monitor("Main.class".into())),
            7 => ("ReentrantLock", Lock::Explicit),
            _ => ("Object«<self>»", Lock::Monitor),
        };
        if global || self.chance(40) {
            let name = self.name("LOCK");
            self.member(MAIN, format!("static final {class} {name} = new {class}();"));
            Owner::Lock(kind(format!("Main.{name}")))
        } else {
            let name = self.local();
            *code += &format!("final {class} {name} = new {class}();\n");
            Owner::Lock(kind(name))
        }
    }

    /// A lie about an object of `owner`.
    pub fn other_owner(&mut self, owner: &Owner) -> Owner {
        let class_lock = Owner::Lock(Lock::Monitor("Main.class".into()));
        let owners = [Owner::Thread, Owner::Thread, Owner::Itself, Owner::Readonly, class_lock];
        self.pick(owners.into_iter().filter(|other| other != owner))
    }

    pub fn create(&mut self, shape: &Shape, owner: Owner, code: &mut String) -> Value {
        let value = Value { name: self.local(), shape: shape.clone(), owner };
        let creation = match shape {
            Shape::Class(class) if self.strikes(Mutation::LeakThis) => self.leaking_creation(class, shape),
            _ => shape.creation(),
        };
        let inferable = matches!(value.owner, Owner::Itself | Owner::Thread);
        let declared = if inferable && self.chance(30) { shape.bare() } else { value.written_type() };
        let modifier = if value.owner == Owner::Unique { "" } else { "final " };
        *code += &format!("{modifier}{declared} {} = {creation};\n", value.name);
        value
    }

    /// Declares a local that is believed to be like `model`.
    pub fn bind(&mut self, model: &Value, initializer: &str, code: &mut String) -> Value {
        let value = Value { name: self.local(), ..model.clone() };
        let declared = self.pick([value.written_type(), value.written_type(), value.shape.bare(), "var".into()]);
        *code += &format!("final {declared} {} = {initializer};\n", value.name);
        value
    }
}
