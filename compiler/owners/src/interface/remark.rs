//! The strings of `@Inferred`: effects and traits for which ghost syntax has no words. They are a stored format, so a
//! change here needs a new version of interfaces.
//!
//! A remark is a verb and its terms. An object is `this` or `#N` for a parameter. An owner parameter is `oD.N` and a
//! type variable `tD.N`: number `N` of the declaration that lies `D` steps outwards.

use prfjc_ghost::{Excluded, MethodSpec};
use prfjc_ir::Root;
use prfjc_resolve::{Generic, MethodId};

use crate::declared::Declared;
use crate::effect::{Effect, Effects, Subject};
use crate::traits::Traits;
use crate::ty::Atom;

const EXCLUDED: [(Excluded, &str); 4] = [
    (Excluded::Itself, "self"),
    (Excluded::ThisThread, "thisThread"),
    (Excluded::Unique, "unique"),
    (Excluded::Readonly, "readonly"),
];

const TRAITS: [(Traits, &str); 3] =
    [(Traits::ALLOCATED, "allocated"), (Traits::SHARED, "shared"), (Traits::UNMODIFIABLE, "unmodifiable")];

/// On an inner class: its instances have the root of their outer objects.
pub const LEANS: &str = "leans";

/// Writes and reads the remarks of one declaration.
pub struct Remarks<'a> {
    declared: &'a Declared<'a>,
    /// The declaration, and then the classes around it.
    around: Vec<Generic>,
}

impl<'a> Remarks<'a> {
    pub fn new(declared: &'a Declared<'a>, declarer: Generic) -> Self {
        let (method, class) = match declarer {
            Generic::Method(method) => (Some(declarer), declared.program[method].class),
            Generic::Class(class) => (None, class),
        };
        let classes = declared.program.enclosing_classes(class).map(Generic::Class);
        Self { declared, around: method.into_iter().chain(classes).collect() }
    }

    /// What cannot be said is opaque, which callers list as an assumption.
    pub fn of_effect(&self, effect: Effect) -> String {
        self.write(effect).unwrap_or_else(|| "opaque".to_owned())
    }

    pub fn can_name(&self, atom: Atom) -> bool {
        self.atom(atom).is_some()
    }

    /// `None` for what a declared owner parameter has.
    pub fn of_traits(index: usize, traits: Traits) -> Option<String> {
        let words = TRAITS.iter().filter(|&&(it, _)| traits.has(it)).map(|(_, word)| format!(" {word}"));
        (traits != Traits::ALLOCATED).then(|| format!("owner {index}{}", words.collect::<String>()))
    }

    fn write(&self, effect: Effect) -> Option<String> {
        let program = self.declared.program;
        Some(match effect {
            Effect::Holds(subject) => format!("holds {}", self.subject(subject)?),
            Effect::Writes(subject) => format!("writes {}", self.subject(subject)?),
            Effect::Calls { subject, method, is_detached } => {
                let verb = if is_detached { "calls-later" } else { "calls" };
                format!("{verb} {} {}", self.subject(subject)?, program.text(program[method].name))
            }
            Effect::HandsOver { param, is_once, .. } => format!("{} {param}", if is_once { "gives" } else { "shares" }),
            Effect::Excludes(atom, excluded) => {
                format!("excludes {} {}", self.atom(atom)?, EXCLUDED.iter().find(|(it, _)| *it == excluded)?.1)
            }
            Effect::SharedWith { holder, part: Some(part) } => {
                format!("reaches {} {}", self.atom(holder)?, self.atom(part)?)
            }
            Effect::SharedWith { holder, part: None } => format!("confines {}", self.atom(holder)?),
            Effect::Adopts => "adopts".to_owned(),
            Effect::OnMainThread => "main-thread".to_owned(),
            Effect::Moves(None) => "moves".to_owned(),
            // Like a wait, it may have emptied any field.
            Effect::Moves(Some(_)) | Effect::Waits => "waits".to_owned(),
            Effect::Opaque => return None,
        })
    }

    fn subject(&self, subject: Subject) -> Option<String> {
        match subject {
            Subject::Owned(atom) => self.atom(atom),
            Subject::Object(path) => match path.as_root()? {
                Root::This(class) if self.around.get(1) == Some(&Generic::Class(class)) => Some("this".to_owned()),
                Root::Param(index) => Some(format!("#{index}")),
                _ => None,
            },
        }
    }

    fn atom(&self, atom: Atom) -> Option<String> {
        let program = self.declared.program;
        let depth = self.around.iter().position(|&it| it == atom.declarer(program))?;
        Some(match atom {
            Atom::Owner(param) => format!("o{depth}.{}", param.index),
            Atom::Type(variable) => format!("t{depth}.{}", program[variable].index),
        })
    }

