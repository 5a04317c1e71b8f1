//! Cell spaces: their shape, neighbourhood, ports and variables.

use std::sync::Arc;

use devsc_ir::cells::{Arrivals, CellRules, CellSpace, CellVariableId, DelayKind, Shape};
use devsc_ir::{Expr, IndexVec, Model, ModelId, ModelKind, Name, ParameterId, Type};
use devsc_rules::written::{ARRIVALS_KEY, rule_spelling};
use devsc_rules::{Scope, Spelling, Word};

use crate::container::Section;
use crate::position::{Grid, split_position};
use crate::reader::{Arguments, Reader};
use crate::rule_sets::Role;
use crate::side_file::Shell;
use crate::{BAD_VALUE, DUPLICATE, IGNORED, class};

/// A wrapped zone can fall into two boxes along each axis, so their number needs a bound.
const MOST_AXES: usize = 16;

/// What one name of `statevariables` stands for. The writer shows parameters as variables.
#[derive(Clone, Copy)]
pub enum Column {
    Variable(CellVariableId),
    Parameter(ParameterId),
}

/// What a space's rules can see, before any of them is read.
struct Outline {
    rules: CellRules,
    true_names: Option<Spelling>,
    parameters: Vec<(Name, ParameterId)>,
    columns: Vec<Column>,
}

