//! Fields, elements and the ghost state of objects, as functions of the object.
//!
//! A [`Heap`] is one version of them all. Each version is defined by the ones before it, and a function is written into
//! the script only when something reads it.

use prfjc_resolve::{FieldId, Type, deep};
use rustc_hash::FxHashMap;

use super::{Encoder, sort_of};
use crate::smt::{self, Sort};

/// The parameters of each function: the object, and for elements the index.
pub const OBJECT: &str = "o";
pub const INDEX: &str = "i";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Heap(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Field(FieldId),
    /// Of arrays of this primitive type, or with the null type of all others.
    Elements(Type),
    Writable,
    /// Readable through a `read` block or a precondition, though neither writable nor immutable.
    Viewed,
    Packed,
    Shared,
    Immutable,
}

/// Something writable that may change. `None` stands for any.
#[derive(Clone, PartialEq)]
pub struct Change {
    pub object: Option<String>,
    pub key: Option<Key>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// Other threads or a library have run. What this thread may write is as it was.
    Interference,
    /// Access to what may change is forgotten too.
    Call,
    /// Accessible objects keep their access and packed state, even those that change.
    Loop,
}

/// Forgets all but the accessible objects that do not change, and their reps.
#[derive(Clone)]
pub struct Havoc {
    before: Heap,
    cause: Cause,
    changes: Vec<Change>,
    /// Holds of the reps, at any depth, of the packed objects that are kept.
    is_inside: String,
}

#[derive(Clone)]
enum Version {
    Initial,
    /// Its one new function is in [`Heaps::functions`].
    Update(Heap),
    Havoc(Havoc),
    Merge(Vec<(String, Heap)>),
}

/// A rep field of an object that the script mentions.
#[derive(Clone, PartialEq)]
pub struct Ownership {
    pub owner: String,
    pub has_field: String,
    pub field: FieldId,
}

pub struct Heaps {
    versions: Vec<Version>,
    functions: FxHashMap<(Heap, Key), String>,
    havocs: Vec<Havoc>,
    ownerships: Vec<Ownership>,
}

impl Heaps {
    pub fn new() -> Self {
        Self { versions: vec![Version::Initial], functions: FxHashMap::default(), havocs: vec![], ownerships: vec![] }
    }

    fn push(&mut self, version: Version) -> Heap {
        self.versions.push(version);
        Heap(self.versions.len() - 1)
    }

    pub fn merge(&mut self, arms: Vec<(String, Heap)>) -> Heap {
        if arms.iter().all(|arm| arm.1 == arms[0].1) { arms[0].1 } else { self.push(Version::Merge(arms)) }
    }
}

impl Key {
    pub fn elements(element: Type) -> Self {
        Self::Elements(if element.is_primitive() { element } else { Type::NULL })
    }

    fn params(self) -> &'static [&'static str] {
        if matches!(self, Self::Elements(_)) { &[OBJECT, INDEX] } else { &[OBJECT] }
    }
}

/// Whether `changes` cover `key` of `object`. With no key, whether they cover all of it.
pub fn is_changed(changes: &[Change], key: Option<Key>, object: &str) -> String {
    let fitting = changes.iter().filter(|change| change.key.is_none() || change.key == key);
    smt::or(fitting.map(|change| change.object.as_ref().map_or(smt::TRUE.to_owned(), |it| smt::equal(object, it))))
}

