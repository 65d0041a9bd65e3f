//! Which members a class declares or inherits (JLS 8.2), who may use them (JLS 6.6), and overriding (JLS 8.4.8).

use prfjc_syntax::{Name, ast::Flags};
use smallvec::{SmallVec, smallvec};

use crate::{
    ClassId, FieldId, FieldKind, Generic, MethodId, MethodKind, Program, Substitution, Type, TypeKind,
    symbol::{MemberClass, Members, memoize},
};

pub(crate) type Methods = SmallVec<[MethodId; 8]>;

impl Program {
    fn members(&self, class: ClassId) -> &Members {
        let file = self[class].class_file.as_ref();
        self[class].lazy.members.get_or_init(|| file.map(|file| self.library_members(class, file)).unwrap_or_default())
    }

    /// Those it declares, in source order, with enum constants and record components.
    pub fn fields(&self, class: ClassId) -> &[FieldId] {
        &self.members(class).fields
    }

    /// Those it declares, with constructors and initializers, in source order; then the implicit ones.
    pub fn methods(&self, class: ClassId) -> &[MethodId] {
        &self.members(class).methods
    }

    pub fn declared_methods(&self, class: ClassId, name: Name) -> &[MethodId] {
        self.members(class).methods_by_name.get(&name).map_or(&[], |methods| methods)
    }

    pub fn constructors(&self, class: ClassId) -> &[MethodId] {
        self.declared_methods(class, Name::INIT)
    }

    /// Those it declares, sorted by name.
    pub fn member_classes(&self, class: ClassId) -> Vec<ClassId> {
        let names = self.members(class).classes.keys();
        let mut classes: Vec<_> = names.filter_map(|&name| self.declared_member_class(class, name)).collect();
        classes.sort_by_key(|&class| self.text(self[class].name));
        classes
    }

    pub fn record_components(&self, class: ClassId) -> impl Iterator<Item = FieldId> {
        self.fields(class).iter().copied().filter(|&field| self[field].kind == FieldKind::RecordComponent)
    }

    pub(crate) fn declared_member_class(&self, class: ClassId, name: Name) -> Option<ClassId> {
        match self.members(class).classes.get(&name)? {
            MemberClass::Source(member) => Some(*member),
            MemberClass::Library(binary_name) => self.class_by_binary_name(binary_name),
        }
    }

    /// Whether `heir` has a member of its supertype `declaring`, hiding and overriding aside.
    fn is_inherited(&self, flags: Flags, declaring: ClassId, heir: ClassId) -> bool {
        declaring == heir
            || flags.contains(Flags::PUBLIC)
            || flags.contains(Flags::PROTECTED)
            || !flags.contains(Flags::PRIVATE) && self[declaring].package == self[heir].package
    }

    /// A member class, declared or inherited (JLS 8.5).
    pub fn find_member_class(&self, class: ClassId, name: Name) -> Option<ClassId> {
        self.find_unhidden(class, |declaring| {
            self.declared_member_class(declaring, name).map(|member| (member, self[member].flags))
        })
    }

    /// A field, declared or inherited (JLS 8.3).
    pub fn find_field(&self, class: ClassId, name: Name) -> Option<FieldId> {
        self.find_unhidden(class, |declaring| {
            self.declared_field_named(declaring, name).map(|field| (field, self[field].flags))
        })
    }

    /// Searches the class and its supertypes. A declaration hides those above it, even if it is not inherited itself.
    fn find_unhidden<T>(&self, class: ClassId, declared: impl Fn(ClassId) -> Option<(T, Flags)>) -> Option<T> {
        let mut seen: SmallVec<[ClassId; 16]> = SmallVec::new();
        let mut pending: SmallVec<[ClassId; 16]> = smallvec![class];
        while let Some(next) = pending.pop() {
            if seen.contains(&next) {
                continue;
            }
            seen.push(next);
            match declared(next) {
                Some((member, flags)) if self.is_inherited(flags, next, class) => return Some(member),
                Some(_) => {}
                None => pending.extend(self.declared_supers(next).iter().rev().copied()),
            }
        }
        None
    }

    /// A field of the class or of any supertype, inherited or not.
    pub(crate) fn find_any_field(&self, class: ClassId, name: Name) -> Option<FieldId> {
        self.ancestors(class).iter().find_map(|base| self.declared_field_named(base.class, name))
    }

    pub(crate) fn declared_field_named(&self, class: ClassId, name: Name) -> Option<FieldId> {
        self.members(class).fields_by_name.get(&name).copied()
    }

    /// The methods of this name that a class declares, or inherits and does not override or hide: those of classes
    /// first, from the nearest on. An interface has the methods of `Object` last.
    pub fn member_methods(&self, class: ClassId, name: Name) -> &[MethodId] {
        let known = self.member_methods.get(&(class, name)).map(|index| *index);
        let index = known.unwrap_or_else(|| {
            let index = self.method_lists.push(self.collect_member_methods(class, name).into());
            self.member_methods.insert((class, name), index);
            index
        });
        &self.method_lists[index]
    }

