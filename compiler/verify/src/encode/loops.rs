//! A loop is proved by one round, from any state that its invariants allow.

use std::collections::{BTreeMap, BTreeSet};

use prfjc_diagnostics::{Code, Diagnostic, Span};
use prfjc_ir::{BlockId, Inst, Local, Op, ProofStep, TermId};
use prfjc_resolve::{Constant, Type};
use prfjc_syntax::ast::BinaryOp;

use super::{
    Encoder, Value,
    heap::{Cause, Change, Heap, Key, is_changed},
    term::Blame,
};
use crate::smt::{self, Sort};

#[derive(Default)]
pub struct Loop {
    /// Those from which the head can be reached again.
    pub blocks: BTreeSet<BlockId>,
    /// Set when the head has been run.
    frame: Option<Frame>,
}

#[derive(Clone)]
struct Frame {
    before: Heap,
    changes: Vec<Change>,
    /// The objects whose supplied `unpack` is undone at the head, so that their invariants outlast each round.
    repacked: Vec<Value>,
}

impl<'a> Encoder<'a> {
    pub(super) fn find_loops(&mut self) {
        let (unit, blocks) = (self.body.unit, &self.body.function.blocks);
        let mut predecessors = BTreeMap::<BlockId, Vec<BlockId>>::new();
        let (mut passed, mut back_edges) = (BTreeSet::new(), Vec::new());
        for &block in blocks {
            passed.insert(block);
            for next in unit.blocks[block].terminator.successors().chain(unit.blocks[block].handler) {
                predecessors.entry(next).or_default().push(block);
                back_edges.extend(passed.contains(&next).then_some((block, next)));
            }
        }
        for (last, head) in back_edges {
            let members = &mut self.body.loops.entry(head).or_default().blocks;
            members.insert(head);
            let mut pending = vec![last];
            while let Some(block) = pending.pop() {
                if members.insert(block) {
                    pending.extend(predecessors.get(&block).into_iter().flatten());
                }
            }
            if members.contains(&blocks[0]) {
                self.unsupported(self.location(unit.blocks[head].span), "a loop with two ways in");
            }
        }
    }

    fn invariants_at(&self, head: BlockId) -> Vec<(TermId, Span)> {
        let unit = self.body.unit;
        let invariant = |inst: &Inst| match &inst.op {
            Op::Proof(step) => {
                if let ProofStep::LoopInvariant(term) = **step {
                    Some((term, inst.span))
                } else {
                    None
                }
            }
            _ => None,
        };
        unit.blocks[head].insts.iter().map_while(|inst| invariant(&unit.insts[inst])).collect()
    }

    pub(super) fn prove_loop_invariant(&mut self, term: TermId, span: Span, when: &str) {
        let (predicate, scope) = self.in_body(term);
        let complaint = format!("the loop invariant may not hold {when}");
        self.prove_predicate(
            predicate,
            &scope,
            &Blame { code: Code::Invariant, location: self.location(span), complaint },
        );
    }

    /// Gives the number of instructions that it has dealt with.
    pub(super) fn enter_loop(&mut self) -> usize {
        let (unit, head) = (self.body.unit, self.body.block);
        let (invariants, span) = (self.invariants_at(head), unit.blocks[head].span);
        let ids = self.body.loops[&head].blocks.iter().flat_map(|&block| unit.blocks[block].insts.iter());
        let insts: Vec<&'a Inst> = ids.map(|id| &unit.insts[id]).collect();
        let mut repacked = self.supplied_objects();
        repacked.retain(|object| self.needs_packed_in(&insts, object));
        repacked.iter().for_each(|object| self.supply_pack(object, span, "before the loop"));
        invariants.iter().for_each(|&(term, span)| self.prove_loop_invariant(term, span, "on entry"));

        let mut changes = self.guess_changes(&insts);
        changes.extend(repacked.iter().map(|it| Change { object: Some(it.term.clone()), key: Some(Key::Packed) }));
        let frame = Frame { before: self.state.heap, changes: changes.clone(), repacked: repacked.clone() };
        self.havoc(Cause::Loop, changes);
        self.forget_variables(&insts);
        for &(term, _) in &invariants {
            let (predicate, scope) = self.in_body(term);
            self.assume_predicate(predicate, &scope);
        }
        self.body.loops.entry(head).or_default().frame = Some(frame);
        repacked.iter().for_each(|object| self.supply_unpack(object, span));
        invariants.len()
    }

