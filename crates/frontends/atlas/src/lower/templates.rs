//! From the template macros to the rules that spaces of one kind share.

use std::collections::BTreeSet;
use std::sync::Arc;

use devsc_diagnostics::{Context, Diagnostic, FileId};
use devsc_ir::cells::{
    CellFunction, CellOperator, CellRules, CellVariableId, DelayKind, InletId, PlaneId, Rule,
    RuleList, RuleListId,
};
use devsc_ir::{Expr, Name, ParameterId, Span};
use devsc_rules::{Macros, Scope, parse_expression, parse_rules};
use rustc_hash::FxHashMap;
use strum::VariantNames;

use crate::codes::TEMPLATE;

/// The default template file.
pub const TEMPLATES: &str = include_str!("../../library/templates.inc");

/// The names that the compiler and the templates agree on.
pub mod names {
    pub const HOLD: &str = "hold";
    pub const KERB: &str = "kerb";
    pub const GATE: &str = "gate";
    pub const EXIT: &str = "exit";
    pub const CAR: &str = "x_car";
    pub const TAKEN: &str = "x_taken";
    pub const TRAIN: &str = "x_train";
    pub const LANE: &str = "x_lane";
    pub const LIGHT: &str = "x_light";
    pub const LIMIT: &str = "limit";
    pub const STAY: &str = "stay";
    pub const PARKING: &str = "parking";
    pub const POUT: &str = "pout";
}

/// The port on which a cell hands a car to another model, or echoes one that it has taken.
pub const HAND: PlaneId = PlaneId::from_raw_unchecked(1);

/// What selects a variant `Name/tag` of a macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Tag {
    OneLane,
    TwoLanes,
    Parking,
    Barrier,
    Ring,
}

/// All that spaces with the same tags have in common.
pub struct Behaviour {
    pub rules: Arc<CellRules>,
    pub local: RuleListId,
    /// The list that answers a message on each inlet.
    answers: FxHashMap<InletId, RuleListId>,
    pub measures: Measures,
}

/// Expressions to be summed over the cells. Times are in milliseconds.
pub struct Measures {
    pub entered: Expr,
    pub waiting: Expr,
    pub moves: Expr,
    pub waited: Expr,
    pub lost: Expr,
    pub parked: Expr,
    pub driven: Expr,
}

impl Behaviour {
    /// One of the variables that the compiler gives to spaces with these tags.
    pub fn variable(&self, name: &str) -> CellVariableId {
        let found = self.rules.variables.position(|known| known == name);
        found.expect("the tags of a space declare the variables that it sets")
    }

    pub fn inlet(&self, name: &str) -> (InletId, RuleListId) {
        let found = self.rules.inlets.position(|known| known == name);
        let inlet = found.expect("the tags of a space declare the inlets that it links");
        (inlet, self.answers[&inlet])
    }
}

pub struct Templates {
    macros: Macros,
    /// `None` where the templates are faulty, which has been reported.
    made: FxHashMap<Vec<Tag>, Option<Arc<Behaviour>>>,
}

impl Templates {
    /// The default macros, under those of the user's file.
    pub fn new(context: &mut Context, own: Option<FileId>) -> Templates {
        let default = context.sources.add("<templates.inc>", TEMPLATES);
        let mut macros = Macros::default();
        for file in own.into_iter().chain([default]) {
            macros.include(context, file);
        }
        if let Some(own) = own {
            review(context, &macros, own);
        }
        let made = FxHashMap::default();
        Templates { macros, made }
    }

    /// `parameters` are those of every model with these tags, in their order.
    pub fn behaviour(
        &mut self,
        context: &mut Context,
        tags: Vec<Tag>,
        parameters: &[&str],
    ) -> Option<Arc<Behaviour>> {
        let made = self.made.entry(tags).or_insert_with_key(|tags| {
            let earlier = std::mem::take(&mut context.diagnostics);
            let behaviour = Builder::new(context, &self.macros, tags, parameters).build(tags);
            // A faulty macro is reported once, however many rules use it.
            let found = std::mem::replace(&mut context.diagnostics, earlier);
            let mut places = BTreeSet::new();
            let new =
                (found.as_slice().iter()).filter(|problem| places.insert(problem.labels[0].span));
            context.diagnostics.extend(new.cloned());
            behaviour.map(Arc::new)
        });
        made.clone()
    }
}

