//! The walk from the root section, and the reading of plain values.

use devsc_diagnostics::{Context, Diagnostic, FileId, NESTING};
use devsc_ir::{Component, Expr, FunctionId, ModelId, Module, Name, ParameterId, Span, Type};
use devsc_rules::{Dialect, Word, not_in_4_1};
use rustc_hash::FxHashMap;

use crate::container::{Document, Section};
use crate::library::Classes;
use crate::rule_sets::RuleSets;
use crate::side_file::{Shell, SideFile};
use crate::{BAD_VALUE, DUPLICATE, IGNORED, MISSING_KEY, MISSING_SECTION, Options};

/// Each of its methods reports what is wrong before it gives `None`.
pub struct Reader<'a, 'f> {
    pub context: &'a mut Context<'f>,
    pub module: &'a mut Module,
    pub document: &'a Document,
    pub options: &'a Options,
    pub classes: Classes,
    pub rule_sets: RuleSets,
    pub side_file: Option<SideFile>,
    /// The `.val`, `.map` and variables files that have been read.
    pub value_files: Vec<FileId>,
    pub conversions: FxHashMap<(Type, Type), FunctionId>,
    /// Where each model was listed, by its name in lower case.
    listed: FxHashMap<Name, Span>,
    depth: u64,
}

pub type Arguments = Vec<(ParameterId, Expr)>;

impl<'a, 'f> Reader<'a, 'f> {
    pub fn new(
        context: &'a mut Context<'f>,
        module: &'a mut Module,
        document: &'a Document,
        options: &'a Options,
    ) -> Reader<'a, 'f> {
        Reader {
            context,
            module,
            document,
            options,
            classes: Classes::default(),
            rule_sets: RuleSets::default(),
            side_file: None,
            value_files: Vec::new(),
            conversions: FxHashMap::default(),
            listed: FxHashMap::default(),
            depth: 0,
        }
    }

    pub fn root(mut self, name: &str) -> Option<ModelId> {
        let Some(section) = self.document.section(name) else {
            let start = Span::new(*self.document.files.first()?, 0..0);
            let problem = Diagnostic::error(
                MISSING_SECTION,
                start,
                format!("there is no section `[{name}]`"),
            );
            return self.fail(problem.suggest(name, self.document.section_names()));
        };
        self.listed
            .insert(section.header.lower_case(), section.header.span);
        let shell = self.open_side_file(section)?;
        let (root, _) = self.composite(section, shell.as_ref())?;
        std::mem::take(&mut self.rule_sets).install(self.module);
        self.close_side_file(section, shell.as_ref(), root)
    }

    /// How many components have been listed so far, with the root.
    pub fn listed_count(&self) -> usize {
        self.listed.len()
    }

    /// Refuses a name that an earlier entry of any `components` list has taken.
    pub fn list_once(&mut self, entry: &Word) -> Option<()> {
        let (name, _) = split_at_sign(&entry.text);
        if let Some(first) = self
            .listed
            .insert(name.to_ascii_lowercase().into(), entry.span)
        {
            let problem = entry.error(DUPLICATE, format!("there are two models named `{name}`"));
            return self.fail(problem.also(first, "the other one"));
        }
        Some(())
    }

    /// One entry of a `components` list.
    pub fn component(&mut self, entry: &Word, shell: Option<&Shell>) -> Option<Component> {
        let (name, class) = split_at_sign(&entry.text);
        self.list_once(entry)?;
        let (model, arguments) = match class {
            Some(class) => self.atomic(entry, name, class, shell)?,
            None => {
                let section = self.section_named(entry)?;
                self.context.within(NESTING, self.depth + 1, entry.span)?;
                self.depth += 1;
                let read = self.composite(section, shell);
                self.depth -= 1;
                read?
            }
        };
        Some(Component {
            name: shell.map_or(name.into(), |shell| shell.component.name.clone()),
            model,
            arguments,
            span: entry.span,
        })
    }

