//! Where code with no proof meets proved code, the promise rests on an assumption.

use prfjc_diagnostics::{Assumption, AssumptionKind, Location};
use prfjc_ghost::Level;
use prfjc_ir::{CallOrigin, FunctionKind, Op, UnitId};
use prfjc_resolve::ClassId;

use super::Verifier;
use crate::{Findings, declared::Declared, ty::Ty};

pub fn uses_by_unproved_code(declared: &Declared<'_>, id: UnitId) -> Findings {
    let (unit, program, mut findings) = (&declared.code[id], declared.program, Findings::default());
    if declared.level(declared.class_of_unit(id)) != Level::Plain {
        return findings;
    }
    let mut assume = |location, kind, message| findings.assumptions.push(Assumption { location, kind, message });
    for (inst, it) in &unit.insts {
        let used = match it.op {
            Op::Read(place) | Op::Write(place, _) => place
                .field()
                .filter(|&field| declared.is_proved(program[field].class))
                .filter(|&field| !program[field].is_final() || *declared.field_type(field) != Ty::Free)
                .map(|field| program.field_name(field)),
            Op::Closure { method: Some(method), .. } if declared.is_proved(program[method].class) => {
                let message = format!(
                    "this implements the proved `{}` with code that is not proved",
                    program.method_name(method)
                );
                assume(unit.location(inst), AssumptionKind::CallToUnproved, message);
                None
            }
            _ => it
                .op
                .call()
                .filter(|call| declared.is_proved(program[call.method].class) && call.origin != CallOrigin::Implicit)
                .map(|call| program.method_name(call.method)),
        };
        if let Some(used) = used {
            let message =
                format!("code that is not proved uses `{used}`, and is trusted to keep to its owners and locks");
            assume(unit.location(inst), AssumptionKind::CallFromUnproved, message);
        }
    }
    for function in unit.functions.values() {
        let FunctionKind::Method(method) = function.kind else { continue };
        if let Some(&base) =
            declared.calls().overridden(method).iter().find(|&&base| declared.is_proved(program[base].class))
        {
            let message =
                format!("this overrides the proved `{}` with code that is not proved", program.method_name(base));
            assume(function.span.in_file(unit.file), AssumptionKind::CallToUnproved, message);
        }
    }
    findings
}

impl Verifier<'_> {
    pub(super) fn trust_in_supertypes(&mut self, class: ClassId, location: Location) {
        let (declared, program) = (self.declared, self.declared.program);
        let bases = program.supertypes(class).iter().filter_map(|&ty| program.class_of(ty));
        for base in bases {
            let spec = declared.ghosts.class(base);
            let has_members = !program.methods(base).is_empty();
            let message = match spec.level {
                Level::Plain | Level::Unknown if has_members => {
                    "is not proved, and is trusted to call the overrides under the root locks of their receivers and arguments"
                }
                Level::Stubbed if spec.immutable && !declared.is_stateless(class) => {
                    "is taken to be immutable, so what is known by that type alone needs no lock"
                }
                _ => continue,
            };
            let message = format!("`{}` {message}", program.short_class_name(base));
            self.findings.assumptions.push(Assumption { location, kind: AssumptionKind::CallFromUnproved, message });
        }
    }
}
