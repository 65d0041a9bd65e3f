//! Enters the classes and members that a source file declares, with the implicit ones. No name is looked up yet.

use std::{collections::BTreeMap, sync::OnceLock};

use prfjc_diagnostics::Span;
use prfjc_syntax::{
    Ast, Name,
    ast::{self, CallKind, ClassKind, ClassOrigin, ExprKind, Flags, List, StmtKind, TypeKind, VarId},
};

use crate::{
    ClassId, Declaration, Field, FieldId, FieldKind, Generic, Implicit, Member, Method, MethodId, MethodKind, Nesting,
    Program,
    declare::ClassHeader,
    program::FileSymbols,
    symbol::{MemberClass, Members},
};

pub(crate) fn enter(program: &Program, ast: &Ast, package: Name) -> FileSymbols {
    let mut entering = Entering { program, ast, package, symbols: FileSymbols::default(), regions: BTreeMap::new() };
    for &class in &ast.top_level {
        entering.class(class, Nesting::TopLevel, None, None);
    }
    entering.classes_in_bodies();
    let mut symbols = entering.symbols;
    symbols.classes.sort_by_key(|&class| program[class].declaration.map(|at| ast[at.node].span.start));
    symbols
}

struct Entering<'a> {
    program: &'a Program,
    ast: &'a Ast,
    package: Name,
    symbols: FileSymbols,
    /// The text of each member that may hold a local or anonymous class, by its start.
    regions: BTreeMap<u32, (Span, ClassId, Member)>,
}

