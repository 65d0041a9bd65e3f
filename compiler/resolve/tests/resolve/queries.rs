//! What other stages ask beside the types and targets of expressions.

use prfjc_diagnostics::FileId;
use prfjc_resolve::{JumpTarget, Program, Type};
use prfjc_syntax::{FileKind, Name, ast::StmtKind};

use crate::harness::program;

/// A program with one field for each type, and those types.
fn types<const N: usize>(written: [&str; N]) -> (Program, [Type; N]) {
    let fields: String = written.iter().enumerate().map(|(index, ty)| format!("{ty} f{index};")).collect();
    let program =
        program(FileKind::Java, &[&format!("import java.util.*; class A<T extends List<Long>> {{ {fields} }}")]);
    let fields = program.fields(program.class_by_name("A").unwrap());
    let types = std::array::from_fn(|index| program.field_type(fields[index]));
    (program, types)
}

#[test]
fn subtyping_goes_one_way() {
    for pair in [
        ["ArrayList<String>", "Collection<String>"],
        ["List<Integer>", "List<? extends Number>"],
        ["List<Number>", "List<? super Integer>"],
        ["List<List<String>>", "List<? extends List<?>>"],
        ["List<String>", "List"],
        ["T", "Iterable<Long>"],
        ["String[][]", "Object[]"],
        ["int[]", "Cloneable"],
        ["char", "int"],
    ] {
        let (program, [sub, sup]) = types(pair);
        assert!(program.is_subtype(sub, sup) && !program.is_subtype(sup, sub), "{pair:?}");
    }
}

#[test]
fn some_types_are_unrelated() {
    for pair in [["List<Integer>", "List<Number>"], ["int[]", "long[]"], ["byte", "char"], ["int", "Object"]] {
        let (program, [one, other]) = types(pair);
        assert!(!program.is_subtype(one, other) && !program.is_subtype(other, one), "{pair:?}");
    }
}

#[test]
fn least_upper_bounds_merge_arguments() {
    let (program, [one, other]) = types(["List<IllegalStateException>", "Set<ArithmeticException>"]);
    assert_eq!(program.type_name(program.lub(&[one, other, Type::NULL])), "Collection<? extends RuntimeException>");
}

#[test]
fn hidden_calls_have_the_types_of_their_receiver() {
    let (program, [list]) = types(["T"]);
    let iterator = program.hidden_call(list, Name::ITERATOR).unwrap();
    assert_eq!(program.method_name(iterator.method), "java.util.List.iterator");
    assert_eq!(program.type_name(program.hidden_call(iterator.result, Name::NEXT).unwrap().result), "Long");
    assert_eq!(program.hidden_call(list, Name::CLOSE), None);
}

#[test]
fn jumps_find_their_targets() {
    let text = "class A { void m(int n) { a: for (;;) { while (true) { switch (n) {
        case 0: break; case 1: continue; case 2: continue a; case 3: break a;
        default: n = switch (n) { default: do { yield 1; } while (true); }; } } } } }";
    let program = program(FileKind::Java, &[text]);
    let (ast, bodies) = (program.ast(FileId(0)), program.attribute(FileId(0)));
    let jumps = ast
        .nodes
        .stmts
        .iter()
        .filter(|(_, it)| matches!(it.kind, StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Yield(_)));
    let start_of_target = |(jump, _)| match bodies.jump_target(jump).unwrap() {
        JumpTarget::Stmt(stmt) => &text[ast[stmt].span.range()][..6],
        JumpTarget::Switch(expr) => &text[ast[expr].span.range()][..20],
    };
    let targets: Vec<_> = jumps.map(start_of_target).collect();
    assert_eq!(targets, ["switch", "while ", "for (;", "a: for", "switch (n) { default"]);
}

#[test]
fn classes_in_bodies_can_be_asked_about_before_attribution() {
    let text = "class A { void m() { class L {} java.util.List<L> list = new java.util.ArrayList<>(3) {}; } }";
    let program = program(FileKind::Java, &[text]);
    let anonymous = *program.classes_in(FileId(0)).last().unwrap();
    assert_eq!(program.type_name(program.supertypes(anonymous)[0]), "ArrayList<A.L>");
    let constructor = program.constructors(anonymous)[0];
    assert_eq!(program.signature(constructor).params[..], [Type::INT]);
    let chained = program.attribute(FileId(0)).super_call(constructor).unwrap().method;
    assert_eq!(program.method_with_parameters(chained), "ArrayList(int)");
}
