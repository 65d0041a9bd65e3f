//! What a method's declaration says: owners, effects and lock clauses.

use prfjc_diagnostics::Diagnostic;
use prfjc_resolve::{Annotation, Generic, Implicit, Member, MethodId};
use prfjc_syntax::{
    Ast, Name,
    ast::{self, Effects, ExprId, ExprKind, GhostKind, GhostWord, VarId},
};

use crate::{
    Ghosts, MethodSpec, ParamSpec,
    annotation::has_any,
    atomicity::prevailing,
    class::append,
    lock::Locks,
    owner::{may_have_owners, owners_in},
    place::Place,
    reader::{Reader, Reading},
};

/// A spec while the source or class file, and then the stub, add to it.
#[derive(Default)]
struct Draft {
    spec: MethodSpec,
    requires: Locks,
    acquires: Locks,
    releases: Locks,
}

impl Ghosts<'_> {
    pub(crate) fn read_method(&self, method: MethodId, reading: &mut Reading<'_>) -> MethodSpec {
        let (program, member) = (self.program, Member::Method(method));
        let listed = self.stub_method(method);
        let mut draft = Draft::default();
        // A method that is listed for the sake of an `@Assume` still promises what the one that it overrides does.
        let assume = [self.names.assume];
        if listed.is_none_or(|(stub, node)| has_any(stub.ast, stub.ast[node].modifiers.annotations, &assume)) {
            draft.spec = self.inherited(method).unwrap_or_default();
        }
        for annotation in self.own_annotations(member) {
            draft.annotate(&Place::new(self, program[method].class, Some(member)), &annotation, &mut reading.faults);
        }
        self.read_source_method(method, &mut draft, reading);
        if let Some((stub, node)) = listed {
            let node = &stub.ast[node];
            self.read_stub(stub, Some(member), Some(node), reading, |reader| {
                draft.declare(reader, method, node);
                draft.declare_params(reader, &stub.ast[node.params]);
                for annotation in reader.scope.annotations(node.modifiers.annotations) {
                    draft.annotate(&reader.place, &annotation, reader.faults);
                }
                reader.mark_method(node, &mut draft.spec);
            });
        }
        self.mark_from_class(method, &mut draft.spec);
        draft.finish()
    }

    fn read_source_method(&self, method: MethodId, draft: &mut Draft, reading: &mut Reading<'_>) {
        let program = self.program;
        let Some(class) = program[program[method].class].declaration else { return };
        if let Some(Implicit::Accessor(component)) = program[method].implicit {
            draft.spec.result = self.field(component).ty.clone();
        }
        let ast = program.ast(class.file);
        let (node, params) = (program[method].declaration.map(|at| &ast[at.node]), program.parameters(method));
        if node.is_some_and(|node| may_say_something(ast, node)) || params.iter().any(|&var| has_ghost_type(ast, var)) {
            let place = Place::new(self, program[method].class, Some(Member::Method(method)));
            self.read_source(place, reading, |reader| {
                node.into_iter().for_each(|node| draft.declare(reader, method, node));
                draft.declare_params(reader, params);
            });
        }
    }
}

fn may_say_something(ast: &Ast, node: &ast::Method) -> bool {
    let bounds = ast[node.type_params].iter().flat_map(|param| &ast[param.bounds]);
    !node.modifiers.ghost.is_empty()
        || node.receiver.is_some()
        || owners_in(ast, node.type_params).next().is_some()
        || node.result.iter().chain(bounds).any(|&ty| may_have_owners(ast, ty))
}

fn has_ghost_type(ast: &Ast, var: VarId) -> bool {
    ast[var].ty.is_some_and(|ty| ast[ty].effects != Effects::default() || may_have_owners(ast, ty))
}

impl MethodSpec {
    /// Makes room for all of the `arity` parameters.
    pub(crate) fn param_mut(&mut self, index: usize, arity: usize) -> &mut ParamSpec {
        if self.params.is_empty() {
            self.params = vec![ParamSpec::default(); arity].into();
        }
        &mut self.params[index]
    }
}

impl Draft {
    fn annotate(&mut self, place: &Place<'_>, annotation: &Annotation, faults: &mut Vec<Diagnostic>) {
        let names = &place.ghosts.names;
        // The Checker Framework's `@GuardedBy({})` is about the result, and asks for nothing.
        if [names.guarded_by, names.holding].contains(&annotation.name) && !annotation.value().is_empty() {
            self.requires.add_strings(place, annotation, faults);
        }
    }

    fn declare(&mut self, reader: &mut Reader<'_>, method: MethodId, node: &ast::Method) {
        let (ast, ghosts, spec) = (reader.ast, reader.place.ghosts, &mut self.spec);
        if owners_in(ast, node.type_params).next().is_some() {
            reader.check_owner_params(Generic::Method(method), node.type_params);
            spec.owner_params = ghosts.owner_names(Generic::Method(method)).into_boxed_slice();
        }
        append(&mut spec.bounds, reader.where_bounds(node.modifiers.ghost));
        append(&mut spec.type_bounds, reader.type_bounds(node.type_params, &ghosts.program[method].type_params));
        if let Some(result) = node.result.map(|ty| reader.written_type(ty)).filter(|ty| !ty.is_blank()) {
            spec.result = result;
        }
        if let Some(receiver) = node.receiver {
            declare_param(reader, receiver, &mut spec.receiver);
        }
        spec.atomicity = prevailing(spec.atomicity.take(), reader.atomicity(node.modifiers.ghost));
        for ghost in &ast[node.modifiers.ghost] {
            match ghost.kind {
                GhostKind::Word(GhostWord::Pure) => spec.is_pure = true,
                // These are predicates, which are lowered with the contracts.
                GhostKind::Requires(_) if ghosts.is_verified(ghosts.program[method].class) => {}
                GhostKind::Requires(locks) => {
                    // Every thread holds `thisThread`.
                    let is_needed = |&lock: &ExprId| !matches!(ast[lock].kind, ExprKind::Name(Name::THIS_THREAD));
                    self.requires.add_exprs(reader, &ast[locks].iter().copied().filter(is_needed).collect::<Vec<_>>());
                }
                GhostKind::Acquires(locks) => self.acquires.add_exprs(reader, &ast[locks]),
                GhostKind::Releases(locks) => self.releases.add_exprs(reader, &ast[locks]),
                _ => {}
            }
        }
    }

    fn declare_params(&mut self, reader: &mut Reader<'_>, params: &[VarId]) {
        for (index, &var) in params.iter().enumerate() {
            let mut param = self.spec.param(index).cloned().unwrap_or_default();
            declare_param(reader, var, &mut param);
            if param != ParamSpec::default() {
                *self.spec.param_mut(index, params.len()) = param;
            }
        }
    }

    fn finish(self) -> MethodSpec {
        let Self { mut spec, requires, acquires, releases } = self;
        spec.has_invalid_guard |= requires.has_invalid || acquires.has_invalid || releases.has_invalid;
        if requires.is_written {
            spec.requires = Some(requires.names.into());
        }
        if acquires.is_written || releases.is_written {
            (spec.acquires, spec.releases) = (acquires.names.into(), releases.names.into());
        }
        spec
    }
}

fn declare_param(reader: &mut Reader<'_>, var: VarId, param: &mut ParamSpec) {
    let Some(ty) = reader.ast[var].ty else { return };
    let effects = reader.ast[ty].effects;
    param.no_escape |= effects.no_escape;
    param.no_write |= effects.no_write;
    let written = reader.written_type(ty);
    if !written.is_blank() {
        param.ty = written;
    }
}
