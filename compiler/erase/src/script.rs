//! Puts top-level statements into the `main` of a class named after the file.

use prfjc_resolve::Meaning;
use prfjc_syntax::ast::{ClassOrigin, Member, Method};

use crate::Eraser;

impl Eraser<'_> {
    pub(crate) fn wrap_script(&mut self) {
        let ast = self.ast;
        let script = ast.top_level.last().map(|&class| &ast[class]).filter(|it| it.origin == ClassOrigin::Script);
        let Some((class, &[Member::Method(main)])) = script.map(|class| (class, &ast[class.members])) else { return };
        let (name, args) = (self.program.text(class.name.name), self.parameter_name(&ast[main]));
        let main = format!("public static void main(java.lang.String[] {args}) throws java.lang.Throwable");
        self.edits.wrap(&format!("public final class {name} {{ {main} {{ "), self.edits.tokens_in(class.span), " } }");
    }

    /// The statements may use `args`, or else declare a variable of that name.
    fn parameter_name(&mut self, main: &Method) -> String {
        const ARGS: &str = "args";
        let is_parameter = |meaning| matches!(meaning, Meaning::Local(var) if self.ast[main.params].contains(&var));
        let is_used = self.ast.nodes.exprs.iter().any(|(expr, _)| is_parameter(self.bodies.meaning(expr)));
        if is_used || !self.names.is_written(ARGS) { ARGS.to_owned() } else { self.names.fresh(ARGS) }
    }
}
