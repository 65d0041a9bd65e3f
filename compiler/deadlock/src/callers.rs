//! The locks under which a function is always called.

use prfjc_flow::InstRef;
use prfjc_ir::{FunctionKind, FunctionRef, Path, Root};
use prfjc_locks::{Hold, Schedule};
use prfjc_resolve::MethodId;
use prfjc_syntax::ast::Flags;

use crate::{Analysis, edge::Taken, sources::is_own_code, value::Frame};

/// How far up the callers are followed, and how many there may be on each level.
const MAX_LEVELS: u8 = 3;
const MAX_CALLERS: usize = 24;

impl Analysis<'_> {
    /// Those that it holds on entry have names in its own terms, and those of further callers none.
    pub(crate) fn held_by_callers(&self, function: FunctionRef) -> Vec<Taken> {
        let (frame, start) = (Frame::first(function), self.start_of(function));
        let on_entry = self.locksets.on_entry(function).into_iter().filter(|held| held.kind != Hold::Required);
        let mut held: Vec<Taken> =
            on_entry.filter_map(|held| Some(self.taken(&frame, &held.path, held.kind, start?))).collect();
        held.extend(self.common_to_callers(function, MAX_LEVELS));
        held
    }

    fn common_to_callers(&self, function: FunctionRef, levels: u8) -> Vec<Taken> {
        let mut common: Option<Vec<Taken>> = None;
        for at in
            self.all_callers(function).into_iter().filter(|&at| levels > 0 && self.flow.function_of(at) != function)
        {
            let frame = Frame { shares_names: false, ..Frame::first(self.flow.function_of(at)) };
            let mut here: Vec<Taken> = self.taken_before(&frame, at.inst).collect();
            here.extend(self.common_to_callers(frame.function, levels - 1));
            let common = common.get_or_insert_with(|| here.clone());
            common.retain(|held| here.iter().any(|it| self.is_same_kind(it, held)));
            if common.is_empty() {
                break;
            }
        }
        common.unwrap_or_default()
    }

    /// None if there may be others, or if they are many.
    pub(crate) fn all_callers(&self, function: FunctionRef) -> Vec<InstRef> {
        let (calls, FunctionKind::Method(method)) = (self.flow.calls(), self.flow.code[function].kind) else {
            let Schedule::Now { call } = self.locksets.schedule(function) else { return Vec::new() };
            return vec![InstRef { unit: function.unit, inst: call }];
        };
        let bases = calls.overridden(method);
        let is_callback =
            !bases.is_empty() && bases.iter().all(|&base| is_own_code(self.flow, self.flow.program[base].class));
        if !is_callback && (!bases.is_empty() || self.is_exported(method)) {
            return Vec::new();
        }
        let callers = std::iter::once(&method).chain(bases).flat_map(|&it| calls.callers(it));
        Some(callers.copied().take(MAX_CALLERS + 1).collect::<Vec<_>>())
            .filter(|all| all.len() <= MAX_CALLERS)
            .unwrap_or_default()
    }

    fn is_exported(&self, method: MethodId) -> bool {
        let program = self.flow.program;
        let classes = program.enclosing_classes(program[method].class).map(|class| program[class].flags);
        classes
            .chain([program[method].flags])
            .all(|flags| flags.contains(Flags::PUBLIC) || flags.contains(Flags::PROTECTED))
    }

    /// A library class most of whose methods are synchronized calls its protected hooks from those.
    pub(crate) fn lock_of_library(&self, frame: &Frame) -> Option<Taken> {
        let (flow, program, function) = (self.flow, self.flow.program, &self.flow.code[frame.function]);
        let FunctionKind::Method(method) = function.kind else { return None };
        let is_hook = |base: &&MethodId| {
            program[**base].declaration.is_none() && program[**base].flags.contains(Flags::PROTECTED)
        };
        let base = flow.calls().overridden(method).iter().find(is_hook)?;
        let flags = program
            .methods(program[*base].class)
            .iter()
            .map(|&it| program[it].flags)
            .filter(|it| it.contains(Flags::PUBLIC));
        let balance: i32 = flags.map(|flags| if flags.contains(Flags::SYNCHRONIZED) { 1 } else { -1 }).sum();
        let start = self.start_of(frame.function).filter(|_| balance > 0)?;
        Some(self.taken(frame, &Path::new(Root::This(function.class)), Hold::Monitor, start))
    }

    fn start_of(&self, function: FunctionRef) -> Option<InstRef> {
        let inst = self.flow.code[function.unit].insts_of(function.function).next()?;
        Some(InstRef { unit: function.unit, inst })
    }
}
