//! Locks and their levels, `wait`, `read` blocks and class initialization.

use prfjc_diagnostics::{Code, Diagnostic, Span};
use prfjc_ir::{Builtin, Local, TermId};
use prfjc_resolve::ClassId;

use super::{
    Encoder, LEVEL, Value,
    heap::{Cause, Change, Heap, Key, OBJECT},
    packing::is_among,
};
use crate::smt::{self, Sort};

/// A lock or a `read` block that has been entered.
#[derive(Clone)]
pub struct Hold {
    pub object: Value,
    /// For a `read` block, the heap before it.
    pub reads_since: Option<Heap>,
    /// The object is unpacked for the length of the section.
    pub is_supplied: bool,
}

impl Encoder<'_> {
    fn locks(&self) -> impl Iterator<Item = &String> {
        self.state.holds.iter().filter(|hold| hold.reads_since.is_none()).map(|hold| &hold.object.term)
    }

    pub(super) fn holds_no_locks(&self) -> String {
        if self.locks().next().is_none() { "unlocked" } else { smt::FALSE }.to_owned()
    }

    pub(super) fn is_lockable(&self, object: &str) -> String {
        let below_own = self.locks().map(|held| format!("(< (level {object}) (level {held}))"));
        smt::and(below_own.chain([is_below_callers(object)]))
    }

    /// True of each lock that the thread holds.
    pub(super) fn may_be_locked(&self, object: &str) -> String {
        smt::or(self.locks().map(|held| smt::equal(object, held)).chain([smt::not(&is_below_callers(object))]))
    }

    pub(super) fn lock(&mut self, monitor: Local, span: Span) {
        let object = self.dereference(monitor);
        let is_lockable = self.is_lockable(&object.term);
        match object.class {
            Some(class) => self.provided(&is_lockable, |this| this.assume_initialized(class)),
            None => self.prove_state(&object, Key::Shared, span, "cannot be locked"),
        }
        let message = format!("`{}` may not be below every lock that the thread holds", object.name);
        let help = "locks are taken from the higher level down; a method says what it needs by `requires lockable(…)`";
        self.prove_about(
            &is_lockable,
            Diagnostic::error(Code::LockOrder, self.location(span), message).with_help(help),
            vec![],
        );
        self.prove_state(&object, Key::Shared, span, "cannot be locked");

        self.havoc(Cause::Interference, Vec::new());
        let is_own = self.body.function.this == Some(monitor) || object.class == Some(self.body.function.class);
        let is_supplied = self.supplies && is_own && !self.layers(&object).is_empty();
        self.state.holds.push(Hold { object: object.clone(), reads_since: None, is_supplied });
        let is_packed = self.get(Key::Packed, &object.term);
        self.assume(&is_packed);
        self.set(Key::Writable, &object.term, smt::TRUE);
        if is_supplied {
            self.supply_unpack(&object, span);
        }
    }

    /// Leaves the innermost lock or `read` block, which was entered at `entry`.
    pub(super) fn leave(&mut self, entry: Span) {
        let Some(Hold { object, reads_since, is_supplied }) = self.state.holds.last().cloned() else { return };
        if let Some(before) = reads_since {
            let (viewed, writable) =
                (self.get_in(before, Key::Viewed, OBJECT), self.get_in(before, Key::Writable, OBJECT));
            self.set_where(Key::Viewed, smt::TRUE, &viewed);
            self.set(Key::Writable, &object.term, &writable);
        } else {
            let statement = self.body.unit.blocks[self.body.block].span;
            let exit = if statement.contains(entry) { Span::new(statement.end - 1, statement.end) } else { statement };
            if is_supplied {
                self.supply_pack(&object, exit, "when the lock is released");
            }
            self.prove_state(&object, Key::Writable, exit, "cannot be unlocked");
            self.prove_state(&object, Key::Packed, exit, "cannot be unlocked");
            self.set(Key::Writable, &object.term, smt::FALSE);
        }
        self.state.holds.pop();
    }

    pub(super) fn read_block(&mut self, term: TermId, span: Span) {
        let object = self.subject(term, span);
        if let Some(class) = object.class {
            self.initialize_class(class, span);
        }
        let is_readable = self.is_readable(&object.term);
        self.prove(&is_readable, Code::UnprotectedAccess, span, format!("`{}` may not be readable here", object.name));
        self.prove_state(&object, Key::Packed, span, "cannot be opened for reading");
        self.open_for_reading(object, smt::TRUE);
    }

    /// On the paths where `condition` holds, the object and its reps are readable and not writable.
    pub(super) fn open_for_reading(&mut self, object: Value, condition: &str) {
        self.describe(&object);
        let (before, layers) = (self.state.heap, self.layers(&object));
        let opened = smt::or([smt::equal(OBJECT, &object.term), is_among(&self.reps(&object, &layers))]);
        self.set_where(Key::Viewed, &smt::and([condition, &opened]), smt::TRUE);
        self.set_where(Key::Writable, &smt::and([condition, &smt::equal(OBJECT, &object.term)]), smt::FALSE);
        self.state.holds.push(Hold { object, reads_since: Some(before), is_supplied: false });
    }

    pub(super) fn prove_locked(&mut self, object: &Value, span: Span) {
        self.describe(object);
        let has_access = smt::or([Key::Writable, Key::Viewed].map(|key| self.get(key, &object.term)));
        let goal = smt::and([self.get(Key::Shared, &object.term), has_access]);
        self.prove(&goal, Code::ObjectState, span, format!("`{}` may not be locked here", object.name));
    }

    /// Gives the objects whose supplied `unpack` it has undone.
    pub(super) fn wait(&mut self, object: &Value, span: Span) -> Vec<Value> {
        self.prove_locked(object, span);
        let repacked = self.pack_for_call(std::slice::from_ref(object), span);
        self.prove_state(object, Key::Writable, span, "cannot be waited on");
        self.prove_state(object, Key::Packed, span, "cannot be waited on");
        let is_alone = smt::and(self.locks().map(|held| smt::equal(held, &object.term)).chain(["unlocked".to_owned()]));
        let message = format!("the thread may hold another lock while it waits on `{}`", object.name);
        let failure = Diagnostic::error(Code::LockOrder, self.location(span), message);
        self.prove_about(
            &is_alone,
            failure.with_help("a method that waits takes the lock itself, and `requires no_locks()`"),
            vec![],
        );
        self.note_change(object, None, span);
        self.havoc(Cause::Interference, vec![Change { object: Some(object.term.clone()), key: None }]);
        repacked
    }

    pub(super) fn level(&mut self, id: TermId) -> String {
        let (term, scope) = self.in_body(id);
        // A level is fixed when its object is shared. A bound on it before then could contradict that.
        for object in term.parts().into_iter().filter_map(|part| part.operand_of(Builtin::Level)) {
            let value = self.object(object, &scope);
            if value.class.is_none() {
                self.prove_state(&value, Key::Shared, object.location().span, "has no level");
            }
        }
        let level = self.term(term, &scope);
        if level.ty != LEVEL {
            self.unsupported(term.location(), "a value that is no lock level");
        }
        level.term
    }

    pub(super) fn level_between(&mut self, lower: &[TermId], upper: &[TermId], span: Span) -> String {
        let [lower, upper] = [lower, upper].map(|terms| terms.iter().map(|&it| self.level(it)).collect::<Vec<_>>());
        let is_ordered =
            smt::and(lower.iter().flat_map(|low| upper.iter().map(move |high| format!("(< {low} {high})"))));
        self.prove(
            &is_ordered,
            Code::LockOrder,
            span,
            "the lower levels may not all be below the upper ones".to_owned(),
        );
        let level = self.script.unknown("level", Sort::Real);
        lower.iter().for_each(|low| self.assume(&format!("(< {low} {level})")));
        upper.iter().for_each(|high| self.assume(&format!("(< {level} {high})")));
        level
    }

    /// A use of a class may run its initializer or wait for it (JLS 12.4.2), which is like taking its lock.
    pub(super) fn initialize_class(&mut self, class: ClassId, span: Span) {
        self.each_initialization(class, |this, object, is_safe| {
            let message = format!("this may initialize `{}`, which may not be below every lock held", object.name);
            let failure = Diagnostic::error(Code::LockOrder, this.location(span), message);
            this.prove_about(
                is_safe,
                failure.with_help(format!("add `requires lockable({})`", object.name)),
                Vec::new(),
            );
        });
    }

    /// On entry to a static method or a constructor, whose caller has initialized the class.
    pub(super) fn assume_class_in_use(&mut self, class: ClassId) {
        self.each_initialization(class, |this, _, is_safe| this.assume(is_safe));
    }

    /// `establish` gets the class and each superclass with static state, and the condition under which it may be used.
    fn each_initialization(&mut self, class: ClassId, establish: impl Fn(&mut Self, &Value, &str)) {
        let (model, program) = (self.model, self.program);
        let mut is_begun = smt::FALSE.to_owned();
        let classes = std::iter::successors(Some(class), |&class| program.superclass(class));
        for class in classes.take(program.ancestors(class).len()).filter(|&it| model.has_static_state(it)) {
            let object = self.class_object(class);
            let is_lockable = self.is_lockable(&object.term);
            is_begun = smt::or([is_begun, self.get(self.sharing_of(class), &object.term), self.is_initializing(class)]);
            establish(self, &object, &smt::or([&is_lockable, &is_begun]));
            self.provided(&is_lockable, |this| this.assume_initialized(class));
        }
    }

    /// Whether this thread is inside the class's static initializer.
    pub(super) fn is_initializing(&mut self, class: ClassId) -> String {
        self.script.function_for(format!("initializing {}", class.index()), &[], Sort::Bool)
    }

    fn assume_initialized(&mut self, class: ClassId) {
        let (object, mark) = (self.class_object(class), self.sharing_of(class));
        let is_shared = self.get(mark, &object.term);
        self.assume(&is_shared);
        self.describe(&object);
    }

    pub(super) fn sharing_of(&self, class: ClassId) -> Key {
        if self.model.is_static_immutable(class) { Key::Immutable } else { Key::Shared }
    }
}

fn is_below_callers(object: &str) -> String {
    format!("(or unlocked (< (level {object}) floor))")
}
