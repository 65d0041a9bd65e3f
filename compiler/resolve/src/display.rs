//! Names for messages.

use prfjc_syntax::Name;

use crate::{ClassId, FieldId, MethodId, MethodKind, Nesting, Program, Type, TypeKind, Wildcard};

impl Program {
    pub(crate) fn dotted(&self, path: impl IntoIterator<Item = Name>) -> String {
        path.into_iter().map(|name| self.text(name)).collect::<Vec<_>>().join(".")
    }

    /// With its package: `java.util.Map.Entry`.
    pub fn class_name(&self, class: ClassId) -> String {
        match self.text(self[class].package) {
            "" => self.short_class_name(class),
            package => format!("{package}.{}", self.short_class_name(class)),
        }
    }

    /// With the classes around it: `Map.Entry`, `Outer.Local`, `Outer.<anonymous>`.
    pub fn short_class_name(&self, class: ClassId) -> String {
        let simple = |class: ClassId| match self[class].nesting {
            Nesting::Anonymous => "<anonymous>",
            _ => self.text(self[class].name),
        };
        let mut names: Vec<&str> = self.enclosing_classes(class).map(simple).collect();
        names.reverse();
        names.join(".")
    }

    /// `bank.Account.balance`
    pub fn field_name(&self, field: FieldId) -> String {
        format!("{}.{}", self.class_name(self[field].class), self.text(self[field].name))
    }

    /// `bank.Account.withdraw`, `bank.Account.<init>`
    pub fn method_name(&self, method: MethodId) -> String {
        format!("{}.{}", self.class_name(self[method].class), self.text(self[method].name))
    }

    /// As it is declared, with its parameter types: `withdraw(int)`, `Account(String)`.
    pub fn method_with_parameters(&self, id: MethodId) -> String {
        let method = &self[id];
        let name = if method.kind == MethodKind::Constructor { self[method.class].name } else { method.name };
        format!("{}({})", self.text(name), self.type_names(&self.signature(id).params, ", "))
    }

    /// Without packages: `Map.Entry<String, int[]>`.
    pub fn type_name(&self, ty: Type) -> String {
        match self.kind(ty) {
            TypeKind::Error | TypeKind::Inference(_) => "<unknown>".to_owned(),
            TypeKind::Void => "void".to_owned(),
            TypeKind::Null => "null".to_owned(),
            TypeKind::Primitive(primitive) => format!("{primitive:?}").to_lowercase(),
            TypeKind::Class(ty) => {
                let name = match ty.outer {
                    Some(outer) => format!("{}.{}", self.type_name(outer), self.text(self[ty.class].name)),
                    None => self.short_class_name(ty.class),
                };
                if ty.args.is_empty() { name } else { format!("{name}<{}>", self.type_names(ty.args, ", ")) }
            }
            TypeKind::Array(element) => format!("{}[]", self.type_name(element)),
            TypeKind::Variable(var) => self.text(self[var].name).to_owned(),
            TypeKind::Wildcard(Wildcard::Unbounded) => "?".to_owned(),
            TypeKind::Wildcard(Wildcard::Extends(bound)) => format!("? extends {}", self.type_name(bound)),
            TypeKind::Wildcard(Wildcard::Super(bound)) => format!("? super {}", self.type_name(bound)),
            TypeKind::Capture { of, index } => {
                let wildcard = self.as_class(of).map_or(Type::ERROR, |of| of.args[index as usize]);
                format!("capture of {}", self.type_name(wildcard))
            }
            TypeKind::Intersection(parts) => self.type_names(parts, " & "),
        }
    }

    fn type_names(&self, types: &[Type], separator: &str) -> String {
        types.iter().map(|&ty| crate::deep(|| self.type_name(ty))).collect::<Vec<_>>().join(separator)
    }
}