    fn forget_variables(&mut self, insts: &[&Inst]) {
        for local in insts.iter().filter_map(|inst| inst.target).collect::<BTreeSet<_>>() {
            let Some(before) = self.state.locals.get(&local).cloned() else { continue };
            let after = self.unknown(self.body.unit.locals[local].ty).term;
            for (op, relation) in [(BinaryOp::Add, "<="), (BinaryOp::Sub, ">=")] {
                if insts.iter().filter(|inst| inst.target == Some(local)).all(|inst| self.is_step(inst, local, op)) {
                    self.assume(&format!("({relation} {before} {after})"));
                }
            }
            self.state.locals.insert(local, after);
        }
        if insts.iter().any(|inst| self.lets_this_escape(inst)) {
            let in_a_round = self.script.unknown("escaped", Sort::Bool);
            self.state.has_escaped = smt::or([&self.state.has_escaped, &in_a_round]);
        }
    }

    /// Whether `inst` is `counter = counter op n` for a constant `n` that is not negative.
    fn is_step(&self, inst: &Inst, counter: Local, op: BinaryOp) -> bool {
        let unit = self.body.unit;
        let Op::Copy(sum) = inst.op else { return false };
        let Some(&Op::Binary(found, before, step)) = unit.definition(sum) else { return false };
        found == op
            && [Type::INT, Type::LONG].contains(&unit.locals[counter].ty)
            && unit.locals[sum].ty == unit.locals[counter].ty
            && unit.locals[before].variable().is_none()
            && unit.locals[sum].variable().is_none()
            && matches!(unit.definition(before), Some(&Op::Copy(source)) if source == counter)
            && matches!(unit.definition(step), Some(Op::Constant(Constant::Int(0..))))
    }

    pub(super) fn repeat_loop(&mut self, head: BlockId) {
        let span = self.body.unit.blocks[head].span;
        let Some(frame) = self.body.loops[&head].frame.clone() else {
            return self.unsupported(self.location(span), "a loop with two ways in");
        };
        frame.repacked.iter().for_each(|object| self.supply_pack(object, span, "after a round of the loop"));
        for (term, span) in self.invariants_at(head) {
            self.prove_loop_invariant(term, span, "after a round");
        }
        let any = self.script.unknown("object", Sort::Int);
        let keys = [Key::Writable, Key::Packed, Key::Shared];
        let is_same = smt::and(keys.map(|key| smt::equal(&self.get_in(frame.before, key, &any), &self.get(key, &any))));
        let goal = smt::implies(&self.get_in(frame.before, Key::Writable, &any), &is_same);
        let message = "a round of this loop may share, give away, pack or unpack an object that was writable before it";
        self.prove(&goal, Code::Invariant, span, message.to_owned());
    }

    /// What a loop changes is guessed at its head, and the guess is proved here, at each change.
    pub(super) fn note_change(&mut self, object: &Value, key: Option<Key>, span: Span) {
        let around = self.body.loops.values().filter(|it| it.blocks.contains(&self.body.block));
        for frame in around.filter_map(|it| it.frame.clone()).collect::<Vec<_>>() {
            let was_writable = self.get_in(frame.before, Key::Writable, &object.term);
            let goal = smt::implies(&was_writable, &is_changed(&frame.changes, key, &object.term));
            let message = format!("`{}` may be an object that the loop around it is taken to leave alone", object.name);
            let failure = Diagnostic::error(Code::Invariant, self.location(span), message);
            self.prove_about(
                &goal,
                failure.with_help("reach it through a variable that is set before the loop"),
                vec![],
            );
        }
    }
}
