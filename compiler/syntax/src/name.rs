//! Interned identifiers, shared by all files and threads of one run.

use std::num::NonZeroU32;

use lasso::{Key, ThreadedRodeo};
use rustc_hash::FxBuildHasher;

/// An interned string. Its number depends on thread timing, so it has no order: sort by the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(NonZeroU32);

impl Name {
    const fn from_index(index: u32) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index))
    }
}

/// Turns strings into [`Name`]s and back. The constants on `Name` are valid in every interner.
#[derive(Debug)]
pub struct Interner(ThreadedRodeo<lasso::Spur, FxBuildHasher>);

impl Interner {
    pub fn new() -> Self {
        let interner = Self(ThreadedRodeo::with_hasher(FxBuildHasher));
        for text in WELL_KNOWN {
            interner.0.get_or_intern_static(text);
        }
        interner
    }

    pub fn intern(&self, text: &str) -> Name {
        Name(self.0.get_or_intern(text).into_inner())
    }

    /// The name for `text`, if it has been interned.
    pub fn get(&self, text: &str) -> Option<Name> {
        self.0.get(text).map(|key| Name(key.into_inner()))
    }

    pub fn text(&self, name: Name) -> &str {
        lasso::Spur::try_from_usize(name.0.get() as usize - 1).map_or("", |key| self.0.resolve(&key))
    }
}

impl Default for Interner {
    fn default() -> Self {
        Self::new()
    }
}

macro_rules! well_known {
    ($($constant:ident = $text:literal,)*) => {
        const WELL_KNOWN: &[&str] = &[$($text,)*];

        impl Name {
            well_known!(@constants 0; $($constant $text)*);
        }
    };
    (@constants $index:expr; $constant:ident $text:literal $($rest:tt)*) => {
        #[doc = concat!("`", $text, "`")]
        pub const $constant: Name = Name::from_index($index);
        well_known!(@constants $index + 1; $($rest)*);
    };
    (@constants $index:expr;) => {};
}

well_known! {
    EMPTY = "",
    UNDERSCORE = "_",
    INIT = "<init>",
    CLINIT = "<clinit>",
    THIS = "this",
    SUPER = "super",
    CLASS = "class",
    JAVA = "java",
    LANG = "lang",
    OBJECT = "Object",
    STRING = "String",
    THROWABLE = "Throwable",
    MAIN = "main",
    ARGS = "args",
    LENGTH = "length",
    VALUE = "value",
    VALUES = "values",
    VALUE_OF = "valueOf",
    CLONE = "clone",
    CLOSE = "close",
    EQUALS = "equals",
    GET_CLASS = "getClass",
    HASH_CODE = "hashCode",
    TO_STRING = "toString",
    COMPARE_TO = "compareTo",
    CLEAR = "clear",
    ITERATOR = "iterator",
    HAS_NEXT = "hasNext",
    NEXT = "next",
    RUN = "run",
    VAR = "var",
    SELF = "self",
    THIS_THREAD = "thisThread",
    THIS_OWNER = "thisOwner",
    UNIQUE = "unique",
    READONLY = "readonly",
    ITSELF = "itself",
    RESULT = "result",
    OLD = "old",
    E = "e",
    W = "w",
    EW = "ew",
}
