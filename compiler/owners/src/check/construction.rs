//! Until other threads can know an object or a class, its constructors and initializers use it with no lock.

use prfjc_flow::{InstRef, Use};
use prfjc_ghost::{Root, Step};
use prfjc_ir::{FunctionKind, InstId, Op, Path, Place};
use prfjc_resolve::{ClassId, FieldId};

use super::{At, Checker};
use crate::{
    Rule,
    declared::can_repeat,
    roots::{Chain, Roots},
};

impl Checker<'_> {
    pub(super) fn is_initializing(&self, here: At, class: ClassId) -> bool {
        self.points_of(here).any(|(function, _)| {
            let function = &self.unit.functions[function];
            function.kind == FunctionKind::StaticInit && function.class == class
        })
    }

    /// Another thread waits for the initializer before it uses a static, but not before it uses an object that it is
    /// given, and it can lock the class at any time.
    pub(super) fn gives_away_part_of(&self, class: ClassId) -> bool {
        let unit = self.declared.code.static_init(class).map(|it| it.unit);
        let Some((id, subject)) = unit.and_then(|id| Some((id, self.analysis.subject(id)?))) else { return false };
        let roots = Roots { paths: self.declared.paths(id), types: &subject.typed.types, ..self.roots };
        *subject.gives_away_parts.get_or_init(|| Self::gives_away_part(roots, class))
    }

    /// `roots` are those of the class's initializer.
    fn gives_away_part(roots: Roots<'_>, class: ClassId) -> bool {
        let declared = roots.declared;
        let (unit, root) = (roots.paths.unit, Some(Path::new(Root::Class(class))));
        let is_part = |local| roots.chain_above(roots.types[local].first()).last() == root;
        let is_sent = |local| declared.uses().local(roots.paths.id, local).contains(Use::THREAD);
        let is_published = |op: &Op| match *op {
            Op::Write(Place::Static(field), value) => declared.program[field].class != class && is_part(value),
            _ => false,
        };
        unit.locals.keys().any(|local| is_sent(local) && is_part(local))
            || unit.insts.values().any(|inst| is_published(&inst.op))
    }

    /// No other thread can know `this`, or what it or its guards own, before it escapes.
    pub(super) fn is_under_construction(&self, here: At, chain: &Chain) -> bool {
        self.points_of(here).any(|(function, inst)| {
            let (data, Some(construction)) = (&self.unit.functions[function], &self.frame(function).construction)
            else {
                return false;
            };
            let is_own = |link: &Path| link.root == Root::This(data.class) && self.is_made_with_this(link, inst);
            // A call may let `this` out, and go on to use it.
            let escapes_here = construction.escape() == Some(InstRef { unit: self.roots.paths.id, inst })
                && self.unit.insts[inst].op.call().is_some();
            let has_escaped = construction.escape_before(inst).is_some() || escapes_here;
            !(has_escaped && self.is_on(Rule::ConstructionEnds)) && chain.links.iter().any(is_own)
        })
    }

    /// `this` itself, or an object that is made for one of its final fields and has not got out on its own.
    fn is_made_with_this(&self, link: &Path, inst: InstId) -> bool {
        match link.split_last() {
            None => true,
            Some((this, Step::Field(field))) => {
                this.as_root().is_some() && self.declared.is_made_for(field) && !self.may_be_out(field, inst)
            }
            Some(_) => false,
        }
    }

    fn may_be_out(&self, field: FieldId, now: InstId) -> bool {
        let (declared, unit) = (self.declared, self.unit);
        let is_later = |read: InstRef| {
            read.unit == self.roots.paths.id
                && unit.function_of(read.inst) == unit.function_of(now)
                && read.inst > now
                && unit.functions[unit.function_of(now)].this.is_some_and(|this| !can_repeat(unit, now, this))
        };
        let may_have_run = |read: InstRef| {
            let reader = &declared.code[read.unit];
            let mut around = reader.enclosing_functions(reader.function_of(read.inst));
            around.any(|it| declared.constructs(&reader.functions[it]))
                || self.constructors_call_methods(unit.functions[unit.function_of(now)].class)
        };
        let lets_out = |uses: Use| uses.intersects(Use::THREAD | Use::ESCAPES | Use::RETURNED);
        declared.uses().field_reads(field).any(|(read, uses)| lets_out(uses) && !is_later(read) && may_have_run(read))
    }

    /// Whether a constructor or initializer passes `this` to any code but that of other constructors of it.
    fn constructors_call_methods(&self, class: ClassId) -> bool {
        let (program, code) = (self.declared.program, self.declared.code);
        let bodies = program.ancestors(class).iter().flat_map(|ancestor| {
            let constructors = program.constructors(ancestor.class).iter().filter_map(|&it| code.method(it));
            constructors.chain(code.instance_init(ancestor.class))
        });
        bodies.into_iter().any(|body| {
            let (unit, this) = (&code[body.unit], code[body].this);
            unit.insts.values().any(|inst| match &inst.op {
                Op::Call(call) if program[call.method].is_constructor() => false,
                op @ (Op::Call(_) | Op::New { .. }) => op.operands(unit).any(|it| Some(it) == this),
                _ => false,
            })
        })
    }
}
