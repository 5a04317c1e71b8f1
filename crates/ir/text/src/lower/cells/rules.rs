//! Lowering what spaces can share.

use std::str::FromStr;
use std::sync::Arc;

use devsc_ir::cells::{CellRules, DelayKind, Quantum, Rule, RuleList, RuleListId};
use devsc_ir::{Name, Type};

use super::{Lowering, Source, setting, settings};
use crate::ast::{self, ExprKind as Syntax, Word};
use crate::cells_ast::{self, CellMember};

pub(super) const SETTINGS: [&str; 11] = [
    "arrivals",
    "delay",
    "inlets",
    "neighbors",
    "outlets",
    "planes",
    "quantum",
    "test_all_rules",
    "tolerance",
    "tuples",
    "variables",
];

impl Lowering<'_, '_> {
    pub(super) fn cell_rules(&mut self, source: &Source, axes: usize) -> Option<Arc<CellRules>> {
        if let Some((key, values)) = setting(source, "like") {
            return self.rules_like(source, key, values);
        }
        let mut rules = CellRules::new(Vec::new(), DelayKind::Transport);
        for (key, values) in
            settings(source).filter(|(key, _)| SETTINGS.contains(&key.text.as_str()))
        {
            self.rule_setting(&mut rules, key, values)?;
        }
        if rules.neighbors.is_empty() {
            rules.neighbors.push(vec![0; axes]);
        }
        let lists: Vec<_> = (source.own())
            .filter_map(|member| match member {
                CellMember::Rules {
                    name,
                    otherwise,
                    rules,
                } => Some((name, otherwise, rules)),
                _ => None,
            })
            .collect();
        if lists.is_empty() {
            return self.invalid(
                source.name.span,
                "a space needs `rules`, or `like` and an earlier space",
            );
        }
        let names: Vec<Name> = lists.iter().map(|(name, ..)| name.text.clone()).collect();
        for (name, otherwise, sources) in lists {
            if let Some(first) = rules.lists.iter().find(|list| list.name == name.text) {
                self.repeated(&format!("`{}`", name.text), name.span, first.span);
            }
            let otherwise = match otherwise {
                Some(next) => Some(RuleListId::new(self.named(
                    "list of rules",
                    next,
                    &names,
                )?)),
                None => None,
            };
            let lowered: Vec<Option<Rule>> =
                sources.iter().map(|rule| self.rule(&rules, rule)).collect();
            let own = lowered.into_iter().collect::<Option<_>>()?;
            rules.lists.push(RuleList {
                name: name.text.clone(),
                rules: own,
                otherwise,
                span: name.span,
            });
        }
        Some(Arc::new(rules))
    }

    fn rules_like(
        &mut self,
        source: &Source,
        key: &Word,
        values: &[ast::Expr],
    ) -> Option<Arc<CellRules>> {
        let own = source.own().find_map(|member| match member {
            CellMember::Rules { name, .. } => Some(name),
            CellMember::Setting(key, _) => SETTINGS.contains(&key.text.as_str()).then_some(key),
            _ => None,
        });
        if let Some(own) = own {
            return self.invalid(
                own.span,
                "a space with `like` takes this from the other space",
            );
        }
        let [other] = values else {
            return self.invalid(key.span, "the form of this setting is `like SPACE;`");
        };
        let name = self.word(other)?;
        let model = self.model_named(name)?;
        let rules = self.module[model]
            .as_cells()
            .map(|space| Arc::clone(&space.rules));
        rules.or_else(|| self.invalid(name.span, format!("`{}` is not a cell space", name.text)))
    }

    fn rule_setting(
        &mut self,
        rules: &mut CellRules,
        key: &Word,
        values: &[ast::Expr],
    ) -> Option<()> {
        match (key.text.as_str(), values) {
            ("neighbors", _) => {
                for offset in values {
                    rules.neighbors.push(self.offset(offset)?);
                }
            }
            ("planes", _) => rules.planes.extend(self.names(values)?),
            ("variables", _) => rules.variables.extend(self.names(values)?),
            ("inlets", _) => rules.inlets.extend(self.names(values)?),
            ("outlets", _) => rules.outlets.extend(self.names(values)?),
            ("tuples", [length]) => rules.tuple_length = self.count(length)?,
            ("delay", [kind, default @ ..]) if default.len() <= 1 => {
                rules.delay = self.one_of(kind, "`transport` or `inertial`")?;
                if let [default] = default {
                    let delay = self
                        .constant(default, &Type::Int)?
                        .as_int()?
                        .try_into()
                        .ok();
                    rules.default_delay = delay
                        .or_else(|| self.invalid(default.span, "a delay cannot be negative"))?;
                }
            }
            ("arrivals", [kind]) => rules.arrivals = self.one_of(kind, "`first` or `each`")?,
            ("tolerance", [tolerance]) => rules.tolerance = self.real(tolerance)?,
            ("quantum", [width, ratio]) => {
                rules.quantum = Some(Quantum {
                    width: self.real(width)?,
                    ratio: self.real(ratio)?,
                });
            }
            ("test_all_rules", []) => rules.tests_all_rules = true,
            _ => {
                return self.invalid(
                    key.span,
                    format!("`{}` cannot take {} values", key.text, values.len()),
                );
            }
        }
        Some(())
    }

    fn names(&mut self, values: &[ast::Expr]) -> Option<Vec<Name>> {
        values
            .iter()
            .map(|value| Some(self.word(value)?.text.clone()))
            .collect()
    }

    fn one_of<T: FromStr>(&mut self, source: &ast::Expr, choices: &str) -> Option<T> {
        let choice = self.word(source)?.text.parse().ok();
        choice.or_else(|| self.invalid(source.span, format!("expected {choices}")))
    }

    fn rule(&mut self, rules: &CellRules, source: &cells_ast::Rule) -> Option<Rule> {
        let mut rule = Rule {
            condition: self.term(rules, &source.condition)?,
            delay: self.term(rules, &source.delay)?,
            assignments: Vec::new(),
            results: Vec::new(),
            macros: Vec::new(),
            span: source.span,
        };
        for (place, value) in &source.effects {
            let value = self.term(rules, value)?;
            match &place.kind {
                Syntax::Field(own, name) if rule.results.is_empty() => {
                    rule.assignments
                        .push((self.cell_variable(rules, own, name)?, value));
                }
                Syntax::Field(..) => {
                    return self.invalid(place.span, "a rule sets its variables before its planes");
                }
                _ => {
                    let plane = self.word(place)?;
                    rule.results
                        .push((self.named("plane", plane, &rules.planes.raw)?.into(), value));
                }
            }
        }
        Some(rule)
    }
}
