//! The syntax tree of one file.
//!
//! Nodes are `Copy` and refer to each other by id or [`List`]; index the [`Ast`] with either. In a file with no syntax
//! error every node in an arena is part of the tree. Chains of binary operators, selectors and `else if` may be very
//! deep, so a recursive walk needs `stacker` or a loop.

mod decl;
mod expr;
mod ghost;
mod list;
mod stmt;
mod ty;

use std::ops::Index;

use la_arena::{Arena, Idx};
use prfjc_diagnostics::{FileId, Span};

pub use self::{decl::*, expr::*, ghost::*, list::List, stmt::*, ty::*};
use crate::{Name, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileKind {
    /// `.java`: ghost syntax stands only in comments.
    Java,
    /// `.prfj`
    Prfj,
    /// `.prfji`: declarations with no bodies.
    Stub,
}

/// A name where it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

#[derive(Debug)]
pub struct Ast {
    pub file: FileId,
    pub kind: FileKind,
    pub package: Option<Package>,
    pub imports: Vec<Import>,
    pub module: Option<Module>,
    /// The top-level classes, with the one that holds top-level members or statements last.
    pub top_level: Vec<ClassId>,
    pub no_warns: Vec<NoWarn>,
    /// Inline ghost syntax that is cut whole by erasure, whatever names mean. In no order; spans may nest.
    pub ghost_spans: Vec<Span>,
    /// The tokens outside comments, kept for the erasure of `.prfj` files only.
    pub tokens: Vec<(Token, Span)>,
    pub nodes: Nodes,
}

/// Gives access to the arena of a node type.
pub(crate) trait Node: Sized {
    fn arena(nodes: &mut Nodes) -> &mut Arena<Self>;
}

/// Gives access to the pool that [`List`]s of a type point into.
pub(crate) trait Item: Sized {
    fn pool(nodes: &mut Nodes) -> &mut Vec<Self>;
}

macro_rules! nodes {
    (arenas { $($arena:ident: $node:ty as $id:ident,)* } pools { $($pool:ident: $item:ty,)* }) => {
        $(pub type $id = Idx<$node>;)*

        /// The storage of a tree. Arenas are public so that side tables can be sized and all nodes of a kind listed.
        #[derive(Debug, Default)]
        pub struct Nodes {
            $(pub $arena: Arena<$node>,)*
            $($pool: Vec<$item>,)*
            pub(crate) strings: String,
        }

        impl Nodes {
            /// It copies, since an allocator leaves a block as it is when asked to shrink it by less than half.
            pub(crate) fn compact(&mut self) {
                $(
                    let loose = std::mem::take(&mut self.$arena);
                    self.$arena = Arena::with_capacity(loose.len());
                    loose.into_iter().for_each(|(_, node)| _ = self.$arena.alloc(node));
                )*
                $(self.$pool = self.$pool.to_vec();)*
                self.strings = self.strings.as_str().to_owned();
            }
        }

        $(
            impl Node for $node {
                fn arena(nodes: &mut Nodes) -> &mut Arena<Self> {
                    &mut nodes.$arena
                }
            }

            impl Index<$id> for Ast {
                type Output = $node;

                fn index(&self, id: $id) -> &$node {
                    &self.nodes.$arena[id]
                }
            }
        )*

        $(
            impl Item for $item {
                fn pool(nodes: &mut Nodes) -> &mut Vec<Self> {
                    &mut nodes.$pool
                }
            }

            impl Index<List<$item>> for Ast {
                type Output = [$item];

                fn index(&self, list: List<$item>) -> &[$item] {
                    &self.nodes.$pool[list.range()]
                }
            }
        )*
    };
}

nodes! {
    arenas {
        classes: Class as ClassId,
        methods: Method as MethodId,
        vars: Var as VarId,
        stmts: Stmt as StmtId,
        exprs: Expr as ExprId,
        calls: Call as CallId,
        news: New as NewId,
        lambdas: Lambda as LambdaId,
        method_refs: MethodRef as MethodRefId,
        patterns: Pattern as PatternId,
        types: Type as TypeId,
    }
    pools {
        idents: Ident,
        annotations: Annotation,
        annotation_args: AnnotationArg,
        ghosts: Ghost,
        bounds: OwnerBound,
        members: Member,
        type_params: TypeParam,
        type_args: TypeArg,
        cases: Case,
        case_labels: CaseLabel,
        catches: Catch,
        resources: Resource,
        var_ids: VarId,
        stmt_ids: StmtId,
        expr_ids: ExprId,
        pattern_ids: PatternId,
        type_ids: TypeId,
    }
}

impl Index<Text> for Ast {
    type Output = str;

    fn index(&self, text: Text) -> &str {
        &self.nodes.strings[text.0.range()]
    }
}

impl Ast {
    pub(crate) fn new(file: FileId, kind: FileKind) -> Self {
        Self {
            file,
            kind,
            package: None,
            imports: vec![],
            module: None,
            top_level: vec![],
            no_warns: vec![],
            ghost_spans: vec![],
            tokens: vec![],
            nodes: Nodes::default(),
        }
    }

    pub(crate) fn alloc<T: Node>(&mut self, node: T) -> Idx<T> {
        T::arena(&mut self.nodes).alloc(node)
    }

    pub(crate) fn list<T: Item>(&mut self, items: impl IntoIterator<Item = T>) -> List<T> {
        let pool = T::pool(&mut self.nodes);
        let start = pool.len();
        pool.extend(items);
        List::new(start..pool.len())
    }

    /// The expression inside any number of parentheses.
    pub fn skip_parens(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Paren(inner) = self[expr].kind {
            expr = inner;
        }
        expr
    }
}
