//! Sections, keys and values. Line ends mean nothing.

use std::cell::{Cell, RefCell};

use devsc_diagnostics::{Context, Diagnostic, FileId};
use devsc_ir::Name;
use devsc_rules::{Dialect, Macros, Word, not_in_4_1};
use indexmap::IndexMap;

use crate::{IGNORED, Options, UNKNOWN_KEY, UNUSED_SECTION};

#[derive(Default)]
pub struct Document {
    /// By their names in lower case.
    sections: IndexMap<Name, Section>,
    /// The `.ma` files, then the files that they include.
    pub files: Vec<FileId>,
    /// Whether any rule may make a tuple.
    pub has_tuples: bool,
}

pub struct Section {
    /// Its text is the name, without the brackets.
    pub header: Word,
    keys: IndexMap<Name, Key>,
    /// The keys that have been looked for, which a misspelt one may have been meant to be.
    sought: RefCell<Vec<Name>>,
    is_used: Cell<bool>,
}

pub struct Key {
    pub name: Word,
    /// Those of `rule` keep each `rule :` among them.
    pub values: Vec<Word>,
    is_used: Cell<bool>,
}

impl Document {
    pub fn read(context: &mut Context, files: &[FileId], options: &Options) -> Option<Document> {
        let mut document = Document::default();
        let mut macros = Macros::new(options.dialect);
        for &file in files {
            let words = match options.skips_preprocessor {
                true => Macros::bypass(context, file)?,
                false => macros.preprocess(context, file)?,
            };
            Filer::new(&mut document, context, options.dialect).file_all(words);
        }
        document.files = [files, macros.files()].concat();
        Some(document)
    }

    pub fn section(&self, name: &str) -> Option<&Section> {
        let section = self.sections.get(name.to_ascii_lowercase().as_str())?;
        section.is_used.set(true);
        Some(section)
    }

    pub fn section_names(&self) -> impl Iterator<Item = &Name> {
        self.sections.values().map(|section| &section.header.text)
    }

    /// A warning for each section and key that nothing has asked for.
    pub fn unused(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for section in self.sections.values() {
            let name = &section.header.text;
            if !section.is_used.get() {
                let message = format!("nothing uses the section `[{name}]`");
                warnings.push(section.header.warning(UNUSED_SECTION, message));
                continue;
            }
            for key in section.keys.values().filter(|key| !key.is_used.get()) {
                let message = format!("`{}` means nothing in `[{name}]`", key.name.text);
                let warning = key
                    .name
                    .warning(UNKNOWN_KEY, message)
                    .here("it is ignored, with its values");
                warnings.push(warning.suggest(&key.name.text, section.sought.borrow().iter()));
            }
        }
        warnings
    }
}

impl Section {
    pub fn key(&self, name: &str) -> Option<&Key> {
        let Some(key) = self.keys.get(name.to_ascii_lowercase().as_str()) else {
            self.sought.borrow_mut().push(name.into());
            return None;
        };
        key.is_used.set(true);
        Some(key)
    }

    pub fn values(&self, name: &str) -> &[Word] {
        self.key(name).map_or(&[], |key| &key.values)
    }

    pub fn key_names(&self) -> impl Iterator<Item = &Name> {
        self.keys.values().map(|key| &key.name.text)
    }
}

/// Puts words under their sections and keys.
struct Filer<'a, 'f> {
    document: &'a mut Document,
    context: &'a mut Context<'f>,
    dialect: Dialect,
    section: Option<usize>,
    /// As in CD++, it carries over into the next section.
    key: Option<Word>,
    open_braces: usize,
    /// CD++ 4.1 counts only braces that stand free.
    in_free_braces: bool,
    follows_key: bool,
}

type Words = std::iter::Peekable<std::vec::IntoIter<Word>>;

impl<'a, 'f> Filer<'a, 'f> {
    fn new(document: &'a mut Document, context: &'a mut Context<'f>, dialect: Dialect) -> Self {
        Filer {
            document,
            context,
            dialect,
            section: None,
            key: None,
            open_braces: 0,
            in_free_braces: false,
            follows_key: false,
        }
    }