impl<'a> Reader<'a, '_> {
    pub fn space(
        &mut self,
        section: &'a Section,
        shell: Option<&Shell>,
    ) -> Option<(ModelId, Arguments)> {
        let shell = shell.filter(|shell| self.module[shell.component.model].as_cells().is_some());
        // Cells that are due together never wait for each other.
        section.key("select");
        let wrapped = self.choice(
            section,
            "border",
            "wrapped",
            &["nowrapped", "nonwrapped", "unwrapped", "notwrapped"],
        );
        let grid = Grid {
            shape: self.shape(section)?,
            wrapped: wrapped.unwrap_or_default(),
        };
        let initial = self.initial_values(section, &grid);
        let mut outline = self.outline(section, shell, grid.axes())?;
        let variables = self.initial_variables(
            section,
            &grid,
            &outline.columns,
            outline.rules.variables.len(),
        );
        let tuple_length = initial.as_ref().map_or(1, Vec::len) as u32;
        outline.rules.tuple_length = outline.rules.tuple_length.max(tuple_length);
        let may_have_tuples = self.document.has_tuples || outline.rules.tuple_length > 1;
        let set = self.rule_sets.find(
            outline.rules,
            outline.true_names,
            outline.parameters,
            may_have_tuples,
        );

        let local_rules = match self.optional(section, "localTransition") {
            Some(name) => self.rule_list(set, name, Role::Local),
            None => None,
        };
        let local_rules = local_rules.unwrap_or_else(|| self.empty_rule_list(set, &section.header));
        // The set is still growing; `RuleSets::install` puts it here.
        let placeholder = Arc::new(CellRules::new(Vec::new(), DelayKind::Transport));
        let mut space = CellSpace::new(placeholder, grid.shape.clone(), local_rules);
        space.wrapped = grid.wrapped;
        self.zones(section, set, &grid, &mut space);
        self.port_rules(section, set, &grid, &mut space);
        let mut model = self.space_model(section, shell);
        self.link_cells(section, set, &grid, &mut model, &mut space);

        let mut arguments = shell
            .map(|shell| shell.component.arguments.clone())
            .unwrap_or_default();
        let variables = variables?;
        for (id, value, span) in variables.parameters {
            class::set(&mut arguments, shell, id, Expr::real(value).at(span));
        }
        space.initial_variables = variables.values;
        space.initial = initial?;
        let undefined = devsc_ir::cells::CellValues::all(f64::NAN);
        space.initial.resize(
            self.rule_sets.get(set).rules.tuple_length as usize,
            undefined,
        );
        model.kind = ModelKind::Cells(Box::new(space));
        let id = self.module.add_model(model);
        self.rule_sets.get(set).spaces.push(id);
        Some((id, arguments))
    }

    /// The model, with no cells yet.
    fn space_model(&self, section: &Section, shell: Option<&Shell>) -> Model {
        let empty = ModelKind::Coupled(devsc_ir::Coupled::default());
        match shell {
            Some(shell) => Model {
                watches: self.module[shell.component.model].watches.clone(),
                span: section.header.span,
                ..shell.wrap(self.module, empty)
            },
            None => Model::new(section.header.text.clone(), empty, section.header.span),
        }
    }

    /// Whether a key has the one value that CD++ looks for. Any other word means the opposite.
    fn choice(
        &mut self,
        section: &'a Section,
        key: &str,
        marked: &str,
        usual: &[&str],
    ) -> Option<bool> {
        let word = self.required(section, key)?;
        if !word.is(marked) && !usual.iter().any(|usual| word.is(usual)) {
            let message = format!(
                "`{}` is not `{marked}`, so it means `{}`",
                word.text, usual[0]
            );
            self.context.report(word.warning(IGNORED, message));
        }
        Some(word.is(marked))
    }

    fn shape(&mut self, section: &'a Section) -> Option<Shape> {
        let (place, lengths) = if let words @ [first, ..] = section.values("dim") {
            if let Some(other) = section.key("width").or(section.key("height")) {
                let message = "a space has `dim`, or `width` and `height`, but not both";
                return self.fail(other.name.error(BAD_VALUE, message));
            }
            let text: String = words.iter().map(|word| word.text.as_str()).collect();
            let lengths = split_position(&text).map(|(lengths, _)| lengths);
            let Some(lengths) = lengths.filter(|lengths| (2..=MOST_AXES).contains(&lengths.len()))
            else {
                let message =
                    format!("`dim` takes 2 to {MOST_AXES} whole numbers, such as `(20,30)`");
                return self.fail(first.error(BAD_VALUE, message));
            };
            (first, lengths.to_vec())
        } else if section.key("width").is_none() && section.key("height").is_none() {
            return self.missing(section, "dim");
        } else {
            let (height, width) = (
                self.required(section, "height"),
                self.required(section, "width"),
            );
            (height?, vec![self.integer(height?)?, self.integer(width?)?])
        };
        let shape = Shape(lengths.iter().map(|&length| length.max(0) as u32).collect());
        if !(1..=Shape::MOST_CELLS).contains(&shape.cell_count()) {
            let message = format!("a space has 1 to {} cells", Shape::MOST_CELLS);
            return self.fail(place.error(BAD_VALUE, message));
        }
        Some(shape)
    }

    fn neighbors(&mut self, section: &'a Section, axes: usize) -> Option<Vec<Vec<i32>>> {
        let words = self.join_positions(section.values("neighbors"));
        let Some(first) = words.first() else {
            return self.missing(section, "neighbors");
        };
        let mut offsets = indexmap::IndexSet::new();
        for word in &words {
            let (offset, rest) = self.position(word, &word.text, axes)?;
            self.ignore_rest(word, rest);
            offsets.insert(offset.to_vec());
        }
        if !offsets.contains(&vec![0; axes]) {
            let problem = first.error(BAD_VALUE, "a cell must be among its own neighbours");
            return self.fail(problem.help(format!("add `({})`", vec!["0"; axes].join(","))));
        }
        Some(offsets.into_iter().collect())
    }

    fn outline(
        &mut self,
        section: &'a Section,
        shell: Option<&Shell>,
        axes: usize,
    ) -> Option<Outline> {
        let is_inertial = self.choice(section, "delay", "inertial", &["transport"]);
        let default_delay = self
            .required(section, "defaultDelayTime")
            .and_then(|word| self.integer(word));
        let neighbors = self.neighbors(section, axes)?;
        let delay = if is_inertial == Some(true) {
            DelayKind::Inertial
        } else {
            DelayKind::Transport
        };
        let mut outline = Outline {
            rules: CellRules::new(neighbors, delay),
            true_names: None,
            parameters: Vec::new(),
            columns: Vec::new(),
        };
        if let Some(shell) = shell {
            outline.start_from(&self.module[shell.component.model]);
        }
        let rules = &mut outline.rules;
        rules.default_delay = default_delay.unwrap_or_default();
        rules.arrivals = self.arrivals(section)?;
        rules.tolerance = self.options.tolerance.unwrap_or(rules.tolerance);
        rules.quantum = self.options.quantum.or(rules.quantum);
        rules.tests_all_rules |= self.options.tests_all_rules;
        for word in section.values("neighborPorts") {
            Scope::intern(&mut rules.planes, &word.text);
        }
        let names = section.values("stateVariables");
        for (at, word) in names.iter().enumerate() {
            if names[..at].iter().any(|earlier| earlier.is(&word.text)) {
                return self.fail(word.error(
                    DUPLICATE,
                    format!("there are two variables named `{}`", word.text),
                ));
            }
            let column = outline.column(word);
            outline.columns.push(column);
        }
        Some(outline)
    }

    fn arrivals(&mut self, section: &'a Section) -> Option<Arrivals> {
        let Some(word) = self.optional(section, ARRIVALS_KEY) else {
            return Some(Arrivals::First);
        };
        self.only_lenient(word, "cells that answer every message of an instant");
        let problem = word.error(
            BAD_VALUE,
            format!("`{ARRIVALS_KEY}` takes `first` or `each`"),
        );
        word.lower_case()
            .parse()
            .ok()
            .or_else(|| self.fail(problem))
    }
}

impl Outline {
    /// The shell's watches name planes and variables by position, so those come first.
    fn start_from(&mut self, shell: &Model) {
        let Some(space) = shell.as_cells() else {
            return;
        };
        let names = rule_spelling(shell, &space.rules);
        self.true_names = Some(Spelling::of(&space.rules, IndexVec::new()));
        self.parameters = (names.parameters.into_iter_enumerated())
            .filter(|(id, _)| shell.parameters[*id].ty == Type::Real)
            .map(|(id, name)| (name, id))
            .collect();
        self.rules = CellRules {
            neighbors: std::mem::take(&mut self.rules.neighbors),
            planes: names.planes,
            variables: names.variables,
            inlets: names.inlets,
            outlets: names.outlets,
            lists: IndexVec::new(),
            delay: self.rules.delay,
            ..CellRules::clone(&space.rules)
        };
    }

    fn column(&mut self, name: &Word) -> Column {
        match self.parameters.iter().find(|(known, _)| name.is(known)) {
            Some((_, id)) => Column::Parameter(*id),
            None => Column::Variable(Scope::intern(&mut self.rules.variables, &name.text)),
        }
    }
}