    fn read(&self, remark: &str) -> Option<Effect> {
        let ghosts = self.declared.ghosts;
        Some(match remark.split(' ').collect::<Vec<_>>()[..] {
            ["holds", subject] => Effect::Holds(self.read_subject(subject)?),
            ["writes", subject] => Effect::Writes(self.read_subject(subject)?),
            [verb @ ("calls" | "calls-later"), subject, name] => Effect::Calls {
                subject: self.read_subject(subject)?,
                method: ghosts.content_method(ghosts.program().interner().intern(name))?,
                is_detached: verb == "calls-later",
            },
            [verb @ ("gives" | "shares"), param] => {
                Effect::HandsOver { param: param.parse().ok()?, method: None, is_once: verb == "gives" }
            }
            ["excludes", atom, word] => {
                Effect::Excludes(self.read_atom(atom)?, EXCLUDED.iter().find(|(_, it)| *it == word)?.0)
            }
            ["reaches", holder, part] => {
                Effect::SharedWith { holder: self.read_atom(holder)?, part: Some(self.read_atom(part)?) }
            }
            ["confines", holder] => Effect::SharedWith { holder: self.read_atom(holder)?, part: None },
            ["adopts"] => Effect::Adopts,
            ["main-thread"] => Effect::OnMainThread,
            ["moves"] => Effect::Moves(None),
            ["waits"] => Effect::Waits,
            _ => return None,
        })
    }

    fn read_subject(&self, term: &str) -> Option<Subject> {
        match (term, term.strip_prefix('#'), self.around.get(1)) {
            ("this", _, Some(&Generic::Class(class))) => Some(Subject::receiver(class)),
            (_, Some(index), _) => index.parse().ok().map(Subject::param),
            _ => self.read_atom(term).map(Subject::Owned),
        }
    }

    fn read_atom(&self, term: &str) -> Option<Atom> {
        let program = self.declared.program;
        let (kind, place) = term.split_at_checked(1)?;
        let (depth, index) = place.split_once('.')?;
        let (&declarer, index) = (self.around.get(depth.parse::<usize>().ok()?)?, index.parse().ok()?);
        match (kind, declarer) {
            ("o", _) => Some(Atom::param(declarer, index)),
            ("t", Generic::Class(class)) => program[class].type_params.get(index).copied().map(Atom::Type),
            ("t", Generic::Method(method)) => program[method].type_params.get(index).copied().map(Atom::Type),
            _ => None,
        }
    }
}

impl Declared<'_> {
    /// Whether the class was proved in another run, and is known by its interface.
    pub fn is_imported(&self, class: prfjc_resolve::ClassId) -> bool {
        self.ghosts.class(class).is_imported
    }

    pub fn is_remarked_to_lean(&self, class: prfjc_resolve::ClassId) -> bool {
        self.ghosts.class(class).remarks.iter().any(|remark| remark == LEANS)
    }

    pub fn remarked_effects(&self, declarer: Generic) -> impl Iterator<Item = Effect> {
        let remarks = match declarer {
            Generic::Class(class) => &self.ghosts.class(class).remarks,
            Generic::Method(method) => &self.ghosts.method(method).remarks,
        };
        let effects = remarks.iter().filter(|remark| *remark != LEANS && !remark.starts_with("owner "));
        effects.map(move |remark| Remarks::new(self, declarer).read(remark).unwrap_or(Effect::Opaque))
    }

    /// Those of the owner parameters that a method's declaration lists.
    pub fn declared_traits(&self, spec: &MethodSpec) -> Vec<Traits> {
        let mut all = vec![Traits::ALLOCATED; spec.owner_params.len()];
        for remark in spec.remarks.iter().filter_map(|remark| remark.strip_prefix("owner ")) {
            let words: Vec<_> = remark.split(' ').collect();
            if let Some(traits) = words[0].parse().ok().and_then(|index: usize| all.get_mut(index)) {
                let named = TRAITS.iter().filter(|(_, word)| words.contains(word));
                *traits = named.fold(Traits::NONE, |all, &(it, _)| all | it);
            }
        }
        all
    }

    /// An interface says all that there is, so a stub's defaults add nothing.
    pub fn imported_effects(&self, method: MethodId) -> Effects {
        let (mut effects, spec, class) =
            (self.declared_effects(method), self.ghosts.method(method), self.program[method].class);
        let has_receiver = !self.program[method].is_static() && !self.program[method].is_constructor();
        let receiver = has_receiver.then_some((Subject::receiver(class), &spec.receiver));
        let blank = prfjc_ghost::ParamSpec::default();
        let params =
            (0..self.program[method].arity as usize).map(|it| (Subject::param(it), spec.param(it).unwrap_or(&blank)));
        let written = receiver.into_iter().chain(params).filter(|(_, param)| !param.no_write);
        effects.extend(written.map(|(subject, _)| (Effect::Writes(subject), None)));
        effects
    }
}
