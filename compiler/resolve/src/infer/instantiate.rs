//! The types of a method at one use, and of the function that an interface type stands for.

use prfjc_syntax::Name;

use super::Solver;
use crate::{Function, Invocation, MethodId, Program, Receiver, Substitution, Type, TypeVarId, Types, Wildcard};

/// What decides a method's types at one use, apart from its arguments.
#[derive(Clone)]
pub(crate) struct Callee {
    /// The type that has the method as a member, or that the constructor makes.
    pub site: Type,
    /// As written; empty if they are to be inferred.
    pub type_args: Types,
    /// The arguments of `site` are to be inferred.
    pub is_diamond: bool,
}

impl Callee {
    pub fn on(site: Type) -> Self {
        Self { site, type_args: Types::new(), is_diamond: false }
    }
}

impl Solver<'_> {
    /// With a new inference variable for each type argument that is not given (JLS 18.5.1).
    pub fn instantiate(&mut self, callee: &Callee, id: MethodId) -> Invocation {
        let site = if callee.is_diamond { self.diamond(callee.site) } else { callee.site };
        let type_params = &self.program[id].type_params;
        let mut substitution = self.program.method_substitution(site, id);
        let mut type_args = Types::new();
        if !type_params.is_empty() && !substitution.erases {
            let is_given = callee.type_args.len() == type_params.len();
            type_args = if is_given { callee.type_args.clone() } else { self.new_variables(type_params.len()) };
            substitution.extend(type_params, &type_args);
            if !is_given {
                self.add_declared_bounds(type_params, &type_args, &substitution);
            }
        }
        Invocation { type_args, ..self.program.invocation(site, id, &substitution) }
    }

    /// The class type with a new inference variable for each of its own parameters.
    pub fn diamond(&mut self, ty: Type) -> Type {
        let program = self.program;
        let Some(class) = program.as_class(ty) else { return ty };
        let type_params = &program[class.class].type_params;
        let args = self.new_variables(type_params.len());
        let inferred = program.nested_type(class.class, &args, class.outer);
        self.add_declared_bounds(type_params, &args, &program.substitution_of(inferred));
        inferred
    }

    fn add_declared_bounds(&mut self, params: &[TypeVarId], variables: &[Type], substitution: &Substitution) {
        let program = self.program;
        for (&param, &variable) in params.iter().zip(variables) {
            let bound = program.substitute(program.bound(param), substitution);
            self.constrain(|solver| solver.subtype(variable, bound));
        }
    }

    /// The function type for a lambda whose parameters have these declared types (JLS 18.5.3).
    pub fn function_with_params(&mut self, target: Type, params: &[Type]) -> Option<Function> {
        let program = self.program;
        let Some(class) = program.as_class(target).filter(|_| program.has_wildcard_args(target)) else {
            return program.function_type(target);
        };
        let mark = self.mark();
        let variables = self.new_variables(class.args.len());
        let open = program.function_type(program.nested_type(class.class, &variables, class.outer))?;
        self.constrain(|solver| solver.all_same(&open.params, params));
        let inferred = |(&variable, &arg)| Some(self.apply(variable)).filter(|&ty| ty != variable).unwrap_or(arg);
        let args: Types = variables.iter().zip(class.args).map(inferred).collect();
        self.roll_back(mark);
        program.function_type(program.nested_type(class.class, &args, class.outer))
    }
}

impl Program {
    pub(crate) fn method_substitution(&self, site: Type, method: MethodId) -> Substitution {
        if self[method].is_static() {
            Substitution::default()
        } else {
            self.member_substitution(site, self[method].class)
        }
    }

    /// With no receiver, type arguments or packing of arguments.
    pub(crate) fn invocation(&self, site: Type, id: MethodId, substitution: &Substitution) -> Invocation {
        let (method, signature) = (&self[id], self.signature(id));
        let is_of_object = self[method.class].erased == self.known.object;
        let result = match method.name {
            Name::INIT => site,
            // JLS 10.7
            Name::CLONE if is_of_object && self.element_type(site).is_some() => site,
            // JLS 4.3.2
            Name::GET_CLASS if is_of_object => self.class_object(self.extending(self.erasure(site))),
            _ => self.substitute(signature.result, substitution),
        };
        let params = signature.params.iter().map(|&param| self.substitute(param, substitution)).collect();
        Invocation { method: id, type_args: Types::new(), params, result, is_varargs: false, receiver: Receiver::None }
    }

    /// `Class<arg>`
    pub(crate) fn class_object(&self, arg: Type) -> Type {
        self.as_class(self.known.class).map_or(Type::ERROR, |class| self.class_type(class.class, &[arg]))
    }

    /// The call of an instance method with no arguments that the language makes on a value of type `ty`: `iterator`,
    /// `close`, `toString`, a record's accessor.
    pub fn hidden_call(&self, ty: Type, name: Name) -> Option<Invocation> {
        let site = self.site(ty);
        let mut methods = self.methods_of_type(site, name);
        methods.retain(|&mut method| self[method].arity == 0 && !self[method].is_static());
        let method = self.preferred_method(&methods, site)?;
        let mut solver = Solver::new(self);
        let mut invocation = solver.instantiate(&Callee::on(site), method);
        solver.solve_invocation(&mut invocation);
        Some(Invocation { receiver: Receiver::Explicit, ..invocation })
    }

    /// JLS 9.9. `None` unless the type is a functional interface, or an intersection with one.
    pub fn function_type(&self, target: Type) -> Option<Function> {
        let (target, method) = self.conjuncts(target).into_iter().find_map(|part| {
            let method = self.functional_method(self.as_class(part)?.class)?;
            Some((self.without_wildcards(part), method))
        })?;
        let Invocation { params, result, .. } =
            self.invocation(target, method, &self.method_substitution(target, method));
        Some(Function { target, method, params, result })
    }

    fn without_wildcards(&self, ty: Type) -> Type {
        let Some(class) = self.as_class(ty).filter(|_| self.has_wildcard_args(ty)) else { return ty };
        let ground = |(&arg, &param): (&Type, &TypeVarId)| {
            let declared = Some(self.bound(param)).filter(|&bound| !self.mentions(bound, crate::ty::Leaves::VARIABLE));
            match (self.as_wildcard(arg), declared) {
                (None, _) => arg,
                (Some(Wildcard::Unbounded), _) => declared.unwrap_or(self.known.object),
                (Some(Wildcard::Extends(bound)), Some(declared)) if self.is_proper(bound) => {
                    self.glb(&[bound, declared])
                }
                (Some(Wildcard::Extends(bound) | Wildcard::Super(bound)), _) => bound,
            }
        };
        let args: Types = class.args.iter().zip(&self[class.class].type_params).map(ground).collect();
        self.nested_type(class.class, &args, class.outer)
    }
}
