//! The types of mutable objects: arrays, library classes, and generated classes that nest them.

use std::rc::Rc;

use super::access::{Effect, Reach};
use super::builder::{Builder, ClassId, MAIN};
use super::text::without_ghosts;
use super::value::{Owner, Value};

#[derive(Clone)]
pub(super) enum Shape {
    Array,
    List,
    Map,
    Text,
    Class(Rc<DataClass>),
}

pub(super) struct DataClass {
    pub id: ClassId,
    pub name: String,
    /// If there is one, every object is of this class.
    pub subclass: Option<(ClassId, String)>,
    pub state: State,
}

/// What is mutable in an object.
pub(super) enum State {
    Number {
        field: String,
    },
    /// An object that it owns, reached by `path`.
    Part {
        path: String,
        shape: Shape,
    },
}

impl Shape {
    /// `@` stands for the owner.
    fn template(&self) -> String {
        match self {
            Self::Array => "int[]«<@>»".into(),
            Self::List => "List<«@, »Integer>".into(),
            Self::Map => "Map<«@, »String, Integer>".into(),
            Self::Text => "StringBuilder«<@>»".into(),
            Self::Class(class) => format!("{}«<@>»", class.name),
        }
    }

    pub fn owned_by(&self, owner: &str) -> String {
        self.template().replace('@', owner)
    }

    pub fn bare(&self) -> String {
        without_ghosts(&self.template(), |_| true)
    }

    /// Whether `[]` after its type gives an array of it. An array's owners stand in the order of its indices.
    pub fn can_be_element(&self) -> bool {
        matches!(self, Self::Text | Self::Class(_))
    }

    /// Whether Java can check a cast to it.
    pub fn is_reifiable(&self) -> bool {
        !matches!(self, Self::List | Self::Map)
    }

    pub fn creation(&self) -> String {
        match self {
            Self::Array => "new int[2]".into(),
            Self::List => "new ArrayList<>()".into(),
            Self::Map => "new HashMap<>()".into(),
            Self::Text => "new StringBuilder()".into(),
            Self::Class(class) => format!("new {}()", class.concrete().1),
        }
    }
}

impl DataClass {
    fn concrete(&self) -> (ClassId, &str) {
        self.subclass.as_ref().map_or((self.id, &self.name), |(id, name)| (*id, name))
    }
}

impl Builder {
    pub fn shape(&mut self) -> Shape {
        self.nested_shape(2)
    }

    fn nested_shape(&mut self, depth: usize) -> Shape {
        if depth == 0 || self.chance(if depth == 2 { 20 } else { 50 }) {
            return self.pick([Shape::Array, Shape::Array, Shape::List, Shape::Map, Shape::Text]);
        }
        let name = self.name("Data");
        let subclass_name = self.chance(30).then(|| self.name("Special"));
        let (parameter, argument) = if self.chance(60) { ("«<thisOwner>»", "«<thisOwner>»") } else { ("", "") };
        let subclass =
            subclass_name.map(|sub| (self.class(format!("class {sub}{parameter} extends {name}{argument}")), sub));
        let id = self.class(format!("class {name}{parameter}"));
        let state = self.state(id, depth);
        Shape::Class(Rc::new(DataClass { id, name, subclass, state }))
    }

    fn state(&mut self, class: ClassId, depth: usize) -> State {
        if self.chance(50) {
            let field = self.name("count");
            let initializer = self.pick(["", " = 1"]);
            self.member(class, format!("int {field}{initializer};"));
            return State::Number { field };
        }
        let field = self.name("part");
        let shape = self.nested_shape(depth - 1);
        let (owned, creation) = (shape.owned_by("this"), shape.creation());
        let mut path = field.clone();
        let declaration = match self.below(7) {
            0 => format!("final {} {field} = {creation};", shape.bare()),
            1 => format!("{owned} {field} = {creation};"),
            2 => format!("final {owned} {field};\n{{ {field} = {creation}; }}"),
            3 => {
                path += ".get()";
                format!("final Slot<«this, »{owned}> {field} = new Slot<>();\n{{ {field}.put({creation}); }}")
            }
            4 if shape.is_reifiable() => {
                path += "[0]";
                format!("final {owned}[]«<this>» {field} = {{{creation}}};")
            }
            _ => format!("final {owned} {field} = {creation};"),
        };
        self.member(class, declaration);
        State::Part { path, shape }
    }

    /// A `new` whose constructor gives `this` to a thread that takes it to own itself.
    pub fn leaking_creation(&mut self, class: &DataClass, shape: &Shape) -> String {
        let (id, name) = class.concrete();
        let mut body = String::new();
        let model = Value { name: "this".into(), shape: shape.clone(), owner: Owner::Itself };
        let source = if self.chance(50) {
            let field = self.name("latest");
            self.member(MAIN, format!("static volatile {} {field};", model.written_type()));
            body += &format!("Main.{field} = this;\n");
            format!("Main.{field}")
        } else {
            "this".into()
        };
        let leaked = self.bind(&model, &source, &mut body);
        body += &self.launch(|builder| builder.protected_access(&leaked, Effect::Write)).start;
        body += &self.access("this", shape, Effect::Write, Reach::Direct);
        let leak = self.pick(["", "announce();"]);
        if !leak.is_empty() {
            self.member(id, format!("void announce() {{\n{body}}}"));
            body = format!("{leak}\n");
        }
        self.member(id, format!("{name}() {{ }}\n{name}(boolean early) {{\n{body}}}"));
        format!("new {name}(true)")
    }
}
