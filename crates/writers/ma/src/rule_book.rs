//! The sections of rules, and the macros in them. Each text is written once.

use std::sync::Arc;

use devsc_diagnostics::SourceMap;
use devsc_ir::cells::{CellRules, MacroUse, Rule, RuleListId};
use devsc_ir::{IndexVec, Name, ParameterId};
use devsc_rules::Spelling;
use devsc_rules::written::Namer;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::section::Section;

type ListKey = (*const CellRules, RuleListId, IndexVec<ParameterId, Name>);

pub struct RuleBook<'a> {
    sources: &'a SourceMap,
    /// The name of each section, by its lines.
    sections: IndexMap<Vec<String>, Name>,
    /// Lists that many spaces share are printed once.
    printed: FxHashMap<ListKey, Name>,
    /// The name of each macro, by its name in the source and its lines.
    macros: IndexMap<(Name, Vec<String>), Name>,
    macro_names: Namer,
}

impl<'a> RuleBook<'a> {
    pub fn new(sources: &'a SourceMap) -> RuleBook<'a> {
        RuleBook {
            sources,
            sections: IndexMap::new(),
            printed: FxHashMap::default(),
            macros: IndexMap::new(),
            macro_names: Namer::default(),
        }
    }

    /// The name of the section that holds a list. CD++ 4.1 drops the result of an `else` section,
    /// so those rules follow in the same one.
    pub fn section(
        &mut self,
        names: &mut Namer,
        rules: &Arc<CellRules>,
        list: RuleListId,
        spelling: &Spelling,
    ) -> Name {
        let key = (Arc::as_ptr(rules), list, spelling.parameters.clone());
        if let Some(name) = self.printed.get(&key) {
            return name.clone();
        }
        let all = rules.chain(list).flat_map(|list| &list.rules);
        let all: Vec<(Option<&MacroUse>, &Rule)> =
            all.map(|rule| (self.home(rule), rule)).collect();
        let mut lines = Vec::new();
        for group in all.chunk_by(|a, b| a.0 == b.0) {
            let texts = group
                .iter()
                .map(|(_, rule)| format!("rule : {}", spelling.rule(rule)));
            match group[0].0 {
                Some(home) => {
                    let name = self.macros.entry((home.name.clone(), texts.collect()));
                    let name = name.or_insert_with(|| self.macro_names.claim(&home.name));
                    lines.push(format!("#macro({name})"));
                }
                None => lines.extend(texts),
            }
        }
        if lines.is_empty() {
            lines.push("rule : 0 0 { not t }".to_owned());
        }
        let name = self.add_section(names, &rules.lists[list].name, lines);
        self.printed.insert(key, name.clone());
        name
    }

    pub fn add_section(&mut self, names: &mut Namer, wanted: &str, lines: Vec<String>) -> Name {
        self.sections
            .entry(lines)
            .or_insert_with(|| names.claim(wanted))
            .clone()
    }

    /// The innermost macro that holds the rule's whole line in the source.
    fn home<'r>(&self, rule: &'r Rule) -> Option<&'r MacroUse> {
        let holds_lines = |used: &&MacroUse| {
            let file = self.sources.get(used.body.file);
            let body = file.and_then(|file| file.text().get(used.body.range()));
            body.unwrap_or_default().lines().any(|line| {
                line.split_once(':')
                    .is_some_and(|(key, _)| key.trim().eq_ignore_ascii_case("rule"))
            })
        };
        rule.macros.iter().find(holds_lines)
    }

    pub fn macro_file(&self) -> Option<String> {
        let definitions: Vec<String> = (self.macros.iter())
            .map(|((_, lines), name)| {
                format!("#BeginMacro({name})\n{}\n#EndMacro\n", lines.join("\n"))
            })
            .collect();
        (!definitions.is_empty()).then(|| definitions.join("\n"))
    }

    pub fn into_sections(self) -> impl Iterator<Item = Section> {
        self.sections.into_iter().map(|(lines, name)| {
            let mut section = Section::new(&name);
            for line in lines {
                section.line(&line);
            }
            section
        })
    }
}
