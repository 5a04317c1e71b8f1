//! The preprocessor: `%` comments, `#include` and `#macro`.

use std::ops::Range;
use std::sync::Arc;

use devsc_diagnostics::{Context, Diagnostic, FileId, Limit, NESTING};
use devsc_ir::cells::MacroUse;
use devsc_ir::{Name, Span};
use rustc_hash::FxHashMap;

use crate::word::Expansion;
use crate::{
    Dialect, MISSING_INCLUDE, RECURSIVE_MACRO, UNCLOSED_MACRO, UNKNOWN_MACRO, Word, not_in_4_1,
};

pub const EXPANSION: &Limit = &Limit {
    name: "macro-expansion",
    counts: "bytes pasted from macros",
    default: 32 << 20,
};

/// The macros of the files included so far.
#[derive(Clone, Debug, Default)]
pub struct Macros {
    pub dialect: Dialect,
    /// By the name in lower case: the name as it is written, and the body.
    definitions: FxHashMap<String, (Name, Span)>,
    files: Vec<FileId>,
}

impl Macros {
    pub fn new(dialect: Dialect) -> Macros {
        Macros {
            dialect,
            ..Macros::default()
        }
    }

    /// Adds the macros of a file. A name that is already defined keeps its body.
    pub fn include(&mut self, context: &mut Context, file: FileId) {
        if self.files.contains(&file) {
            return;
        }
        self.files.push(file);
        let text = context.text(file);
        // Each of these still waits for its `#EndMacro`: a name, its place and its body's start.
        let mut open: Vec<(&str, Span, usize)> = Vec::new();
        let mut start = 0;
        for line in text.split_inclusive('\n') {
            let end = start + line.len();
            let content = line.trim_start();
            if let Some((name, _)) = directive(content, "#beginmacro") {
                let place = Span::new(file, start..start + line.trim_end().len());
                open.push((name, place, end));
            } else if after_keyword(content, "#endmacro").is_some() {
                for (name, _, body) in open.drain(..) {
                    self.define(name, Span::new(file, body..start));
                }
            }
            start = end;
        }
        for (name, place, body) in open {
            let message = format!("the macro `{name}` has no `#EndMacro`");
            context.report(Diagnostic::warning(UNCLOSED_MACRO, place, message));
            self.define(name, Span::new(file, body..text.len()));
        }
    }

    fn define(&mut self, name: &str, body: Span) {
        let key = name.to_lowercase();
        self.definitions.entry(key).or_insert((name.into(), body));
    }

    /// Gives a name this body from now on, whatever it meant before.
    pub fn redefine(&mut self, name: &str, body: Span) {
        self.definitions
            .insert(name.to_lowercase(), (name.into(), body));
    }

    /// The files that have been included, in order.
    pub fn files(&self) -> &[FileId] {
        &self.files
    }

    /// The name and the body of every macro, in the order of their places.
    pub fn definitions(&self) -> Vec<(Name, Span)> {
        let mut all: Vec<(Name, Span)> = self.definitions.values().cloned().collect();
        all.sort_by_key(|(_, body)| *body);
        all
    }

    pub fn body(&self, name: &str) -> Option<Span> {
        Some(self.definitions.get(&name.to_lowercase())?.1)
    }

    /// The words of a whole file, with its includes read and its macros pasted.
    pub fn preprocess(&mut self, context: &mut Context, file: FileId) -> Option<Vec<Word>> {
        let whole = Span::new(file, 0..context.text(file).len());
        self.words(context, whole)
    }

    /// The words of a stretch of a file, with its includes read and its macros pasted.
    pub fn words(&mut self, context: &mut Context, stretch: Span) -> Option<Vec<Word>> {
        let mut scanner = Scanner::new(self, context);
        scanner.scan(stretch, None)?;
        scanner.finish()
    }

    /// The words that `#macro(name)` would give at `used_at`.
    pub fn expand(
        &mut self,
        context: &mut Context,
        name: &str,
        used_at: Span,
    ) -> Option<Vec<Word>> {
        let mut scanner = Scanner::new(self, context);
        let site = scanner.word(name, used_at, None);
        scanner.paste(name, &site)?;
        scanner.finish()
    }

    /// The words of a file in which `%` and `#` mean nothing.
    pub fn bypass(context: &mut Context, file: FileId) -> Option<Vec<Word>> {
        let whole = Span::new(file, 0..context.text(file).len());
        let mut none = Macros::default();
        let mut scanner = Scanner::new(&mut none, context);
        scanner.obeys_directives = false;
        scanner.scan(whole, None)?;
        scanner.finish()
    }
}

struct Scanner<'a, 'f> {
    macros: &'a mut Macros,
    context: &'a mut Context<'f>,
    obeys_directives: bool,
    words: Vec<Word>,
    after_space: bool,
    pasted: u64,
    errors_before: usize,
}

impl<'a, 'f> Scanner<'a, 'f> {
    fn new(macros: &'a mut Macros, context: &'a mut Context<'f>) -> Scanner<'a, 'f> {
        Scanner {
            errors_before: context.diagnostics.error_count(),
            macros,
            context,
            obeys_directives: true,
            words: Vec::new(),
            after_space: true,
            pasted: 0,
        }
    }

