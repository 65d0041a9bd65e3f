//! Generic signatures and descriptors (JVMS 4.7.9.1, 4.3). A descriptor reads as a signature with no type arguments.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BaseType {
    Boolean,
    Byte,
    Char,
    Short,
    Int,
    Long,
    Float,
    Double,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeSignature {
    Base(BaseType),
    Class(ClassTypeSignature),
    Variable(String),
    Array(Box<TypeSignature>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassTypeSignature {
    /// The whole binary name: `p/Outer$Inner`.
    pub name: String,
    pub arguments: Vec<TypeArgument>,
    /// The `Outer<T>` of `Outer<T>.Inner`; absent when no enclosing type has arguments.
    pub outer: Option<Box<ClassTypeSignature>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeArgument {
    Exact(TypeSignature),
    Extends(TypeSignature),
    Super(TypeSignature),
    Unbounded,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeParameter {
    pub name: String,
    /// The class bound, if there is one, then the interface bounds.
    pub bounds: Vec<TypeSignature>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MethodSignature {
    pub type_parameters: Vec<TypeParameter>,
    pub parameters: Vec<TypeSignature>,
    /// `None` is `void`.
    pub result: Option<TypeSignature>,
    pub throws: Vec<TypeSignature>,
}

/// A class file may nest array dimensions 255 deep (JVMS 4.3.2); the same bound on type arguments limits our recursion.
const MAX_DEPTH: usize = 256;

impl ClassTypeSignature {
    pub(crate) fn raw(name: String) -> Self {
        Self { name, arguments: Vec::new(), outer: None }
    }
}

pub(crate) struct ClassSignature {
    pub(crate) type_parameters: Vec<TypeParameter>,
    pub(crate) superclass: ClassTypeSignature,
    pub(crate) interfaces: Vec<ClassTypeSignature>,
}

pub(crate) fn parse_type(text: &str) -> Option<TypeSignature> {
    Parser::whole(text, Parser::ty)
}

pub(crate) fn parse_class(text: &str) -> Option<ClassSignature> {
    Parser::whole(text, |parser| {
        let type_parameters = parser.type_parameters()?;
        let superclass = parser.class_type()?;
        let mut interfaces = Vec::new();
        while !parser.rest.is_empty() {
            interfaces.push(parser.class_type()?);
        }
        Some(ClassSignature { type_parameters, superclass, interfaces })
    })
}

pub(crate) fn parse_method(text: &str) -> Option<MethodSignature> {
    Parser::whole(text, |parser| {
        let type_parameters = parser.type_parameters()?;
        parser.expect('(')?;
        let parameters = parser.until(')', Parser::ty)?;
        let result = if parser.eat('V') { None } else { Some(parser.ty()?) };
        let mut throws = Vec::new();
        while parser.eat('^') {
            throws.push(parser.ty()?);
        }
        Some(MethodSignature { type_parameters, parameters, result, throws })
    })
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn whole<T>(text: &'a str, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut parser = Self { rest: text, depth: 0 };
        rule(&mut parser).filter(|_| parser.rest.is_empty())
    }

    fn expect(&mut self, mark: char) -> Option<()> {
        self.rest = self.rest.strip_prefix(mark)?;
        Some(())
    }

    fn eat(&mut self, mark: char) -> bool {
        self.expect(mark).is_some()
    }

    fn until<T>(&mut self, end: char, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(end) {
            items.push(item(self)?);
        }
        Some(items)
    }

    fn name(&mut self) -> Option<&'a str> {
        let length = self.rest.bytes().position(|byte| b";<>.:[".contains(&byte)).filter(|&length| length > 0)?;
        let (name, rest) = self.rest.split_at(length);
        self.rest = rest;
        Some(name)
    }

    fn type_parameters(&mut self) -> Option<Vec<TypeParameter>> {
        if self.eat('<') { self.until('>', Self::type_parameter) } else { Some(Vec::new()) }
    }

    fn type_parameter(&mut self) -> Option<TypeParameter> {
        let name = self.name()?.to_owned();
        // An absent class bound leaves two colons in a row.
        if self.rest.starts_with("::") {
            self.eat(':');
        }
        let mut bounds = Vec::new();
        while self.eat(':') {
            bounds.push(self.ty()?);
        }
        Some(TypeParameter { name, bounds })
    }

    fn ty(&mut self) -> Option<TypeSignature> {
        let depth = self.depth;
        self.descend()?;
        let ty = if self.eat('[') {
            TypeSignature::Array(Box::new(self.ty()?))
        } else if self.eat('T') {
            let name = self.name()?;
            self.expect(';')?;
            TypeSignature::Variable(name.to_owned())
        } else if self.rest.starts_with('L') {
            TypeSignature::Class(self.class_type()?)
        } else {
            TypeSignature::Base(self.base_type()?)
        };
        self.depth = depth;
        Some(ty)
    }

    fn descend(&mut self) -> Option<()> {
        self.depth += 1;
        (self.depth <= MAX_DEPTH).then_some(())
    }

    fn base_type(&mut self) -> Option<BaseType> {
        let (letter, rest) = self.rest.split_at_checked(1)?;
        self.rest = rest;
        Some(match letter {
            "Z" => BaseType::Boolean,
            "B" => BaseType::Byte,
            "C" => BaseType::Char,
            "S" => BaseType::Short,
            "I" => BaseType::Int,
            "J" => BaseType::Long,
            "F" => BaseType::Float,
            "D" => BaseType::Double,
            _ => return None,
        })
    }

    fn class_type(&mut self) -> Option<ClassTypeSignature> {
        self.expect('L')?;
        let name = self.name()?.to_owned();
        let mut ty = ClassTypeSignature { name, arguments: self.type_arguments()?, outer: None };
        while self.eat('.') {
            self.descend()?;
            let name = format!("{}${}", ty.name, self.name()?);
            let outer = (!ty.arguments.is_empty() || ty.outer.is_some()).then(|| Box::new(ty));
            ty = ClassTypeSignature { name, arguments: self.type_arguments()?, outer };
        }
        self.expect(';')?;
        Some(ty)
    }

    fn type_arguments(&mut self) -> Option<Vec<TypeArgument>> {
        if self.eat('<') { self.until('>', Self::type_argument) } else { Some(Vec::new()) }
    }

    fn type_argument(&mut self) -> Option<TypeArgument> {
        if self.eat('*') {
            Some(TypeArgument::Unbounded)
        } else if self.eat('+') {
            self.ty().map(TypeArgument::Extends)
        } else if self.eat('-') {
            self.ty().map(TypeArgument::Super)
        } else {
            self.ty().map(TypeArgument::Exact)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inner_class_of_a_generic_class_keeps_its_outer_arguments() {
        let Some(TypeSignature::Class(inner)) = parse_type("Lp/Outer<TT;>.Inner<*>;") else { panic!("not a class") };
        assert_eq!(inner.name, "p/Outer$Inner");
        assert_eq!(inner.arguments, [TypeArgument::Unbounded]);
        assert_eq!(inner.outer.unwrap().arguments, [TypeArgument::Exact(TypeSignature::Variable("T".into()))]);
    }

    #[test]
    fn bounds_may_lack_a_class() {
        let method = parse_method("<T::Lp/A;:Lp/B;L:TT;>([I)V^TL;").unwrap();
        let bounds: Vec<_> = method.type_parameters.iter().map(|it| (it.name.as_str(), it.bounds.len())).collect();
        assert_eq!(bounds, [("T", 2), ("L", 1)]);
        assert_eq!(method.result, None);
        assert_eq!(method.throws, [TypeSignature::Variable("L".into())]);
    }

    #[test]
    fn malformed_and_bottomless_signatures_are_refused() {
        for text in ["", "L;", "Lp/A", "II", "Lp/A<", "é", &format!("{}I", "[".repeat(60_000))] {
            assert_eq!(parse_type(text), None);
        }
        assert!(parse_type(&format!("{}I", "[".repeat(255))).is_some());
    }
}