    /// The methods of this name that are members of a class type, a type variable, an intersection or an array.
    pub(crate) fn methods_of_type(&self, ty: Type, name: Name) -> Methods {
        let mut methods = Methods::new();
        for holder in self.member_holders(ty) {
            let known = methods.len();
            for &method in self.member_methods(holder, name) {
                if !methods[..known].contains(&method) {
                    methods.push(method);
                }
            }
        }
        if self.is_raw(ty) {
            // Once erased, `EnumMap.put(Enum, Object)` no longer overrides `Map.put(Object, Object)`.
            let erased = |method| self.signature(method).params.iter().map(|&param| self.erasure(param));
            let unhidden = |&method: &MethodId| {
                self.overridden_methods(method).into_iter().filter(move |&base| !erased(base).eq(erased(method)))
            };
            methods.extend(methods.iter().flat_map(unhidden).collect::<Methods>());
        }
        methods
    }

    /// Which of several members of `site` with one signature a call means (JLS 15.12.2.5).
    pub(crate) fn preferred_method(&self, methods: &[MethodId], site: Type) -> Option<MethodId> {
        let is_concrete = |method: MethodId| !self[method].is_abstract() && !self[self[method].class].is_interface();
        let overrides = |sub: ClassId, base: ClassId| {
            self.is_subclass(sub, base) && (self[base].is_interface() || !self[sub].is_interface())
        };
        methods.iter().copied().reduce(|best, next| match (self[best].class, self[next].class) {
            (one, other) if overrides(one, other) => best,
            (one, other) if overrides(other, one) => next,
            _ if is_concrete(best) => best,
            _ if is_concrete(next) => next,
            // Between abstract methods with one result the JLS leaves the choice open. javac takes the later.
            _ => self.with_narrower_result(next, best, site),
        })
    }

    fn collect_member_methods(&self, class: ClassId, name: Name) -> Vec<MethodId> {
        let is_member = |&method: &MethodId| {
            let method = &self[method];
            let stays_put = method.is_private() || method.is_static() && self[method.class].is_interface();
            method.class == class || !stays_put
        };
        let named = self.ancestors(class).iter().flat_map(|ancestor| self.declared_methods(ancestor.class, name));
        let mut all: Vec<MethodId> = named.copied().filter(is_member).collect();
        if self[class].is_interface() {
            all.sort_by_key(|&method| !self[self[method].class].is_interface());
        }
        let is_replaced = |base: MethodId| all.iter().any(|&method| self.replaces(method, base, class));
        all.iter().copied().filter(|&base| !is_replaced(base)).collect()
    }

    /// Whether `method` overrides or hides `base` among the members of `class`. A concrete method of a superclass also
    /// overrides those of the class's interfaces (JLS 8.4.8.1).
    fn replaces(&self, method: MethodId, base: MethodId, class: ClassId) -> bool {
        let (own, other) = (self[method].class, self[base].class);
        if own == other || self[method].arity != self[base].arity {
            return false;
        }
        if self.is_subclass(own, other) {
            // An interface may restate a method of `Object`, but a class still inherits `Object`'s.
            if self[own].is_interface() && !self[other].is_interface() && !self[class].is_interface() {
                return false;
            }
            return self.have_same_parameters(method, base, own);
        }
        let is_concrete = !self[method].is_abstract() && !self[own].is_interface();
        is_concrete
            && self[other].is_interface()
            && !self[class].is_interface()
            && self[method].flags.contains(Flags::PUBLIC)
            && self.have_same_parameters(method, base, class)
    }

    /// Whether two methods have the same erased parameters as members of `class`. In a valid program that makes one a
    /// subsignature of the other, since anything else is a name clash (JLS 8.4.8.3).
    pub(crate) fn have_same_parameters(&self, one: MethodId, other: MethodId, class: ClassId) -> bool {
        let (ones, others) = (&self.signature(one).params, &self.signature(other).params);
        if ones.len() != others.len() {
            return false;
        }
        let pairs = || ones.iter().zip(others);
        if pairs().all(|(&a, &b)| self.erasure(a) == self.erasure(b)) {
            return true;
        }
        let in_class = |method: MethodId| self.member_substitution(self.this_type(class), self[method].class);
        let (for_one, for_other) = (in_class(one), in_class(other));
        pairs().all(|(&a, &b)| self.erasure_as_member(a, one, &for_one) == self.erasure_as_member(b, other, &for_other))
    }

    fn erasure_as_member(&self, ty: Type, method: MethodId, substitution: &Substitution) -> Type {
        match self.kind(ty) {
            TypeKind::Array(element) => self.array_of(self.erasure_as_member(element, method, substitution)),
            TypeKind::Variable(var) if self[var].declarer == Generic::Method(method) => {
                self.erasure_as_member(self.conjuncts(self.bound(var))[0], method, substitution)
            }
            TypeKind::Variable(_) => self.erasure(self.substitute(ty, substitution)),
            _ => self.erasure(ty),
        }
    }