    fn composite(
        &mut self,
        section: &'a Section,
        shell: Option<&Shell>,
    ) -> Option<(ModelId, Arguments)> {
        if self.is_bond_graph(section, shell) {
            return self.bond_graph(section, shell);
        }
        let Some(kind) = self.optional(section, "type") else {
            return self.coupled(section, shell);
        };
        if kind.is("flat") {
            self.only_lenient(kind, "`type : flat`");
        } else if !kind.is("cell") {
            let problem = kind.error(BAD_VALUE, format!("`{}` is not a type of model", kind.text));
            return self.fail(
                problem.help("a cell space has `type : cell`, and a coupled model no `type`"),
            );
        }
        self.space(section, shell)
    }

    pub fn fail<T>(&mut self, problem: Diagnostic) -> Option<T> {
        self.context.report(problem);
        None
    }

    pub fn is_strict(&self) -> bool {
        self.options.dialect == Dialect::Strict
    }

    pub fn only_lenient(&mut self, word: &Word, what: &str) {
        if self.is_strict() {
            self.context.report(not_in_4_1(word, word.span, what));
        }
    }

    pub fn section_named(&mut self, name: &Word) -> Option<&'a Section> {
        self.document.section(&name.text).or_else(|| {
            let problem = name.error(
                MISSING_SECTION,
                format!("there is no section `[{}]`", name.text),
            );
            self.fail(problem.suggest(&name.text, self.document.section_names()))
        })
    }

    /// The value of a key that takes one.
    pub fn optional(&mut self, section: &'a Section, key: &str) -> Option<&'a Word> {
        let (first, others) = section.values(key).split_first()?;
        if let Some(other) = others.iter().find(|other| !other.is(&first.text)) {
            let message = format!("`{key}` takes one value, so `{}` is ignored", other.text);
            self.context.report(
                other
                    .warning(IGNORED, message)
                    .also(first.span, "this one counts"),
            );
        }
        Some(first)
    }

    pub fn required(&mut self, section: &'a Section, key: &str) -> Option<&'a Word> {
        self.optional(section, key)
            .or_else(|| self.missing(section, key))
    }

    pub fn missing<T>(&mut self, section: &Section, key: &str) -> Option<T> {
        let message = format!("`[{}]` needs a value for `{key}`", section.header.text);
        let mut problem = section.header.error(MISSING_KEY, message);
        if let Some(near) = devsc_diagnostics::nearest(key, section.key_names())
            && !near.eq_ignore_ascii_case(key)
        {
            problem = problem.help(format!("is `{near}` meant to be `{key}`?"));
        }
        self.fail(problem)
    }

    /// The values of a key, two at a time.
    pub fn pairs<'w>(&mut self, values: &'w [Word], key: &str) -> &'w [[Word; 2]] {
        let (pairs, odd) = values.as_chunks();
        if let [word] = odd {
            let message = format!("`{key}` takes pairs, and `{}` is left over", word.text);
            self.context.report(word.error(BAD_VALUE, message));
        }
        pairs
    }

    /// As in CD++, the whole number that a word starts with.
    pub fn integer<T: std::str::FromStr>(&mut self, word: &Word) -> Option<T> {
        let unsigned = word.text.trim_start_matches(['-', '+']);
        let rest = unsigned.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let digits = &word.text[..word.text.len() - rest.len()];
        let Ok(number) = digits.parse() else {
            let message = format!("`{}` is not a whole number that fits here", word.text);
            return self.fail(word.error(BAD_VALUE, message));
        };
        if !rest
            .trim_start_matches('.')
            .trim_start_matches('0')
            .is_empty()
        {
            let message = format!("`{}` is read as {digits}", word.text);
            self.context.report(word.warning(IGNORED, message));
        }
        Some(number)
    }
}

/// `name@owner`, or a bare name.
pub fn split_at_sign(text: &str) -> (&str, Option<&str>) {
    text.split_once('@')
        .map_or((text, None), |(name, owner)| (name, Some(owner)))
}
