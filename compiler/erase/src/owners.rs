//! Cuts owners out of `<…>` lists, and mends what that leaves: commas, diamonds and receiver parameters.

use std::ops::Range;

use prfjc_diagnostics::Span;
use prfjc_syntax::{
    Token,
    ast::{Effects, List, Method, New, NewId, TypeArg, TypeArgs, TypeKind, TypeParam},
};
use rustc_hash::FxHashMap;

use crate::{Eraser, type_text};

/// An argument or parameter that stands in code, not in a comment.
struct Item {
    span: Span,
    is_owner: bool,
}

impl Eraser<'_> {
    pub(crate) fn cut_owners(&mut self) {
        let nodes = &self.ast.nodes;
        let created: FxHashMap<_, _> = nodes.news.values().map(|new| (new.ty, new)).collect();
        for (id, ty) in nodes.types.iter() {
            if let TypeKind::Named { args, .. } = ty.kind
                && let Some(brackets) = self.cut_arguments(args.list)
                && let Some(text) = created.get(&id).and_then(|new| self.inferred_arguments(new, args))
            {
                self.edits.replace(brackets.start, text);
            }
        }
        let calls = nodes.calls.values().map(|call| call.type_args);
        let references = nodes.method_refs.values().map(|reference| reference.type_args);
        for args in calls.chain(references).chain(nodes.news.values().map(|new| new.type_args)) {
            self.cut_arguments(args);
        }
        for class in nodes.classes.values() {
            self.cut_parameters(class.type_params);
        }
        for method in nodes.methods.values() {
            self.cut_parameters(method.type_params);
            self.cut_receiver(method);
        }
    }

    fn cut_arguments(&mut self, args: List<TypeArg>) -> Option<Range<usize>> {
        let in_code = self.ast[args].iter().filter(|arg| !arg.in_comment);
        self.cut_list(in_code.map(|arg| Item { span: arg.span, is_owner: self.bodies.is_owner(arg) }).collect())
    }

    fn cut_parameters(&mut self, params: List<TypeParam>) {
        let in_code = self.ast[params].iter().filter(|param| !param.in_comment);
        self.cut_list(in_code.map(|param| Item { span: param.span, is_owner: param.is_owner }).collect());
    }

    /// Leaves one list of the items that are no owners. If there are none, returns all the tokens that were cut.
    fn cut_list(&mut self, items: Vec<Item>) -> Option<Range<usize>> {
        let brackets = self.brackets(items.first()?.span.to(items.last()?.span))?;
        let kept = items.iter().filter(|item| !item.is_owner);
        let kept: Vec<_> = kept.map(|item| self.edits.tokens_in(item.span)).collect();
        let Some((first, last)) = kept.first().zip(kept.last()) else {
            self.edits.cut(brackets.clone());
            return Some(brackets);
        };
        self.edits.cut(brackets.start + 1..first.start);
        self.edits.cut(last.end..brackets.end - 1);
        for pair in kept.windows(2) {
            let separator = pair[0].end;
            self.edits.cut(separator + 1..pair[1].start);
            if self.edits.kind(separator) != Some(Token::Comma) {
                self.edits.replace(separator, ", ");
            }
        }
        None
    }

    /// From the first `<` to the last `>` of the adjacent lists that hold `items`, unless they are in ghost syntax.
    fn brackets(&self, items: Span) -> Option<Range<usize>> {
        let inside = self.edits.tokens_in(items);
        let mut brackets = inside.start.checked_sub(1)?..inside.end + 1;
        let is_diamond = |at| self.edits.kind(at) == Some(Token::Lt) && self.edits.kind(at + 1) == Some(Token::Gt);
        while brackets.start >= 2 && is_diamond(brackets.start - 2) {
            brackets.start -= 2;
        }
        while is_diamond(brackets.end) {
            brackets.end += 2;
        }
        (!self.edits.is_cut(brackets.start)).then_some(brackets)
    }

    /// What stands for a list of nothing but owners after `new`.
    fn inferred_arguments(&self, new: &New, written: TypeArgs) -> Option<String> {
        const DIAMOND: &str = "<>";
        if written.diamond {
            return Some(DIAMOND.to_owned());
        }
        let ty = self.program.as_class(self.bodies.resolved(new.ty))?;
        if self.program[ty.class].type_params.is_empty() {
            return None;
        }
        // Java 8 has no diamond before a class body, and no release has one after `new <T>` (JLS 15.9).
        let takes_diamond = new.body.is_none() && self.ast[new.type_args].iter().all(|arg| self.bodies.is_owner(arg));
        Some(if takes_diamond { DIAMOND.to_owned() } else { type_text::supertype_arguments(self.program, ty.args) })
    }

    /// A receiver that is only there to carry effects goes whole, since its type need not be the one that Java asks for.
    fn cut_receiver(&mut self, method: &Method) {
        let Some(receiver) = method.receiver.map(|receiver| self.ast[receiver]) else { return };
        let has_effects = receiver.ty.is_some_and(|ty| self.ast[ty].effects != Effects::default());
        let tokens = self.edits.tokens_in(receiver.span);
        if has_effects && tokens.clone().all(|token| self.edits.kind(token) != Some(Token::At)) {
            self.edits.cut(tokens.start..tokens.end + usize::from(!method.params.is_empty()));
        }
    }

    /// `new C<self>` is `new C()`.
    pub(crate) fn add_parentheses(&mut self, new: NewId) {
        let new = self.ast[new];
        if !new.has_parens {
            self.edits.wrap("", self.edits.tokens_in(self.ast[new.ty].span), "()");
        }
    }
}