    fn finish(self) -> Option<Vec<Word>> {
        (self.context.diagnostics.error_count() == self.errors_before).then_some(self.words)
    }

    fn word(&self, text: &str, span: Span, origin: Option<&Arc<Expansion>>) -> Word {
        Word {
            text: text.into(),
            span,
            touches_previous: !self.after_space,
            origin: origin.cloned(),
        }
    }

    /// `None` once a limit is passed. Other problems let the scan go on.
    fn scan(&mut self, stretch: Span, origin: Option<&Arc<Expansion>>) -> Option<()> {
        let text = self.context.text(stretch.file);
        let Range { mut start, end } = stretch.range();
        while start < end {
            let (piece, length) = next_piece(&text[start..end], self.obeys_directives);
            let place = start..start + length;
            start += length;
            if let Piece::Space = piece {
                self.after_space = true;
                continue;
            }
            let word = self.word(&text[place.clone()], Span::new(stretch.file, place), origin);
            if origin.is_some() && piece != Piece::Word && self.macros.dialect == Dialect::Strict {
                let what = "a comment or a directive inside a macro";
                self.context.report(not_in_4_1(&word, word.span, what));
            }
            match piece {
                Piece::Space | Piece::Comment => {}
                Piece::Include(name) => self.include(name, &word),
                Piece::Macro(name) => self.paste(name, &word)?,
                Piece::Word => {
                    self.words.push(word);
                    self.after_space = false;
                }
            }
        }
        Some(())
    }

    fn include(&mut self, name: &str, site: &Word) {
        if self.context.find(name, site.span.file).is_none() {
            let problem = site.warning(MISSING_INCLUDE, format!("cannot find `{name}`"));
            self.context.report(problem);
        } else if let Some(file) = self.context.load_named(name, site.span) {
            self.macros.include(self.context, file);
        }
    }

    fn paste(&mut self, name: &str, site: &Word) -> Option<()> {
        let Some((name, body)) = self.macros.definitions.get(&name.to_lowercase()).cloned() else {
            let known = self.macros.definitions.values().map(|(name, _)| name);
            let problem = site.error(UNKNOWN_MACRO, format!("there is no macro `{name}`"));
            self.context.report(problem.suggest(name, known));
            return Some(());
        };
        if site.macros().any(|outer| outer.body == body) {
            let message = format!("the macro `{name}` uses itself");
            self.context.report(site.error(RECURSIVE_MACRO, message));
            return None;
        }
        self.pasted += body.range().len() as u64;
        self.context.within(EXPANSION, self.pasted, site.span)?;
        let depth = site.macros().count() as u64;
        self.context.within(NESTING, depth, site.span)?;
        let expansion = Expansion {
            used: MacroUse {
                name,
                body,
                used_at: site.span,
            },
            outer: site.origin.clone(),
        };
        self.scan(body, Some(&Arc::new(expansion)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece<'a> {
    Space,
    Comment,
    Include(&'a str),
    Macro(&'a str),
    Word,
}

/// What a text that is not empty starts with, and its length.
fn next_piece(text: &str, obeys_directives: bool) -> (Piece<'_>, usize) {
    if let Some(special) = special_piece(text, obeys_directives) {
        return special;
    }
    let ends_word = |&(at, letter): &(usize, char)| {
        !letter.is_ascii_alphanumeric() && special_piece(&text[at..], obeys_directives).is_some()
    };
    let end = text.char_indices().find(ends_word);
    (Piece::Word, end.map_or(text.len(), |(at, _)| at))
}

/// A piece that also ends the word before it.
fn special_piece(text: &str, obeys_directives: bool) -> Option<(Piece<'_>, usize)> {
    /// DOS editors end a file with it.
    const END_OF_FILE: char = '\x1a';
    match text.chars().next()? {
        space if space.is_whitespace() || space == END_OF_FILE => {
            Some((Piece::Space, space.len_utf8()))
        }
        ':' => Some((Piece::Word, if text.starts_with(":=") { 2 } else { 1 })),
        '%' if obeys_directives => Some((Piece::Comment, text.find('\n').unwrap_or(text.len()))),
        '#' if obeys_directives => directive(text, "#macro")
            .map(|(name, length)| (Piece::Macro(name), length))
            .or_else(|| {
                directive(text, "#include").map(|(name, length)| (Piece::Include(name), length))
            }),
        _ => None,
    }
}

/// The argument and the length of `#keyword(argument)`, if the text starts with that.
fn directive<'a>(text: &'a str, keyword: &str) -> Option<(&'a str, usize)> {
    let rest = after_keyword(text, keyword)?.trim_start_matches([' ', '\t']);
    let rest = rest.strip_prefix('(')?;
    let (argument, rest) = rest.split_at(rest.find([')', '\n', '#'])?);
    let rest = rest.strip_prefix(')')?;
    Some((argument.trim(), text.len() - rest.len()))
}

fn after_keyword<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(keyword.len())?;
    start.eq_ignore_ascii_case(keyword).then_some(rest)
}
