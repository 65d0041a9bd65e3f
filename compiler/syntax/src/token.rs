//! The kinds of token.

use std::sync::LazyLock;

use logos::{Lexer, Logos};
use memchr::memmem::Finder;

macro_rules! tokens {
    (
        other { $($(#[$attribute:meta])* $other:ident = $description:literal,)* }
        marks { $($mark:ident = $spelling:tt,)* }
        words { $($word:ident = $text:literal,)* }
    ) => {
        /// `>` is always a token of its own, so that it can close type arguments; the grammar joins `>>` and `>=`.
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[logos(skip r"[ \t\r\n\x0C\x1A]+")]
        pub enum Token {
            $($(#[$attribute])* $other,)*
            $(#[token($spelling)] $mark,)*
            $($word,)*
        }

        impl Token {
            pub(crate) const ALL: &[Token] = &[$(Token::$other,)* $(Token::$mark,)* $(Token::$word,)*];

            /// The spelling of a word or mark, else what a message calls the token.
            pub(crate) fn text(self) -> &'static str {
                match self {
                    $(Token::$other => $description,)*
                    $(Token::$mark => $spelling,)*
                    $(Token::$word => $text,)*
                }
            }

            pub(crate) fn from_word(word: &str) -> Token {
                match word {
                    $($text => Token::$word,)*
                    _ => Token::Ident,
                }
            }
        }
    };
}

tokens! {
    other {
        // These never occur in the input. A rule that expects one fails with its description.
        AName = "a name",
        AType = "a type",
        AnExpression = "an expression",
        AStatement = "a statement",
        ADeclaration = "a declaration",
        ADirective = "a module directive",
        AnAtomicity = "an atomicity such as `mover`",

        Eof = "the end of the file",
        Invalid = "a stray character",
        #[token("//", line_comment)]
        LineComment = "a comment",
        #[token("/*", block_comment)]
        BlockComment = "a comment",
        #[regex(r"[0-9]|\.[0-9]", number)]
        Number = "a number",
        #[token("'", |lexer| quoted(lexer, b'\''))]
        Character = "a character",
        #[token("\"", |lexer| quoted(lexer, b'"'))]
        String = "a string",
        #[token("\"\"\"", text_block)]
        TextBlock = "a text block",
        // Any of the four above, or `true`, `false` or `null`, once its value is known.
        Literal = "a literal",
        // The arrow after a `case`, which does not start a lambda's body.
        CaseArrow = "`->`",
        // `requires` where it is no ghost word.
        PlainRequires = "`requires`",
        #[regex(r"[A-Za-z_$\u{80}-\u{10FFFF}]", identifier)]
        Ident = "a name",
    }
    marks {
        LParen = "(", RParen = ")", LBrace = "{", RBrace = "}", LBracket = "[", RBracket = "]",
        Semi = ";", Comma = ",", Dot = ".", Ellipsis = "...", At = "@", ColonColon = "::", Colon = ":",
        Question = "?", Arrow = "->", Bang = "!", Tilde = "~", PlusPlus = "++", MinusMinus = "--",
        Lt = "<", Gt = ">", Le = "<=", EqEq = "==", Ne = "!=", AndAnd = "&&", OrOr = "||", Implies = "==>",
        Plus = "+", Minus = "-", Star = "*", Slash = "/", Percent = "%", And = "&", Or = "|", Caret = "^", Shl = "<<",
        Eq = "=", PlusEq = "+=", MinusEq = "-=", StarEq = "*=", SlashEq = "/=", PercentEq = "%=",
        AndEq = "&=", OrEq = "|=", CaretEq = "^=", ShlEq = "<<=",
    }
    words {
        // Reserved words.
        Boolean = "boolean", Byte = "byte", Short = "short", Char = "char", Int = "int", Long = "long",
        Float = "float", Double = "double", Void = "void",
        Abstract = "abstract", Break = "break", Case = "case", Catch = "catch", Class = "class", Continue = "continue",
        Default = "default", Do = "do", Else = "else", Extends = "extends", False = "false", Final = "final",
        Finally = "finally", For = "for", If = "if", Implements = "implements", Import = "import",
        Instanceof = "instanceof", Interface = "interface", Native = "native", New = "new", Null = "null",
        Package = "package", Private = "private", Protected = "protected", Public = "public", Return = "return",
        Static = "static", Strictfp = "strictfp", Super = "super", Switch = "switch", Synchronized = "synchronized",
        This = "this", Throw = "throw", Throws = "throws", Transient = "transient", True = "true", Try = "try",
        Volatile = "volatile", While = "while",

        // Java's contextual words, and those that were names in old releases.
        Assert = "assert", Enum = "enum", Exports = "exports", Module = "module", Non = "non", Open = "open",
        Opens = "opens", Permits = "permits", Provides = "provides", Record = "record", Sealed = "sealed", To = "to",
        Transitive = "transitive", Underscore = "_", Uses = "uses", Var = "var", When = "when", With = "with",
        Yield = "yield",

        // Ghost words that only go on with something.
        AtLevel = "at", Between = "between", Forall = "forall", Fork = "fork", Ghost = "ghost", In = "in",

        // Ghost words that can open a ghost comment.
        Acquires = "acquires", Atomic = "atomic", Cmpd = "cmpd", ConditionalAtomicity = "conditional_atomicity",
        Const = "const", ElemsGuardedBy = "elems_guarded_by", Ensures = "ensures", GuardedBy = "guarded_by",
        Holds = "holds", Invariant = "invariant", LeftMover = "left_mover", LockBefore = "lock_before",
        Locklevel = "locklevel", LoopInvariant = "loop_invariant", Mover = "mover", Multithreaded = "multithreaded",
        NoWarn = "no_warn", Nullable = "nullable", Pack = "pack", Pure = "pure", Read = "read", Releases = "releases",
        Rep = "rep", Requires = "requires", RightMover = "right_mover", Share = "share",
        ShareImmutable = "share_immutable", Shared = "shared", SingleThreaded = "single_threaded",
        StaticImmutable = "static_immutable", StaticLockprotected = "static_lockprotected", Unpack = "unpack",
        Unstable = "unstable", Verified = "verified", WeakPure = "weak_pure", Where = "where",
        WriteGuardedBy = "write_guarded_by",
    }
}

impl Token {
    /// Whether the token can be used as a name.
    pub(crate) fn is_name(self) -> bool {
        matches!(self, Token::Ident | Token::PlainRequires) || self >= Token::Assert
    }

    pub(crate) fn is_ghost_word(self) -> bool {
        self >= Token::AtLevel
    }

    pub(crate) fn opens_annotation(self) -> bool {
        self >= Token::Acquires
    }

    /// A primitive type or `void`.
    pub(crate) fn is_basic_type(self) -> bool {
        (Token::Boolean..=Token::Void).contains(&self)
    }

    pub(crate) fn is_assignment(self) -> bool {
        (Token::Eq..=Token::ShlEq).contains(&self)
    }

    /// Whether this can only go on with an expression, never start what follows one.
    pub(crate) fn is_infix(self) -> bool {
        (Token::Lt..=Token::ShlEq).contains(&self)
            || matches!(self, Token::Dot | Token::Question | Token::Colon | Token::Comma | Token::Instanceof)
    }

    /// How a message names the token.
    pub(crate) fn describe(self) -> std::string::String {
        if self <= Token::Ident { self.text().to_owned() } else { format!("`{}`", self.text()) }
    }
}

fn bump_while(lexer: &mut Lexer<'_, Token>, mut accept: impl FnMut(u8) -> bool) {
    let length = lexer.remainder().bytes().take_while(|&byte| accept(byte)).count();
    lexer.bump(length);
}

/// Takes every character outside ASCII; which of them may stand in a name is checked once for each distinct word.
fn identifier(lexer: &mut Lexer<'_, Token>) {
    static IS_IN_WORD: [bool; 256] = {
        let (mut table, mut byte) = ([true; 256], 9u8);
        while byte < 0x7F {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$');
            byte += 1;
        }
        table
    };
    bump_while(lexer, |byte| IS_IN_WORD[usize::from(byte)]);
}

fn line_comment(lexer: &mut Lexer<'_, Token>) {
    let rest = lexer.remainder().as_bytes();
    lexer.bump(memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<'_, Token>) -> bool {
    static END: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new("*/"));
    let rest = lexer.remainder().as_bytes();
    let end = END.find(rest);
    lexer.bump(end.map_or(rest.len(), |star| star + 2));
    end.is_some()
}

/// Takes all that could belong to a number, so that a malformed one is reported whole.
fn number(lexer: &mut Lexer<'_, Token>) {
    let is_hex = lexer.slice() == "0" && lexer.remainder().starts_with(['x', 'X']);
    let exponent = if is_hex { b'p' } else { b'e' };
    let mut previous = 0;
    bump_while(lexer, |byte| {
        let follows_exponent = std::mem::replace(&mut previous, byte).to_ascii_lowercase() == exponent;
        byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.') || (follows_exponent && matches!(byte, b'+' | b'-'))
    });
}

fn quoted(lexer: &mut Lexer<'_, Token>, quote: u8) -> bool {
    let mut is_escaped = false;
    bump_while(lexer, |byte| {
        let is_content = !matches!(byte, b'\n' | b'\r') && (is_escaped || byte != quote);
        is_escaped = !is_escaped && byte == b'\\';
        is_content
    });
    let is_closed = lexer.remainder().as_bytes().first() == Some(&quote);
    lexer.bump(usize::from(is_closed));
    is_closed
}

fn text_block(lexer: &mut Lexer<'_, Token>) -> bool {
    let rest = lexer.remainder().as_bytes();
    let mut at = 0;
    while at < rest.len() {
        if rest[at..].starts_with(b"\"\"\"") {
            lexer.bump(at + 3);
            return true;
        }
        at += if rest[at] == b'\\' { 2 } else { 1 };
    }
    lexer.bump(rest.len());
    false
}
