//! Lowers small programs, verifies the result, and compares it with the snapshots.

use prfjc_classpath::{ClassPath, Options};
use prfjc_diagnostics::{Code, Diagnostic, FileId};
use prfjc_ghost::Ghosts;
use prfjc_ir::{Code as Ir, Local, Op, Terminator, Unit};
use prfjc_lower::{lower_contracts, lower_file};
use prfjc_resolve::Program;
use prfjc_syntax::{FileKind, Interner, Source};

struct Lowered {
    program: Program,
    units: Vec<Unit>,
    contracts: String,
    diagnostics: Vec<Diagnostic>,
}

fn lower(kind: FileKind, text: &str) -> Lowered {
    let (file, interner) = (FileId(0), Interner::new());
    let parsed = prfjc_syntax::parse(Source { file, kind, stem: "Test", text }, &interner);
    assert_eq!(parsed.diagnostics, []);
    let program = Program::new(vec![parsed.ast], interner, ClassPath::open(&Options::default()).unwrap());
    let (ghosts, bodies) = (Ghosts::new(&program, false), program.attribute(file));
    ghosts.enter_file(&bodies);
    let (units, diagnostics) = lower_file(&program, &ghosts, &bodies);
    for unit in &units {
        assert_eq!(unit.verify(&program), Ok(()), "{}", unit.print(&program));
    }
    let contracts = lower_contracts(&program, &bodies).print(&program, file);
    drop(ghosts);
    Lowered { program, units, contracts, diagnostics }
}

/// The unit of `void run(…) { body }`.
fn lower_body(body: &str) -> Lowered {
    let text = format!("class Test {{ int f; Test t; void run(int n, Object lock) {{ {body} }} }}");
    let mut lowered = lower(FileKind::Java, &text);
    lowered.units.truncate(1);
    lowered
}

macro_rules! snapshots {
    ($($name:ident.$extension:ident: $kind:ident,)*) => {$(
        #[test]
        fn $name() {
            let text = include_str!(concat!("inputs/", stringify!($name), ".", stringify!($extension)));
            let Lowered { program, units, contracts, diagnostics } = lower(FileKind::$kind, text);
            assert_eq!(diagnostics, []);
            let printed: Vec<_> = units.iter().map(|unit| unit.print(&program)).collect();
            insta::assert_snapshot!(contracts + &printed.join("\n"));
        }
    )*};
}

snapshots! {
    closures.java: Java,
    exits.java: Java,
    expressions.java: Java,
    ghosts.prfj: Prfj,
    loops.java: Java,
    members.java: Java,
    proofs.prfj: Prfj,
    switches.java: Java,
    unresolved.java: Java,
}

#[test]
fn spans_are_what_a_message_underlines() {
    let text = "class A { A next; int[] cells; void run() { synchronized (this.next) { next.cells[0] = new A().hashCode(); } } }";
    let lowered = lower(FileKind::Java, text);
    let quoted: Vec<_> = lowered.units[0].insts.values().take(8).map(|inst| &text[inst.span.range()]).collect();
    assert_eq!(quoted, ["next", "this.next", "next", "cells", "0", "A", "hashCode", "next.cells[0]"]);
}

#[test]
fn code_finds_the_functions_of_local_classes() {
    let Lowered { program, units, .. } = lower_body("new Object() { int n = 1; void inner() {} };");
    let (code, class) = (Ir::new(units), program.source_classes().last().unwrap());
    let inner = code.method(program.methods(class)[0]).unwrap();
    assert_eq!(code[inner].parent.map(|parent| parent.as_u32()), Some(0));
    assert!(code.instance_init(class).is_some());
    assert_eq!(code.static_init(class), None);
}

#[test]
fn a_fork_has_its_own_copy_of_a_listed_variable() {
    let lowered = lower(FileKind::Prfj, "class A { void run(Object o) { o = null; fork (o) { o.notify(); } } }");
    let unit = &lowered.units[0];
    let [(outer, method), (inner, fork)] = unit.functions.iter().collect::<Vec<_>>()[..] else {
        panic!("two functions")
    };
    let variable = unit.locals[method.params[0]].variable().unwrap().declaration.unwrap();
    assert_eq!(unit.local_of(outer, variable), Some(method.params[0]));
    assert_eq!(unit.local_of(inner, variable), Some(fork.params[0]));
    assert!(unit.locals[method.params[0]].is_mutable() && !unit.locals[fork.params[0]].is_mutable());
}

#[test]
fn nested_finally_blocks_hit_a_limit_in_place_of_doubling_for_ever() {
    let lowered = lower_body(&format!("{}{}", "try { f++; } finally { ".repeat(60), "}".repeat(60)));
    assert_eq!(lowered.diagnostics.iter().map(|it| it.code).collect::<Vec<_>>(), [Code::Limit]);
    assert!(lowered.units[0].functions.values().all(|function| function.is_incomplete));
}

#[test]
fn long_chains_need_no_deep_stack_and_give_linear_code() {
    const LINKS: usize = 5_000;
    let chains = [
        format!("f = n{};", " + n".repeat(LINKS)),
        format!("f = t{}.f;", ".t".repeat(LINKS)),
        format!("if (n > 0{}) f = 0;", " && n > 0".repeat(LINKS)),
        format!("{} f = 0;", "if (n > 0) f = 1; else ".repeat(LINKS)),
    ];
    for chain in chains {
        let size = lower_body(&chain).units[0].insts.len();
        assert!((LINKS..5 * LINKS).contains(&size), "{size}");
    }
}

#[test]
fn the_verifier_rejects_damaged_code() {
    let broken = |damage: fn(&mut Unit)| {
        let mut lowered = lower_body("synchronized (lock) { n++; if (n > 0) f = n; }");
        damage(&mut lowered.units[0]);
        lowered.units[0].verify(&lowered.program).unwrap_err().promise
    };
    fn replace(unit: &mut Unit, is_it: fn(&Op) -> bool, op: Op) {
        unit.insts.values_mut().find(|inst| is_it(&inst.op)).unwrap().op = op;
    }
    let never_locked = broken(|unit| replace(unit, |op| matches!(op, Op::MonitorEnter(_)), Op::Null));
    assert_eq!(never_locked, "the innermost bracket ends first");
    let unguarded = broken(|unit| unit.blocks.values_mut().skip(1).take(1).for_each(|block| block.handler = None));
    assert_eq!(unguarded, "every bracket ends on every way out");
    let mutable = broken(|unit| replace(unit, |op| matches!(op, Op::Binary(..)), Op::Length(Local::from_u32(1))));
    assert_eq!(mutable, "an operand keeps its value");
    let cut_off = broken(|unit| unit.blocks.values_mut().next().unwrap().terminator = Terminator::Fail);
    assert_eq!(cut_off, "every block can be reached");
}
