//! Checks the comments in a source against what was resolved.
//!
//! Each comment speaks of the smallest expression or the variable name that ends right before it:
//!
//! | Comment | Meaning |
//! |---|---|
//! | `/*: List<String> */` | its type |
//! | `/*> A#m(int) */` | its field or method; or `local`, `move`, `unknown`, or a word of contracts |
//! | `/*@ Implicit(A) */` | its receiver or outer instance |
//! | `/*= Int(3) */` | its constant value |
//! | `/*! final */`, `/*! reassigned */` | whether the variable is effectively final |
//! | `/*? Method */` | it is listed as unresolved; nothing else may be |

use prfjc_classpath::{ClassPath, Options};
use prfjc_diagnostics::{FileId, LineIndex};
use prfjc_resolve::{Bodies, Invocation, Meaning, Program, Receiver};
use prfjc_syntax::{
    Ast, FileKind, Interner, Source,
    ast::{ExprId, ExprKind},
};

pub fn program(kind: FileKind, texts: &[&str]) -> Program {
    program_with(&Options::default(), kind, texts)
}

pub fn program_with(options: &Options, kind: FileKind, texts: &[&str]) -> Program {
    let interner = Interner::new();
    let parse = |(file, text): (u32, &&str)| {
        let parsed = prfjc_syntax::parse(Source { file: FileId(file), kind, stem: "Main", text }, &interner);
        assert!(parsed.diagnostics.is_empty(), "{:?}", parsed.diagnostics);
        parsed.ast
    };
    let files = (0..).zip(texts).map(parse).collect();
    Program::new(files, interner, ClassPath::open(options).expect("a JDK is installed"))
}

pub fn check(kind: FileKind, texts: &[&str]) {
    let program = program(kind, texts);
    let (mut checked, mut failures) = (0, vec![]);
    for (file, text) in (0..).zip(texts) {
        let file = File { program: &program, ast: program.ast(FileId(file)), bodies: program.attribute(FileId(file)) };
        let lines = LineIndex::new(text);
        for (offset, _) in text.match_indices("/*") {
            let comment = text[offset + 2..].split("*/").next().unwrap();
            let Some(actual) = file.answer(&comment[..1], offset as u32) else { continue };
            checked += 1;
            if actual != comment[1..].trim() {
                failures.push(format!("line {}: expected `{comment}`, found `{actual}`", lines.line(offset as u32)));
            }
        }
        for name in file.bodies.unresolved.iter().filter(|it| !text[it.location.span.end as usize..].starts_with("/*?"))
        {
            failures.push(format!("line {}: `{}` is unresolved", lines.line(name.location.span.start), name.name));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
    assert!(checked > 0, "the source expects nothing");
}

struct File<'a> {
    program: &'a Program,
    ast: &'a Ast,
    bodies: Bodies,
}

impl File<'_> {
    fn answer(&self, question: &str, end: u32) -> Option<String> {
        let (program, bodies) = (self.program, &self.bodies);
        let ending = self.ast.nodes.exprs.iter().filter(|(_, expr)| expr.span.end == end);
        let expr = ending.max_by_key(|(_, expr)| expr.span.start).map(|(id, _)| id);
        let var = self.ast.nodes.vars.iter().find(|(_, var)| var.name.span.end == end).map(|(id, _)| bodies.local(id));
        let answer = match question {
            ":" => var.map(|var| var.ty).or(expr.map(|expr| bodies.type_of(expr))).map(|ty| program.type_name(ty)),
            ">" => expr.map(|expr| self.target(expr)),
            "@" => expr.and_then(|expr| self.receiver(expr)),
            "=" => expr.and_then(|expr| bodies.constant(program, expr)).map(|value| format!("{value:?}")),
            "!" => var.map(|var| if var.is_final { "final" } else { "reassigned" }.to_owned()),
            "?" => bodies.unresolved.iter().find(|it| it.location.span.end == end).map(|it| format!("{:?}", it.kind)),
            _ => return None,
        };
        Some(answer.unwrap_or_else(|| "none".to_owned()))
    }

    fn invocation(&self, expr: ExprId) -> Option<&Invocation> {
        match self.ast[expr].kind {
            ExprKind::Call(call) => self.bodies.call(call),
            ExprKind::New(new) => self.bodies.creation(new),
            ExprKind::MethodRef(method_ref) => self.bodies.method_ref(method_ref),
            _ => None,
        }
    }

    fn target(&self, expr: ExprId) -> String {
        let program = self.program;
        match (self.invocation(expr), self.bodies.meaning(expr), self.bodies.contract_word(expr)) {
            (Some(&Invocation { method, is_varargs, .. }), ..) => {
                let (class, packed) =
                    (program.short_class_name(program[method].class), if is_varargs { "..." } else { "" });
                format!("{class}#{}{packed}", program.method_with_parameters(method))
            }
            (_, Meaning::Field { field, .. }, _) => {
                format!("{}#{}", program.short_class_name(program[field].class), program.text(program[field].name))
            }
            (_, Meaning::Local(_), _) => "local".to_owned(),
            (.., Some(word)) => format!("{word:?}"),
            _ if self.bodies.is_move(expr) => "move".to_owned(),
            _ => "unknown".to_owned(),
        }
    }

    fn receiver(&self, expr: ExprId) -> Option<String> {
        let receiver = match self.bodies.meaning(expr) {
            Meaning::Field { implicit_receiver, .. } => Receiver::Implicit(implicit_receiver?),
            _ => self.invocation(expr)?.receiver,
        };
        Some(match receiver {
            Receiver::Implicit(class) => format!("Implicit({})", self.program.short_class_name(class)),
            Receiver::Super(class) => format!("Super({})", self.program.short_class_name(class)),
            other => format!("{other:?}"),
        })
    }
}
