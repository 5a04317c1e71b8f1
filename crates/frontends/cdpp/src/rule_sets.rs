//! Rule sections. Spaces that agree on what rules can see share one set, and read a section once.

use std::sync::Arc;

use devsc_ir::cells::{Arrivals, CellOperator, CellRules, DelayKind, RuleList, RuleListId};
use devsc_ir::{Expr, IndexVec, ModelId, ModelKind, Module, Name, ParameterId};
use devsc_rules::{Scope, Spelling, Word, parse_rules};
use rustc_hash::FxHashMap;

use crate::BAD_VALUE;
use crate::reader::Reader;

#[derive(Clone, Copy)]
pub struct SetId(usize);

#[derive(Default)]
pub struct RuleSets {
    sets: Vec<RuleSet>,
    by_likeness: FxHashMap<Likeness, SetId>,
}

pub struct RuleSet {
    /// Until it is installed, its names are those of the `.ma`.
    pub rules: CellRules,
    /// The true names, if a shell has them.
    true_names: Option<Spelling>,
    parameters: Vec<(Name, ParameterId)>,
    /// By the name of the section in lower case. A faulty section has no list.
    lists: FxHashMap<Name, Option<RuleListId>>,
    /// The lists that are known not to read `portvalue`.
    local_lists: Vec<RuleListId>,
    pub spaces: Vec<ModelId>,
}

/// What two spaces must agree on to share a set.
#[derive(PartialEq, Eq, Hash)]
struct Likeness {
    neighbors: Vec<Vec<i32>>,
    names: Spelling,
    true_names: Option<Spelling>,
    parameters: Vec<(Name, ParameterId)>,
    timing: (DelayKind, u64, Arrivals),
    precision: (u64, Option<[u64; 2]>, bool),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Local,
    Port,
}

impl RuleSets {
    /// The set for a space with these rules, which have no list yet. Tuples change the types of a
    /// space's ports, so a space that may have some gets a set of its own.
    pub fn find(
        &mut self,
        rules: CellRules,
        true_names: Option<Spelling>,
        parameters: Vec<(Name, ParameterId)>,
        may_have_tuples: bool,
    ) -> SetId {
        let fresh = SetId(self.sets.len());
        let quantum = rules
            .quantum
            .map(|quantum| [quantum.width, quantum.ratio].map(f64::to_bits));
        let likeness = Likeness {
            neighbors: rules.neighbors.clone(),
            names: Spelling::of(&rules, IndexVec::new()),
            true_names: true_names.clone(),
            parameters: parameters.clone(),
            timing: (rules.delay, rules.default_delay, rules.arrivals),
            precision: (rules.tolerance.to_bits(), quantum, rules.tests_all_rules),
        };
        let id = match may_have_tuples {
            true => fresh,
            false => *self.by_likeness.entry(likeness).or_insert(fresh),
        };
        if id.0 == fresh.0 {
            self.sets.push(RuleSet {
                rules,
                true_names,
                parameters,
                lists: FxHashMap::default(),
                local_lists: Vec::new(),
                spaces: Vec::new(),
            });
        }
        id
    }

    pub fn get(&mut self, id: SetId) -> &mut RuleSet {
        &mut self.sets[id.0]
    }

    /// Gives every space its finished rules.
    pub fn install(self, module: &mut Module) {
        fn restore(names: &mut [Name], true_names: &[Name]) {
            names[..true_names.len()].clone_from_slice(true_names);
        }
        for mut set in self.sets {
            if let Some(names) = &set.true_names {
                restore(&mut set.rules.planes.raw, &names.planes.raw);
                restore(&mut set.rules.variables.raw, &names.variables.raw);
                restore(&mut set.rules.inlets.raw, &names.inlets.raw);
                restore(&mut set.rules.outlets.raw, &names.outlets.raw);
            }
            let rules = Arc::new(set.rules);
            for id in set.spaces {
                if let ModelKind::Cells(space) = &mut module[id].kind {
                    space.rules = Arc::clone(&rules);
                }
            }
        }
    }
}

impl Reader<'_, '_> {
    /// The list of the section that a word names, with those that its `else` leads to.
    pub fn rule_list(&mut self, set: SetId, name: &Word, role: Role) -> Option<RuleListId> {
        let first = self.rule_section(set, name)?;
        let mut chain = vec![first];
        let mut name = name;
        while let Some(next) = self.optional(self.document.section(&name.text)?, "else") {
            self.only_lenient(next, "`else`: it drops the result of those rules");
            let list = self.rule_section(set, next)?;
            if chain.contains(&list) {
                return self
                    .fail(next.error(BAD_VALUE, "this `else` leads back to where it started"));
            }
            self.rule_sets.get(set).rules.lists[*chain.last()?].otherwise = Some(list);
            chain.push(list);
            name = next;
        }
        if role == Role::Local {
            self.forbid_port_values(set, first)?;
        }
        Some(first)
    }

    fn rule_section(&mut self, id: SetId, name: &Word) -> Option<RuleListId> {
        if let Some(&known) = self.rule_sets.get(id).lists.get(&name.lower_case()) {
            return known;
        }
        let section = self.section_named(name)?;
        let Some(key) = section.key("rule") else {
            return self.missing(section, "rule");
        };
        let set = self.rule_sets.get(id);
        let mut scope = Scope {
            rules: &mut set.rules,
            parameters: &set.parameters,
            dialect: self.options.dialect,
        };
        let list = parse_rules(self.context, &key.values, &mut scope).map(|rules| {
            set.rules.lists.push(RuleList {
                name: section.header.text.clone(),
                rules,
                otherwise: None,
                span: section.header.span,
            })
        });
        set.lists.insert(name.lower_case(), list);
        list
    }

    fn forbid_port_values(&mut self, id: SetId, list: RuleListId) -> Option<()> {
        let set = self.rule_sets.get(id);
        if set.local_lists.contains(&list) {
            return Some(());
        }
        set.local_lists.push(list);
        let mut found = None;
        let rules = set.rules.chain(list).flat_map(|list| &list.rules);
        for expression in rules.flat_map(|rule| rule.expressions()) {
            expression.walk(&mut |inner: &Expr| {
                if let Some(CellOperator::PortValue(_)) = inner.cell_operator() {
                    found.get_or_insert(inner.span);
                }
            });
        }
        let Some(span) = found else {
            return Some(());
        };
        let message = "only the rules of a `portInTransition` can read `portvalue`";
        self.fail(devsc_diagnostics::Diagnostic::error(
            BAD_VALUE, span, message,
        ))
    }

    /// The list of a space that names none: a cell that it applies to has no true rule.
    pub fn empty_rule_list(&mut self, set: SetId, space: &Word) -> RuleListId {
        self.rule_sets.get(set).rules.lists.push(RuleList {
            name: format!("{}-no-rules", space.text).into(),
            rules: Vec::new(),
            otherwise: None,
            span: space.span,
        })
    }
}
