//! Verified classes: the examples, and what the command does with its solver.

use crate::examples::copy_of;
use crate::sandbox::Sandbox;

const GAP: &str = "verified class Gap {
    static int of(int a, int b) requires a == 2 && b == 5 ensures result != 0 && result >= 0 { return a - b; }
}";

fn assert_is_verified_and_runs(example: &str, main_class: &str) {
    let sandbox = copy_of(&format!("verified/{example}"));
    sandbox.prfjc(&format!("{main_class}.prfj -o out")).accepted().says("proved 1 of 1 class");
    sandbox.javac("out", "-Xlint:all -Werror");
    assert_eq!(sandbox.java(main_class), sandbox.read("expected-output.txt"));
}

#[test]
fn the_chat() {
    assert_is_verified_and_runs("chat", "Chat");
}

#[test]
fn the_directory() {
    assert_is_verified_and_runs("directory", "Directory");
}

#[test]
fn the_producer_and_consumer() {
    assert_is_verified_and_runs("producer-consumer", "ProducerConsumer");
}

#[test]
fn the_philosophers() {
    assert_is_verified_and_runs("philosophers", "Philosophers");
}

#[test]
fn a_failure_names_its_conjunct_and_gives_values() {
    let run = Sandbox::with(&[("Gap.prfj", GAP)]).prfjc("check Gap.prfj --format long").rejected();
    run.says("may not hold: `result >= 0`").says("for example, when result = -3, a = 2, b = 5");
}

#[test]
fn a_missing_or_broken_solver_is_an_error() {
    let sandbox = Sandbox::with(&[("Empty.prfj", "verified class Empty {}")]);
    sandbox.prfjc("check Empty.prfj --solver no-such-solver").rejected().says("pip install z3-solver");
    sandbox.prfjc("check Empty.prfj --solver true").rejected().says("does not run as a solver");
}

#[test]
fn other_classes_need_no_solver() {
    Sandbox::with(&[("Empty.prfj", "class Empty {}")]).prfjc("check Empty.prfj --solver no-such-solver").accepted();
}

#[test]
fn the_queries_are_printed() {
    let run = Sandbox::with(&[("Gap.prfj", GAP)]).prfjc("check Gap.prfj --emit smt").rejected();
    assert!(run.stdout.contains("; Gap.of\n(reset)") && run.stdout.contains("(check-sat)"));
}