    fn file_all(&mut self, words: Vec<Word>) {
        let mut words: Words = words.into_iter().peekable();
        let mut is_first = true;
        while let Some(mut word) = words.next() {
            let colon_follows = words.peek().is_some_and(|next| next.is(":"));
            if self.is_header(&word) {
                self.open_section(word);
            } else if self.section.is_none() {
                if std::mem::take(&mut is_first) {
                    let message = "the text before the first section is ignored";
                    self.context.report(word.warning(IGNORED, message));
                }
            } else if colon_follows && !is_digits(&word.text) {
                self.open_key(word, words.next());
            } else {
                if !self.is_in("rule") {
                    glue(&mut word, &mut words);
                }
                self.add_value(word);
            }
        }
    }

    fn is_in(&self, key: &str) -> bool {
        self.key.as_ref().is_some_and(|name| name.is(key))
    }

    /// Classic CD++ has no tuples, so a brace that touches a word cannot hide a section from it.
    fn is_header(&mut self, word: &Word) -> bool {
        let Some(inside) = word.text.strip_prefix('[') else {
            return false;
        };
        if self.follows_key && self.is_in("initialvalue") {
            return false;
        }
        let is_name = inside.starts_with(char::is_alphabetic) && inside.ends_with(']');
        let is_tuple = inside.is_empty() || inside.contains([',', '(', '$']);
        let is_header = !is_tuple && (is_name || self.open_braces == 0);
        if self.dialect == Dialect::Strict && is_header == self.in_free_braces {
            let what = match is_header {
                true => "a section after a `}` that touches another word",
                false => "a tuple outside braces that stand free",
            };
            self.context.report(not_in_4_1(word, word.span, what));
        }
        is_header
    }

    fn open_section(&mut self, mut header: Word) {
        header.text = header.text.trim_matches(['[', ']']).into();
        let entry = self.document.sections.entry(header.lower_case());
        self.section = Some(entry.index());
        entry.or_insert_with(|| Section {
            header,
            keys: IndexMap::new(),
            sought: RefCell::default(),
            is_used: Cell::new(false),
        });
        self.open_braces = 0;
        self.in_free_braces = false;
    }

    fn open_key(&mut self, name: Word, colon: Option<Word>) {
        self.key = Some(name.clone());
        self.follows_key = true;
        if let Some(values) = self.values()
            && name.is("rule")
        {
            values.push(name);
            values.extend(colon);
        }
    }

    fn add_value(&mut self, word: Word) {
        self.follows_key = false;
        for letter in word.text.bytes() {
            match letter {
                b'{' => self.open_braces += 1,
                b'}' => self.open_braces = self.open_braces.saturating_sub(1),
                b'[' if self.is_in("rule") => self.document.has_tuples = true,
                _ => {}
            }
        }
        self.in_free_braces = word.is("{") || (self.in_free_braces && !word.is("}"));
        self.key.get_or_insert_with(|| word.clone());
        if let Some(values) = self.values() {
            values.push(word);
        }
    }

    fn values(&mut self) -> Option<&mut Vec<Word>> {
        let name = self.key.as_ref()?;
        let section = &mut self.document.sections[self.section?];
        let key = section
            .keys
            .entry(name.lower_case())
            .or_insert_with(|| Key {
                name: name.clone(),
                values: Vec::new(),
                is_used: Cell::new(false),
            });
        Some(&mut key.values)
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Joins the fields of a time, and the two halves of a word that runs into a macro.
fn glue(word: &mut Word, rest: &mut Words) {
    let is_time = is_digits(&word.text);
    let mut text = String::new();
    let mut after_colon = false;
    while let Some(next) = rest.next_if(|next| match next.is(":") {
        true => is_time,
        false => next.touches_previous || (after_colon && is_digits(&next.text)),
    }) {
        after_colon = next.is(":");
        text.push_str(&next.text);
        if word.is_beside(&next) {
            word.span = word.span.to(next.span);
        }
    }
    if !text.is_empty() {
        word.text = format!("{}{text}", word.text).into();
    }
}
