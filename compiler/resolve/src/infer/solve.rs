//! Gives inference variables their values (JLS 18.4).

use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{BoundKind, Solver};
use crate::{Invocation, Type, Types};

impl Solver<'_> {
    /// Solves the variables in `ty`, and gives the proper type.
    pub fn solve(&mut self, ty: Type) -> Type {
        if self.program.is_proper(ty) {
            return ty;
        }
        let mut open = vec![];
        self.collect_open(ty, &mut open);
        self.solve_variables(&open);
        self.apply(ty)
    }

    pub fn solve_all(&mut self, types: &mut [Type]) {
        types.iter_mut().for_each(|ty| *ty = self.solve(*ty));
    }

    pub fn solve_invocation(&mut self, invocation: &mut Invocation) {
        invocation.result = self.solve(invocation.result);
        self.solve_all(&mut invocation.type_args);
        self.solve_all(&mut invocation.params);
    }

    pub fn solve_variables(&mut self, variables: &[u32]) {
        for &variable in variables {
            if !self.is_open(variable) {
                continue;
            }
            if self.dependencies(variable).is_empty() {
                self.solve_together(vec![variable]);
            } else {
                self.components(variable).into_iter().for_each(|component| self.solve_together(component));
            }
        }
    }

    fn is_open(&self, variable: u32) -> bool {
        self.variables[variable as usize].value.is_none()
    }

    fn dependencies(&self, variable: u32) -> Vec<u32> {
        let mut open = vec![];
        self.variables[variable as usize].bounds.iter().for_each(|bound| self.collect_open(bound.ty, &mut open));
        open
    }

    /// The given variables and all that solving them would solve.
    pub fn with_dependencies(&self, mut pending: Vec<u32>) -> FxHashSet<u32> {
        let mut reached = FxHashSet::default();
        while let Some(variable) = pending.pop() {
            if reached.insert(variable) {
                pending.extend(self.dependencies(variable));
            }
        }
        reached
    }

    /// Whether the error type occurs in `ty`, or in a bound that its value depends on.
    pub fn involves_error(&self, ty: Type) -> bool {
        let mut open = vec![];
        self.collect_open(ty, &mut open);
        let mut bounds = self.with_dependencies(open).into_iter().flat_map(|it| &self.variables[it as usize].bounds);
        self.program.has_error(self.apply(ty)) || bounds.any(|bound| self.program.has_error(bound.ty))
    }

    /// The groups of variables that depend on each other, each after those that it needs, ending with that of `root`.
    fn components(&self, root: u32) -> Vec<Vec<u32>> {
        let mut graph = DiGraph::<u32, ()>::new();
        let mut nodes = FxHashMap::from_iter([(root, graph.add_node(root))]);
        let mut pending = vec![root];
        while let Some(variable) = pending.pop() {
            for needed in self.dependencies(variable) {
                let node = *nodes.entry(needed).or_insert_with(|| {
                    pending.push(needed);
                    graph.add_node(needed)
                });
                graph.add_edge(nodes[&variable], node, ());
            }
        }
        kosaraju_scc(&graph).iter().map(|nodes| nodes.iter().map(|&node| graph[node]).collect()).collect()
    }

    /// Uses the strongest kind of proper bound that any of the variables has, and repeats with what follows from that.
    fn solve_together(&mut self, mut variables: Vec<u32>) {
        let rules = [Self::by_equality, Self::by_lower_bounds, Self::by_upper_bounds];
        loop {
            variables.retain(|&variable| self.is_open(variable));
            let Some(&first) = variables.first() else { return };
            let by_rule = |rule: fn(&Self, u32) -> Option<Type>| -> Vec<_> {
                variables.iter().filter_map(|&variable| Some((variable, rule(self, variable)?))).collect()
            };
            let values = rules.into_iter().map(by_rule).find(|values| !values.is_empty());
            for (variable, value) in values.unwrap_or_else(|| vec![(first, self.upper_estimate(first))]) {
                self.add_bound(variable, BoundKind::Equal, value);
            }
            // A conflict is a type error, which is left to javac.
            self.steps = 0;
            self.incorporate();
        }
    }

    fn bounds(&self, variable: u32, kind: BoundKind) -> impl Iterator<Item = Type> {
        let bounds = self.variables[variable as usize].bounds.iter();
        bounds.filter(move |bound| bound.kind == kind).map(|bound| self.apply(bound.ty))
    }

    fn by_equality(&self, variable: u32) -> Option<Type> {
        self.bounds(variable, BoundKind::Equal).find(|&ty| self.program.is_proper(ty))
    }

    fn by_lower_bounds(&self, variable: u32) -> Option<Type> {
        let lower: Types = self.bounds(variable, BoundKind::Lower).filter(|&ty| self.program.is_proper(ty)).collect();
        (!lower.is_empty()).then(|| self.program.lub(&lower))
    }

    /// A variable that has a better bound in sight waits for it.
    fn by_upper_bounds(&self, variable: u32) -> Option<Type> {
        let mut bounds = self.variables[variable as usize].bounds.iter();
        let waits = bounds.any(|bound| bound.kind != BoundKind::Upper && bound.ty.as_inference().is_none());
        (!waits).then(|| self.upper_estimate(variable))
    }

    /// Where the JLS makes a fresh type variable for `T extends Comparable<T>`, this is the raw `Comparable`.
    fn upper_estimate(&self, variable: u32) -> Type {
        let program = self.program;
        let proper = |ty| if program.is_proper(ty) { ty } else { program.erasure(ty) };
        program.glb(&self.bounds(variable, BoundKind::Upper).map(proper).collect::<Types>())
    }
}