/// A macro that nothing uses is most likely a misspelt replacement.
fn review(context: &mut Context, macros: &Macros, own: FileId) {
    let texts = [&*context.text(own), TEMPLATES].map(str::to_lowercase);
    let definitions = macros.definitions();
    let own_macros: Vec<_> = definitions
        .iter()
        .filter(|(_, body)| body.file == own)
        .collect();
    if own_macros.is_empty() {
        let problem =
            Diagnostic::error(TEMPLATE, Span::new(own, 0..0), "this file defines no macro");
        context.report(problem.help("`atlasc templates` prints the default file"));
    }
    for (name, body) in own_macros {
        let heading = Span::new(own, body.start as usize - 1..body.start as usize - 1);
        let (base, tag) = name.split_once('/').unzip();
        let base = base.unwrap_or(name).to_lowercase();
        let is_used = texts[1].contains(&format!("#beginmacro({base})"))
            || texts[0].contains(&format!("#macro({base})"));
        if let Some(tag) = tag.filter(|tag| !Tag::VARIANTS.contains(&&*tag.to_lowercase())) {
            let problem = Diagnostic::error(TEMPLATE, heading, format!("there is no tag `{tag}`"));
            context.report(problem.suggest(tag, Tag::VARIANTS));
        } else if !is_used {
            let others = definitions
                .iter()
                .map(|(other, _)| other)
                .filter(|other| *other != name);
            let doubt = Diagnostic::warning(TEMPLATE, heading, format!("no rule uses `{name}`"));
            context.report(doubt.suggest(name, others));
        }
    }
}

struct Builder<'a, 'files> {
    context: &'a mut Context<'files>,
    macros: Macros,
    rules: CellRules,
    parameters: Vec<(Name, ParameterId)>,
    /// The start of the names of the rule lists.
    title: String,
}

impl<'a, 'files> Builder<'a, 'files> {
    fn new(
        context: &'a mut Context<'files>,
        all: &Macros,
        tags: &[Tag],
        parameters: &[&str],
    ) -> Self {
        let mut macros = all.clone();
        let mut title = String::from("rules");
        for tag in tags {
            title = format!("{title}_{tag}");
            for (name, body) in all.definitions() {
                if let Some((base, own_tag)) = name.split_once('/')
                    && own_tag.eq_ignore_ascii_case(&tag.to_string())
                {
                    macros.redefine(base, body);
                }
            }
        }
        let numbered = parameters.iter().enumerate();
        Builder {
            context,
            macros,
            rules: CellRules::new(vec![vec![0, 0]], DelayKind::Transport),
            parameters: numbered
                .map(|(at, name)| ((*name).into(), at.into()))
                .collect(),
            title,
        }
    }

    fn declare(&mut self, tags: &[Tag]) -> Option<()> {
        self.rules.planes.push("hand".into());
        for word in self.macros.expand(self.context, "Ports", Span::NONE)? {
            Scope::intern(&mut self.rules.planes, &word.lower_case());
        }
        let given = tags.iter().flat_map(|tag| match tag {
            Tag::OneLane | Tag::TwoLanes => &[][..],
            Tag::Parking => &[names::KERB],
            Tag::Barrier => &[names::GATE, names::TRAIN],
            Tag::Ring => &[names::EXIT, names::LANE, names::LIGHT],
        });
        self.rules.variables = given
            .chain(&[names::HOLD])
            .map(|&name| name.into())
            .collect();
        for word in self.macros.expand(self.context, "Variables", Span::NONE)? {
            Scope::intern(&mut self.rules.variables, &word.lower_case());
        }
        Some(())
    }