impl Encoder<'_> {
    pub(super) fn sort_at(&self, key: Key) -> Sort {
        match key {
            Key::Field(field) => sort_of(self.program.field_type(field)),
            Key::Elements(ty) => sort_of(ty),
            _ => Sort::Bool,
        }
    }

    /// `arguments` is the object, and for elements a space and the index.
    pub(super) fn get(&mut self, key: Key, arguments: &str) -> String {
        self.get_in(self.state.heap, key, arguments)
    }

    pub(super) fn get_in(&mut self, heap: Heap, key: Key, arguments: &str) -> String {
        format!("({} {arguments})", self.function(heap, key))
    }

    pub(super) fn is_readable(&mut self, object: &str) -> String {
        smt::or([Key::Writable, Key::Viewed, Key::Immutable].map(|key| self.get(key, object)))
    }

    pub(super) fn set(&mut self, key: Key, object: &str, value: &str) {
        self.set_where(key, &smt::equal(OBJECT, object), value);
    }

    /// `condition` and `value` may speak of [`OBJECT`] and [`INDEX`].
    pub(super) fn set_where(&mut self, key: Key, condition: &str, value: &str) {
        let body = smt::choose(condition, value, &self.get(key, &key.params().join(" ")));
        let function = self.script.define(&self.hint(key), key.params(), self.sort_at(key), &body);
        self.state.heap = self.heaps.push(Version::Update(self.state.heap));
        self.heaps.functions.insert((self.state.heap, key), function);
    }

    fn hint(&self, key: Key) -> String {
        match key {
            Key::Field(field) => {
                let name = self.program.text(self.program[field].name);
                format!("f_{}", name.replace(|it: char| !it.is_ascii_alphanumeric(), "_"))
            }
            Key::Elements(_) => "elements".to_owned(),
            ghost => format!("{ghost:?}").to_lowercase(),
        }
    }

    fn function(&mut self, heap: Heap, key: Key) -> String {
        if let Some(name) = self.heaps.functions.get(&(heap, key)) {
            return name.clone();
        }
        let name = deep(|| match self.heaps.versions[heap.0].clone() {
            Version::Initial => self.any_function(key),
            Version::Update(before) => self.function(before, key),
            Version::Havoc(havoc) => self.function_after(&havoc, key),
            Version::Merge(arms) => self.merged_function(&arms, key),
        });
        self.heaps.functions.insert((heap, key), name.clone());
        name
    }

    fn any_function(&mut self, key: Key) -> String {
        self.script.unknown_function(&self.hint(key), &vec![Sort::Int; key.params().len()], self.sort_at(key))
    }

    fn merged_function(&mut self, arms: &[(String, Heap)], key: Key) -> String {
        let functions: Vec<_> = arms.iter().map(|arm| self.function(arm.1, key)).collect();
        if functions.iter().all(|it| *it == functions[0]) {
            return functions[0].clone();
        }
        let values: Vec<_> = functions.iter().map(|it| format!("({it} {})", key.params().join(" "))).collect();
        let body = smt::first_of(arms.iter().zip(&values).map(|(arm, value)| (arm.0.as_str(), value.as_str())));
        self.script.define(&self.hint(key), key.params(), self.sort_at(key), &body)
    }

    fn function_after(&mut self, havoc: &Havoc, key: Key) -> String {
        let is_kept = match key {
            Key::Viewed => None,
            Key::Field(field) if self.program[field].is_final() => None,
            Key::Writable if havoc.cause == Cause::Interference => None,
            Key::Field(_) | Key::Elements(_) => Some(self.is_kept(havoc, Some(key), OBJECT)),
            _ if havoc.cause == Cause::Call => Some(self.is_kept(havoc, None, OBJECT)),
            _ => Some(self.is_kept(&Havoc { changes: Vec::new(), ..havoc.clone() }, None, OBJECT)),
        };
        let Some(is_kept) = is_kept else { return self.function(havoc.before, key) };
        let params = key.params().join(" ");
        let (old, new) = (self.get_in(havoc.before, key, &params), format!("({} {params})", self.any_function(key)));
        let new = if matches!(key, Key::Shared | Key::Immutable) { smt::or([&old, &new]) } else { new };
        self.script.define(&self.hint(key), key.params(), self.sort_at(key), &smt::choose(&is_kept, &old, &new))
    }

    pub(super) fn is_kept(&mut self, havoc: &Havoc, key: Option<Key>, object: &str) -> String {
        let [writable, viewed, immutable] =
            [Key::Writable, Key::Viewed, Key::Immutable].map(|it| self.get_in(havoc.before, it, object));
        let is_left_alone = smt::and([writable, smt::not(&is_changed(&havoc.changes, key, object))]);
        smt::or([is_left_alone, viewed, immutable, format!("({} {object})", havoc.is_inside)])
    }

    pub(super) fn havoc(&mut self, cause: Cause, changes: Vec<Change>) -> Havoc {
        let is_inside = self.script.unknown_function("inside", &[Sort::Int], Sort::Bool);
        let havoc = Havoc { before: self.state.heap, cause, changes, is_inside };
        for ownership in self.heaps.ownerships.clone() {
            self.keep_rep(&havoc, &ownership);
        }
        self.heaps.havocs.push(havoc.clone());
        self.state.heap = self.heaps.push(Version::Havoc(havoc.clone()));
        self.allow_allocation();
        havoc
    }

    pub(super) fn allow_allocation(&mut self) {
        let newest = self.script.unknown("newest", Sort::Int);
        self.script.assert(format!("(<= {} {newest})", self.state.newest));
        self.state.newest = newest;
    }

    pub(super) fn note_ownership(&mut self, ownership: Ownership) {
        if !self.heaps.ownerships.contains(&ownership) {
            for havoc in self.heaps.havocs.clone() {
                self.keep_rep(&havoc, &ownership);
            }
            self.heaps.ownerships.push(ownership);
        }
    }

    /// A rep can change only after its owner has been unpacked.
    fn keep_rep(&mut self, havoc: &Havoc, Ownership { owner, has_field, field }: &Ownership) {
        let is_packed = self.get_in(havoc.before, Key::Packed, owner);
        let is_sealed = smt::and([self.is_kept(havoc, Some(Key::Packed), owner), is_packed, has_field.clone()]);
        let rep = self.get_in(havoc.before, Key::Field(*field), owner);
        self.script.assert(smt::implies(&is_sealed, &format!("({} {rep})", havoc.is_inside)));
    }
}
