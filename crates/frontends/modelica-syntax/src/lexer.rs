//! Tokens. The lexer settles the three places where the grammar would need more than one token
//! of lookahead, and hands over each annotation whole.

use devsc_diagnostics::{Diagnostic, FileId, SYNTAX, Span};
use logos::{FilterResult, Logos};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flaw {
    #[default]
    StrayCharacter,
    OpenComment,
    OpenString,
}

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(error = Flaw)]
#[logos(skip r"[ \t\r\n\f\u{a0}\u{feff}]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
pub enum Token<'a> {
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*")]
    #[regex(r"'([^'\\\n]|\\[^\n])+'")]
    Name(&'a str),
    #[regex(r"[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]+)?")]
    #[regex(r"\.[0-9]+([eE][+-]?[0-9]+)?")]
    Number(&'a str),
    #[token("\"", string)]
    String(&'a str),
    #[token("/*", comment)]
    Comment,

    #[token("algorithm")] Algorithm,
    #[token("and")] And,
    #[token("annotation")] AnnotationKeyword,
    #[token("block")] Block,
    #[token("break")] Break,
    #[token("class")] Class,
    #[token("connect")] Connect,
    #[token("connector")] Connector,
    #[token("constant")] Constant,
    #[token("constrainedby")] ConstrainedBy,
    #[token("der")] Der,
    #[token("discrete")] Discrete,
    #[token("each")] Each,
    #[token("else")] Else,
    #[token("elseif")] ElseIf,
    #[token("elsewhen")] ElseWhen,
    #[token("encapsulated")] Encapsulated,
    #[token("end")] End,
    #[token("enumeration")] Enumeration,
    #[token("equation")] Equation,
    #[token("expandable")] Expandable,
    #[token("extends")] Extends,
    #[token("external")] External,
    #[token("false")] False,
    #[token("final")] Final,
    #[token("flow")] Flow,
    #[token("for")] For,
    #[token("function")] Function,
    #[token("if")] If,
    #[token("import")] Import,
    #[token("impure")] Impure,
    #[token("in")] In,
    #[token("initial")] Initial,
    #[token("inner")] Inner,
    #[token("input")] Input,
    #[token("loop")] Loop,
    #[token("model")] Model,
    #[token("not")] Not,
    #[token("operator")] Operator,
    #[token("or")] Or,
    #[token("outer")] Outer,
    #[token("output")] Output,
    #[token("package")] Package,
    #[token("parameter")] Parameter,
    #[token("partial")] Partial,
    #[token("protected")] Protected,
    #[token("public")] Public,
    #[token("pure")] Pure,
    #[token("record")] Record,
    #[token("redeclare")] Redeclare,
    #[token("replaceable")] Replaceable,
    #[token("return")] Return,
    #[token("stream")] Stream,
    #[token("then")] Then,
    #[token("true")] True,
    #[token("type")] Type,
    #[token("when")] When,
    #[token("while")] While,
    #[token("within")] Within,

    #[token("(")] OpenRound,
    #[token(")")] CloseRound,
    #[token("[")] OpenSquare,
    #[token("]")] CloseSquare,
    #[token("{")] OpenCurly,
    #[token("}")] CloseCurly,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token(".")] Dot,
    #[token("=")] Equals,
    #[token(":=")] Becomes,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("^")] Caret,
    #[token(".+")] DotPlus,
    #[token(".-")] DotMinus,
    #[token(".*")] DotStar,
    #[token("./")] DotSlash,
    #[token(".^")] DotCaret,
    #[token("<")] Less,
    #[token("<=")] LessOrEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterOrEqual,
    #[token("==")] Equal,
    #[token("<>")] NotEqual,

    /// The keyword and its brackets; the text is that of the brackets.
    Annotation(&'a str),
    /// `initial` before `equation` or `algorithm`.
    InitialSection,
    /// `end` between square brackets.
    LastIndex,
    /// `pure` before a bracket.
    PureCall,
    StartOfFile,
    StartOfAnnotation,
}

fn string<'a>(lexer: &mut logos::Lexer<'a, Token<'a>>) -> Result<&'a str, Flaw> {
    let rest = lexer.remainder().as_bytes();
    let mut length = 0;
    loop {
        match rest.get(length).ok_or(Flaw::OpenString)? {
            b'"' => break,
            b'\\' => length += 2,
            _ => length += 1,
        }
    }
    lexer.bump(length + 1);
    Ok(lexer.slice())
}

fn comment<'a>(lexer: &mut logos::Lexer<'a, Token<'a>>) -> FilterResult<(), Flaw> {
    let Some(length) = lexer.remainder().find("*/") else {
        return FilterResult::Error(Flaw::OpenComment);
    };
    lexer.bump(length + 2);
    FilterResult::Skip
}

pub struct Lexer<'a> {
    tokens: logos::Lexer<'a, Token<'a>>,
    file: FileId,
    /// Where the text lies in its file.
    offset: usize,
    first: Option<Token<'a>>,
    open_squares: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(first: Token<'a>, text: &'a str, file: FileId, offset: usize) -> Lexer<'a> {
        Lexer {
            tokens: Token::lexer(text),
            file,
            offset,
            first: Some(first),
            open_squares: 0,
        }
    }

    fn last_span(&self) -> Span {
        let range = self.tokens.span();
        Span::new(
            self.file,
            range.start + self.offset..range.end + self.offset,
        )
    }

    fn raw(&mut self) -> Result<Option<Token<'a>>, Diagnostic> {
        self.tokens.next().transpose().map_err(|flaw| {
            let message = match flaw {
                Flaw::StrayCharacter => format!("unexpected `{}`", self.stray_character()),
                Flaw::OpenComment => "this comment is never closed".to_owned(),
                Flaw::OpenString => "this string is never closed".to_owned(),
            };
            Diagnostic::error(SYNTAX, self.last_span(), message)
        })
    }

    fn stray_character(&self) -> String {
        let rest = self.tokens.source().get(self.tokens.span().start..);
        let first = rest.unwrap_or_default().chars().take(1);
        let shown = first.map(|found| match found.is_control() {
            true => found.escape_default().to_string(),
            false => found.to_string(),
        });
        shown.collect()
    }

    fn upcoming(&self) -> Option<Token<'a>> {
        self.tokens.clone().next()?.ok()
    }

    /// Runs to the bracket that closes the annotation whose keyword was just read.
    fn annotation(&mut self) -> Result<Token<'a>, Diagnostic> {
        let keyword = self.last_span();
        let flaw = |message| Diagnostic::error(SYNTAX, keyword, message);
        if self.raw()? != Some(Token::OpenRound) {
            return Err(flaw("`annotation` must be followed by `(`"));
        }
        let start = self.tokens.span().start;
        let mut depth = 1_usize;
        while depth > 0 {
            match self.raw()? {
                Some(Token::OpenRound) => depth += 1,
                Some(Token::CloseRound) => depth -= 1,
                Some(Token::AnnotationKeyword) if depth == 1 => break,
                Some(_) => {}
                None => break,
            }
        }
        if depth > 0 {
            return Err(flaw("this annotation is never closed"));
        }
        let end = self.tokens.span().end;
        Ok(Token::Annotation(&self.tokens.source()[start..end]))
    }

    fn refine(&mut self, token: Token<'a>) -> Result<Token<'a>, Diagnostic> {
        match token {
            Token::OpenSquare => self.open_squares += 1,
            Token::CloseSquare => self.open_squares = self.open_squares.saturating_sub(1),
            Token::End if self.open_squares > 0 => return Ok(Token::LastIndex),
            Token::AnnotationKeyword => return self.annotation(),
            Token::Initial if self.upcoming() != Some(Token::OpenRound) => {
                return Ok(Token::InitialSection);
            }
            Token::Pure if self.upcoming() == Some(Token::OpenRound) => return Ok(Token::PureCall),
            _ => {}
        }
        Ok(token)
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Result<(usize, Token<'a>, usize), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(first) = self.first.take() {
            return Some(Ok((self.offset, first, self.offset)));
        }
        let token = self.raw().transpose()?;
        let start = self.last_span().start as usize;
        let token = token.and_then(|token| self.refine(token));
        Some(token.map(|token| (start, token, self.last_span().end as usize)))
    }
}