    fn build(mut self, tags: &[Tag]) -> Option<Behaviour> {
        self.declare(tags)?;
        let is_ring = tags.contains(&Tag::Ring);
        let root = if is_ring { "Crossing" } else { "Segment" };
        let rules = self.read_rules(root)?;
        let span = self.macros.body(root).unwrap_or_default();
        let mut lists = Vec::new();
        if is_ring {
            lists.push((names::LANE, self.listening(&rules, &[names::LANE])));
            lists.push((
                names::LIGHT,
                self.listening(&rules, &[names::LANE, names::LIGHT]),
            ));
        } else {
            for (inlet, first) in [(names::CAR, "From_Crossing"), (names::TAKEN, "To_Crossing")] {
                lists.push((inlet, [self.read_rules(first)?, rules.clone()].concat()));
            }
        }
        if tags.contains(&Tag::Barrier) {
            lists.push((names::TRAIN, self.listening(&rules, &[names::TRAIN])));
        }
        let local = self.add_list(self.title.clone(), rules, span);
        let mut answers = FxHashMap::default();
        for (inlet, rules) in lists {
            let list = self.add_list(format!("{}_{inlet}", self.title), rules, span);
            answers.insert(Scope::intern(&mut self.rules.inlets, inlet), list);
        }
        let measures = self.measures()?;
        self.rules.neighbors = offsets_read(&self.rules);
        let rules = Arc::new(self.rules);
        Some(Behaviour {
            rules,
            local,
            answers,
            measures,
        })
    }

    fn add_list(&mut self, name: String, rules: Vec<Rule>, span: Span) -> RuleListId {
        let (name, otherwise) = (name.into(), None);
        self.rules.lists.push(RuleList {
            name,
            rules,
            otherwise,
            span,
        })
    }

    fn read_rules(&mut self, name: &str) -> Option<Vec<Rule>> {
        let words = self.macros.expand(self.context, name, Span::NONE)?;
        let mut scope = Scope::new(&mut self.rules);
        scope.parameters = &self.parameters;
        parse_rules(self.context, &words, &mut scope)
    }

    fn measures(&mut self) -> Option<Measures> {
        let mut read = |name: &str| {
            let words = self.macros.expand(self.context, name, Span::NONE)?;
            let mut scope = Scope::new(&mut self.rules);
            scope.parameters = &self.parameters;
            parse_expression(self.context, &words, self.macros.body(name)?, &mut scope)
        };
        Some(Measures {
            entered: read("Cars_Entered")?,
            waiting: read("Cars_Waiting")?,
            moves: read("Moves_Made")?,
            waited: read("Time_Waited")?,
            lost: read("Time_Lost")?,
            parked: read("Time_Parked")?,
            driven: read("Time_Driven")?,
        })
    }

    /// The rules for a step with messages on these inlets. In such a step CD++ skips the local
    /// rules, so this list repeats them, reading and storing each port for its variable.
    fn listening(&mut self, rules: &[Rule], inlets: &[&str]) -> Vec<Rule> {
        let mut rules = rules.to_vec();
        for name in inlets {
            let variable = Scope::intern(&mut self.rules.variables, name);
            let inlet = Scope::intern(&mut self.rules.inlets, name);
            let stored = CellOperator::Variable(variable);
            let mut latest = Expr::cell(CellOperator::PortValue(Some(inlet)), Vec::new());
            if inlets.len() > 1 {
                // The message may be on another inlet, and this one may have had none yet.
                let is_silent = vec![latest.clone(), Expr::real(f64::NAN)];
                let is_silent = Expr::cell_function(CellFunction::Equal, is_silent);
                let choice = vec![is_silent, Expr::cell(stored, Vec::new()), latest];
                latest = Expr::cell_function(CellFunction::If, choice);
            }
            for rule in &mut rules {
                for early in [&mut rule.condition, &mut rule.delay] {
                    early.rewrite(&mut |part| {
                        if part.cell_operator() == Some(stored) {
                            *part = latest.clone().at(part.span);
                        }
                    });
                }
                rule.assignments.insert(0, (variable, latest.clone()));
            }
        }
        rules
    }
}

fn offsets_read(rules: &CellRules) -> Vec<Vec<i32>> {
    let mut offsets = BTreeSet::from([vec![0, 0]]);
    let all_rules = rules.lists.iter().flat_map(|list| &list.rules);
    for expression in all_rules.flat_map(Rule::expressions) {
        expression.walk(&mut |part| offsets.extend(part.as_neighbor().map(|(_, offset)| offset)));
    }
    offsets.into_iter().collect()
}