    /// JLS 15.12.3
    pub fn is_signature_polymorphic(&self, method: MethodId) -> bool {
        let method = &self[method];
        method.is_varargs
            && method.arity == 1
            && method.flags.contains(Flags::NATIVE)
            && self.text(self[method.class].package) == "java.lang.invoke"
    }

    fn is_virtual(&self, method: MethodId) -> bool {
        let method = &self[method];
        method.kind == MethodKind::Method && !method.is_static() && !method.is_private()
    }

    /// Whether `method` overrides `base` from its own class. No method overrides itself.
    pub fn overrides(&self, method: MethodId, base: MethodId) -> bool {
        self[method].name == self[base].name && self.overridden_methods(method).contains(&base)
    }

    /// All that a method overrides from its own class, directly or not: those of superclasses first, from the nearest
    /// on. See [`Program::implementation`] for what it overrides only in a subclass.
    pub fn overridden_methods(&self, method: MethodId) -> Vec<MethodId> {
        let mut overridden: Vec<MethodId> = vec![];
        if !self.is_virtual(method) {
            return overridden;
        }
        let class = self[method].class;
        for ancestor in &self.ancestors(class)[1..] {
            for &base in self.declared_methods(ancestor.class, self[method].name) {
                let inherits = |heir: ClassId| self.is_inherited(self[base].flags, ancestor.class, heir);
                // A method of another package is overridden through one that widened its access.
                let is_visible = if self[class].is_interface() {
                    self[base].flags.contains(Flags::PUBLIC)
                } else {
                    inherits(class) || overridden.iter().any(|&between| inherits(self[between].class))
                };
                if is_visible && self.is_virtual(base) && self.have_same_parameters(method, base, class) {
                    overridden.push(base);
                }
            }
        }
        overridden
    }

    /// The member of `class` that a call of `method` on one of its instances reaches; abstract only if no other is.
    pub fn implementation(&self, class: ClassId, method: MethodId) -> Option<MethodId> {
        if !self.is_virtual(method) {
            return Some(method);
        }
        let members = self.member_methods(class, self[method].name).iter().copied();
        let matching =
            members.filter(|&member| self.is_virtual(member) && self.have_same_parameters(member, method, class));
        matching.min_by_key(|&member| self[member].is_abstract())
    }

    /// The one abstract method of a functional interface (JLS 9.8).
    pub fn functional_method(&self, class: ClassId) -> Option<MethodId> {
        *memoize(&self[class].lazy.functional_method, || {
            let interfaces = self.ancestors(class).iter().filter(|_| self[class].is_interface());
            let methods = interfaces.flat_map(|ancestor| self.methods(ancestor.class)).copied();
            let is_open = |&method: &MethodId| {
                self[method].is_abstract()
                    && !self.restates_object_method(method)
                    && self.member_methods(class, self[method].name).contains(&method)
            };
            let mut open = methods.filter(is_open);
            let first = open.next()?;
            open.try_fold(first, |best, next| {
                let is_same = self[best].name == self[next].name && self.have_same_parameters(best, next, class);
                is_same.then(|| self.with_narrower_result(best, next, self.this_type(class)))
            })
        })
    }

    fn restates_object_method(&self, method: MethodId) -> bool {
        self.overridden_methods(method).iter().any(|&base| self[self[base].class].erased == self.known.object)
    }

    /// Of two abstract methods with one signature, the second only if its result is the more specific.
    pub(crate) fn with_narrower_result(&self, first: MethodId, second: MethodId, site: Type) -> MethodId {
        let result = |method| self.substitute(self.signature(method).result, &self.method_substitution(site, method));
        let (wide, narrow) = (result(first), result(second));
        let is_below = |sub, sup| sub != sup && self.is_subtype(sub, sup);
        let is_narrower = is_below(narrow, wide) || is_below(self.erasure(narrow), self.erasure(wide));
        if is_narrower { second } else { first }
    }

    /// Whether code in `from` may use a member of `declaring`. For an instance member, `site` is the type of the
    /// qualifying expression, which limits protected access (JLS 6.6.2.1).
    pub(crate) fn is_accessible(&self, flags: Flags, declaring: ClassId, from: ClassId, site: Option<Type>) -> bool {
        if flags.contains(Flags::PUBLIC) {
            return true;
        }
        if flags.contains(Flags::PRIVATE) {
            return self.top_level(declaring) == self.top_level(from);
        }
        let site = site.filter(|_| !flags.contains(Flags::STATIC));
        let may_use_protected =
            |class| self.is_subclass(class, declaring) && site.is_none_or(|site| self.as_super(site, class).is_some());
        self[declaring].package == self[from].package
            || flags.contains(Flags::PROTECTED) && self.enclosing_classes(from).any(may_use_protected)
    }
}
