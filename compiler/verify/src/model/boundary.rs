//! Where other code uses verified classes, nothing checks that it keeps their contracts.

use prfjc_diagnostics::{Assumption, AssumptionKind, Code, Diagnostic};
use prfjc_ghost::Level;
use prfjc_ir::{CallOrigin, Op, Unit};

use super::Model;
use crate::Findings;

impl Model<'_> {
    pub fn check_boundary(&self, others: &prfjc_ir::Code, found: &mut Findings) {
        let program = self.program;
        others.units.values().for_each(|unit| self.check_uses(unit, found));
        for class in program.source_classes().filter(|&class| !self.is_verified(class)) {
            let base = program.ancestors(class).iter().find(|it| self.is_verified(it.class));
            if let (Some(base), Some(location)) = (base, program.class_location(class)) {
                let base = program.short_class_name(base.class);
                let message = format!("this extends the verified `{base}`, and is trusted to keep its contracts");
                found.assumptions.push(Assumption { location, kind: AssumptionKind::CallToUnproved, message });
            }
        }
    }

    fn check_uses(&self, unit: &Unit, found: &mut Findings) {
        let program = self.program;
        let is_proved = unit.functions.values().any(|it| self.ghosts.class(it.class).level == Level::Proved);
        for (id, inst) in &unit.insts {
            let location = unit.location(id);
            let (class, name) = match inst.op {
                Op::Read(place) | Op::Write(place, _) => match place.field() {
                    Some(field) if self.is_verified(program[field].class) => {
                        if is_proved && !program[field].is_final() {
                            let message = "proved code cannot use a mutable field of a verified class: call a method";
                            found.diagnostics.push(Diagnostic::error(Code::Unsupported, location, message));
                        }
                        (program[field].class, program[field].name)
                    }
                    _ => continue,
                },
                Op::Closure { method: Some(method), .. } => (program[method].class, program[method].name),
                _ => match inst.op.call().filter(|call| call.origin != CallOrigin::Implicit) {
                    Some(call) => (program[call.method].class, program[call.method].name),
                    None => continue,
                },
            };
            if self.is_verified(class) {
                let used = format!("{}.{}", program.class_name(class), program.text(name));
                let message = format!("code that is not verified uses `{used}`, and is trusted to keep its contract");
                found.assumptions.push(Assumption { location, kind: AssumptionKind::CallFromUnproved, message });
            }
        }
    }
}
