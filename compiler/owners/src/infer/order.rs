//! Infers all units, each after those whose signatures it uses.

use cranelift_entity::SecondaryMap;
use prfjc_ir::{FunctionKind, Op, UnitId};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Typed, infer};
use crate::{declared::Declared, signatures::Signatures};

/// A recursive method is inferred from its own last signature, which can change for ever. After this many changes it
/// keeps the one it has, and its body is checked against that.
const MAX_CHANGES: u32 = 6;

/// The types are by unit.
pub fn infer_all(declared: &Declared<'_>, units: &[UnitId]) -> (Signatures, Vec<Option<Typed>>) {
    let number: FxHashMap<UnitId, u32> = units.iter().copied().zip(0..).collect();
    let uses =
        |&unit: &UnitId| used_signatures(declared, unit).iter().filter_map(|it| number.get(it).copied()).collect();
    let edges: Vec<Vec<u32>> = units.par_iter().map(uses).collect();
    let levels = prfjc_flow::component_levels(&edges);
    let mut by_level: Vec<Vec<usize>> = vec![Vec::new(); levels.iter().max().map_or(0, |&max| max as usize + 1)];
    let mut users_in_cycle: Vec<Vec<usize>> = vec![Vec::new(); units.len()];
    for (user, used) in edges.iter().enumerate() {
        by_level[levels[user] as usize].push(user);
        let same_level = used.iter().map(|&it| it as usize).filter(|&it| levels[it] == levels[user]);
        same_level.for_each(|it| users_in_cycle[it].push(user));
    }
    let (mut signatures, mut all) = (Signatures::default(), Vec::new());
    all.resize_with(declared.code.units.len(), || None);
    let mut changes: SecondaryMap<UnitId, u32> = SecondaryMap::new();
    for mut stale in by_level {
        while !stale.is_empty() {
            let run = |&index: &usize| {
                let unit = units[index];
                declared.guarded(unit, "inferring owners", || {
                    infer(declared, &signatures, unit, changes[unit] >= MAX_CHANGES)
                })
            };
            let outcomes: Vec<_> = stale.par_iter().with_min_len(4).map(run).collect();
            let mut next = Vec::new();
            for (index, outcome) in stale.into_iter().zip(outcomes) {
                let unit = units[index];
                let (typed, signature) = outcome.unzip();
                all[unit.as_u32() as usize] = typed;
                let signature = signature.flatten();
                if signature.is_some() && signature != signatures.inferred[unit] {
                    signatures.inferred[unit] = signature;
                    changes[unit] += 1;
                    next.extend(&users_in_cycle[index]);
                }
            }
            next.sort_unstable();
            next.dedup();
            stale = next;
        }
    }
    signatures.is_settled = true;
    (signatures, all)
}

fn used_signatures(declared: &Declared<'_>, id: UnitId) -> Vec<UnitId> {
    let unit = &declared.code[id];
    let named = unit.insts.values().filter_map(|inst| match inst.op {
        Op::Closure { method, .. } => method,
        _ => Some(inst.op.call()?.method),
    });
    let inherited = unit.functions.values().filter_map(|function| match function.kind {
        FunctionKind::Method(method) => declared.inferring_unit(method).filter(|&it| it != id),
        _ => None,
    });
    let mut used: Vec<_> = named.filter_map(|method| declared.inferring_unit(method)).chain(inherited).collect();
    used.sort_unstable();
    used.dedup();
    used
}
