//! Spells types that the source leaves unwritten. Names are qualified, so they need no import.

use prfjc_resolve::{ClassType, Nesting, Program, Type, TypeKind, Wildcard};

/// The type for a variable that holds values of `ty`: the nearest one that Java can spell.
pub(crate) fn variable_type(program: &Program, ty: Type) -> String {
    spell(program, program.without_captures(ty))
}

/// `<A, B>` for the supertype of an anonymous class, which takes no wildcards. Empty for a raw type.
pub(crate) fn supertype_arguments(program: &Program, args: &[Type]) -> String {
    angle_list(args.iter().map(|&arg| variable_type(program, arg)))
}

fn spell(program: &Program, ty: Type) -> String {
    match program.kind(ty) {
        TypeKind::Primitive(_) | TypeKind::Variable(_) | TypeKind::Wildcard(Wildcard::Unbounded) => {
            program.type_name(ty)
        }
        TypeKind::Class(class) => class_type(program, class),
        TypeKind::Array(element) => format!("{}[]", spell(program, element)),
        TypeKind::Wildcard(Wildcard::Extends(bound)) => format!("? extends {}", spell(program, bound)),
        TypeKind::Wildcard(Wildcard::Super(bound)) => format!("? super {}", spell(program, bound)),
        TypeKind::Intersection(&[first, ..]) => spell(program, first),
        _ => "java.lang.Object".to_owned(),
    }
}

fn class_type(program: &Program, ty: ClassType<'_>) -> String {
    let class = &program[ty.class];
    let simple_name = program.text(class.name);
    let name = match (class.nesting, class.enclosing) {
        (Nesting::Anonymous, _) => {
            return spell(program, program.supertypes(ty.class).last().copied().unwrap_or(program.known.object));
        }
        (Nesting::Member, Some(outer)) if program[outer].nesting != Nesting::Anonymous => {
            format!("{}.{simple_name}", spell(program, ty.outer.unwrap_or(program[outer].erased)))
        }
        (Nesting::TopLevel, _) => program.class_name(ty.class),
        _ => simple_name.to_owned(),
    };
    name + &angle_list(ty.args.iter().map(|&arg| spell(program, arg)))
}

fn angle_list(items: impl Iterator<Item = String>) -> String {
    let items: Vec<_> = items.collect();
    if items.is_empty() { String::new() } else { format!("<{}>", items.join(", ")) }
}