impl Entering<'_> {
    /// Finds the member around each remaining class by position, which spares a walk over all bodies. Outer classes
    /// come first, so the last region that fits is the innermost.
    fn classes_in_bodies(&mut self) {
        let mut nodes: Vec<_> = self.ast.nodes.classes.iter().collect();
        nodes.sort_by_key(|(_, class)| (std::cmp::Reverse(class.span.end), class.span.start));
        for (node, class) in nodes {
            if self.symbols.class_of_node.contains_key(&node) {
                continue;
            }
            let region = self
                .regions
                .range(..=class.span.start)
                .map(|(_, region)| region)
                .rfind(|(span, ..)| span.contains(class.span));
            if let Some(&(_, enclosing, member)) = region {
                let nesting = if class.origin == ClassOrigin::Anonymous { Nesting::Anonymous } else { Nesting::Local };
                self.class(node, nesting, Some(enclosing), Some(member));
            }
        }
    }

    fn class(
        &mut self,
        node: ast::ClassId,
        nesting: Nesting,
        enclosing: Option<ClassId>,
        enclosing_member: Option<Member>,
    ) -> ClassId {
        let class = &self.ast[node];
        let header = ClassHeader {
            name: class.name.name,
            package: self.package,
            kind: class.kind,
            flags: self.class_flags(class, nesting, enclosing),
            nesting,
            enclosing,
            enclosing_member,
            declaration: Some(self.at(node)),
            class_file: None,
        };
        let id = self.program.declare_class(header, &self.type_param_names(class.type_params));
        self.symbols.classes.push(id);
        self.symbols.class_of_node.insert(node, id);
        let members = crate::deep(|| self.members(id, class));
        self.program[id].lazy.members.get_or_init(|| members);
        id
    }

    fn at<Node>(&self, node: Node) -> Declaration<Node> {
        Declaration { file: self.ast.file, node }
    }

    fn type_param_names(&self, params: List<ast::TypeParam>) -> Vec<Name> {
        self.ast[params].iter().filter(|param| !param.is_owner).map(|param| param.name.name).collect()
    }

    /// JLS 8.1.1, 8.9, 8.10, 9.1.1, 9.5
    fn class_flags(&self, class: &ast::Class, nesting: Nesting, enclosing: Option<ClassId>) -> Flags {
        let has_body = |member: &ast::Member| matches!(member, ast::Member::EnumConstant { body: Some(_), .. });
        let mut flags = class.modifiers.flags
            | match class.kind {
                ClassKind::Interface | ClassKind::Annotation => Flags::ABSTRACT,
                ClassKind::Enum if self.ast[class.members].iter().any(has_body) => Flags::SEALED,
                ClassKind::Enum | ClassKind::Record => Flags::FINAL,
                ClassKind::Class if class.origin == ClassOrigin::Compact => Flags::FINAL,
                ClassKind::Class => Flags::NONE,
            };
        if class.kind != ClassKind::Class && matches!(nesting, Nesting::Member | Nesting::Local) {
            flags = flags | Flags::STATIC;
        }
        if nesting == Nesting::Member && enclosing.is_some_and(|outer| self.program[outer].is_interface()) {
            flags = flags | Flags::PUBLIC | Flags::STATIC;
        }
        flags
    }

    fn members(&mut self, id: ClassId, class: &ast::Class) -> Members {
        let ast = self.ast;
        let constant = Flags::PUBLIC | Flags::STATIC | Flags::FINAL;
        let mut members = Members::default();
        for &var in &ast[class.components] {
            self.field(&mut members, id, var, FieldKind::RecordComponent, Flags::PRIVATE | Flags::FINAL);
        }
        for &member in &ast[class.members] {
            match member {
                ast::Member::Field(var) => {
                    let implied = if self.program[id].is_interface() { constant } else { Flags::NONE };
                    let field = self.field(&mut members, id, var, FieldKind::Ordinary, implied);
                    self.region(ast[var].init.map(|init| ast[init].span), id, Member::Field(field));
                }
                ast::Member::EnumConstant { var, args, body } => {
                    let field = self.field(&mut members, id, var, FieldKind::EnumConstant, constant);
                    let parts = ast[args].iter().map(|&arg| ast[arg].span).chain(body.map(|body| ast[body].span));
                    self.region(parts.reduce(Span::to), id, Member::Field(field));
                }
                ast::Member::Method(node) => {
                    let method = self.method(&mut members, id, class, node);
                    self.region(ast[node].body.map(|body| ast[body].span), id, Member::Method(method));
                }
                ast::Member::Class(node) => {
                    let member = self.class(node, Nesting::Member, Some(id), None);
                    members.classes.entry(ast[node].name.name).or_insert(MemberClass::Source(member));
                }
                ast::Member::Ghost(..) => {}
            }
        }
        self.implicit_members(&mut members, id, class);
        members
    }

    fn region(&mut self, text: Option<Span>, class: ClassId, member: Member) {
        self.regions.extend(text.map(|span| (span.start, (span, class, member))));
    }

    fn field(&mut self, members: &mut Members, class: ClassId, var: VarId, kind: FieldKind, implied: Flags) -> FieldId {
        let field = Field {
            name: self.ast[var].name.name,
            class,
            kind,
            flags: self.ast[var].modifiers.flags | implied,
            declaration: Some(self.at(var)),
            slot: 0,
            ty: OnceLock::new(),
            constant: OnceLock::new(),
        };
        let id = self.program.declare_field(members, field);
        self.symbols.field_of_node.insert(var, id);
        id
    }

    fn method(&mut self, members: &mut Members, id: ClassId, class: &ast::Class, node: ast::MethodId) -> MethodId {
        let method = &self.ast[node];
        let (kind, params) = match method.kind {
            ast::MethodKind::Method => (MethodKind::Method, method.params),
            ast::MethodKind::Constructor => (MethodKind::Constructor, method.params),
            ast::MethodKind::CompactConstructor => (MethodKind::Constructor, class.components),
            ast::MethodKind::Initializer => (MethodKind::Initializer, List::EMPTY),
        };
        let mut flags = method.modifiers.flags;
        if self.program[id].is_interface() && !flags.contains(Flags::PRIVATE) {
            let has_code = flags.contains(Flags::DEFAULT) || flags.contains(Flags::STATIC);
            flags = flags | Flags::PUBLIC | if has_code { Flags::NONE } else { Flags::ABSTRACT };
        } else if class.kind == ClassKind::Enum && kind == MethodKind::Constructor {
            flags = flags | Flags::PRIVATE;
        }
        let type_params = self.type_param_names(method.type_params);
        let id = self.program.declare_method(members, |this| Method {
            is_varargs: self.ends_in_varargs(params),
            type_params: self.program.declare_type_vars(Generic::Method(this), &type_params),
            declaration: Some(self.at(node)),
            ..Method::new(method.name.name, id, kind, flags, params.len())
        });
        self.symbols.method_of_node.insert(node, id);
        id
    }

    fn ends_in_varargs(&self, params: List<VarId>) -> bool {
        self.ast[params].last().is_some_and(|&last| self.ast[last].is_varargs)
    }

    fn implicit_members(&self, members: &mut Members, id: ClassId, class: &ast::Class) {
        let program = self.program;
        let access = match class.kind {
            ClassKind::Enum => Flags::PRIVATE,
            _ => Flags(program[id].flags.0 & (Flags::PUBLIC | Flags::PROTECTED | Flags::PRIVATE).0),
        };
        let mut wanted = vec![];
        if class.kind == ClassKind::Record {
            self.implicit_record_members(members, class, access, &mut wanted);
        } else if program[id].nesting == Nesting::Anonymous {
            wanted.push((Implicit::AnonymousConstructor, Name::INIT, Flags::NONE, 0));
        } else if !program[id].is_interface() && !members.methods_by_name.contains_key(&Name::INIT) {
            wanted.push((Implicit::DefaultConstructor, Name::INIT, access, 0));
        }
        if class.kind == ClassKind::Enum && program[id].nesting != Nesting::Anonymous {
            wanted.push((Implicit::EnumValues, Name::VALUES, Flags::PUBLIC | Flags::STATIC, 0));
            wanted.push((Implicit::EnumValueOf, Name::VALUE_OF, Flags::PUBLIC | Flags::STATIC, 1));
        }
        for (implicit, name, flags, arity) in wanted {
            let kind = if name == Name::INIT { MethodKind::Constructor } else { MethodKind::Method };
            program.declare_method(members, |_| Method {
                is_varargs: implicit == Implicit::CanonicalConstructor && self.ends_in_varargs(class.components),
                implicit: Some(implicit),
                ..Method::new(name, id, kind, flags, arity)
            });
        }
    }

    fn implicit_record_members(
        &self,
        members: &Members,
        class: &ast::Class,
        access: Flags,
        wanted: &mut Vec<(Implicit, Name, Flags, usize)>,
    ) {
        let (program, ast) = (self.program, self.ast);
        let declares = |name: Name, fits: &dyn Fn(&ast::Method) -> bool| {
            let mut named = members.methods_by_name.get(&name).into_iter().flatten();
            named.any(|&method| program[method].declaration.is_some_and(|at| fits(&ast[at.node])))
        };
        // Any other constructor of a record has to call `this(…)` (JLS 8.10.4).
        if !declares(Name::INIT, &|method| explicit_constructor_call(ast, method) != Some(CallKind::This)) {
            wanted.push((Implicit::CanonicalConstructor, Name::INIT, access, class.components.len()));
        }
        let components = members.fields[..class.components.len()].iter();
        let accessors = components.map(|&field| (Implicit::Accessor(field), program[field].name, Flags::PUBLIC));
        let sealed = Flags::PUBLIC | Flags::FINAL;
        let others =
            [(Implicit::RecordToString, Name::TO_STRING, sealed), (Implicit::RecordHashCode, Name::HASH_CODE, sealed)];
        for (implicit, name, flags) in accessors.chain(others) {
            if !declares(name, &|method| method.params.is_empty()) {
                wanted.push((implicit, name, flags, 0));
            }
        }
        let is_object =
            |ty: ast::TypeId| matches!(ast[ty].kind, TypeKind::Named { name, .. } if name.name == Name::OBJECT);
        if !declares(
            Name::EQUALS,
            &|method| matches!(ast[method.params], [only] if ast[only].ty.is_some_and(is_object)),
        ) {
            wanted.push((Implicit::RecordEquals, Name::EQUALS, sealed, 1));
        }
    }
}

/// The `this(…)` or `super(…)` of a constructor, which need not come first (JLS 8.8.7).
pub(crate) fn explicit_constructor_call(ast: &Ast, constructor: &ast::Method) -> Option<CallKind> {
    let StmtKind::Block(stmts) = ast[constructor.body?].kind else { return None };
    ast[stmts].iter().find_map(|&stmt| {
        let StmtKind::Expr(expr) = ast[stmt].kind else { return None };
        let ExprKind::Call(call) = ast[expr].kind else { return None };
        Some(ast[call].kind).filter(|&kind| kind != CallKind::Method)
    })
}
