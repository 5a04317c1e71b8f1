//! Printing cell spaces. Rules that spaces share are printed once, in the first of them.

use std::sync::Arc;

use devsc_ir::cells::{
    Arrivals, CellFunction, CellId, CellOperator, CellOutput, CellRules, CellSpace, CellValues,
    PlaneId, Rule,
};
use devsc_ir::{Expr, Model, Name, Type, UniqueNames, Value};

use super::Printer;
use super::expression::{Binding, Printed};
use crate::cells_ast::SYMBOLS;
use crate::lexer::spell;

const ITEMS_PER_LINE: usize = 6;

fn bracketed<T: ToString>(numbers: &[T]) -> String {
    let numbers: Vec<String> = numbers.iter().map(T::to_string).collect();
    format!("[{}]", numbers.join(", "))
}

/// Lists may share a name in the IR, but not in text.
fn list_names(rules: &CellRules) -> Vec<String> {
    let mut taken = UniqueNames::default();
    rules
        .lists
        .iter()
        .map(|list| spell(&taken.claim(&list.name)))
        .collect()
}

impl Printer<'_> {
    pub(super) fn cells(&mut self, model: &Model, space: &CellSpace) {
        self.open_model("cells", model);
        let (rules, lists) = (&*space.rules, list_names(&space.rules));
        let shape = bracketed(&space.shape.0);
        self.lines
            .line(format_args!("shape {};", shape.trim_matches(['[', ']'])));
        if space.wrapped {
            self.lines.line("wrapped;");
        }
        match self.cell_rules.get(&Arc::as_ptr(&space.rules).addr()) {
            Some(first) => self.lines.line(format_args!("like {};", spell(first))),
            None => {
                self.cell_rules
                    .insert(Arc::as_ptr(&space.rules).addr(), model.name.clone());
                self.rule_settings(rules);
                self.rule_lists(rules, &lists);
            }
        }
        if space.local_rules.index() != 0 {
            self.lines
                .line(format_args!("local {};", lists[space.local_rules.index()]));
        }
        for zone in &space.zones {
            let (low, high) = (bracketed(&zone.low), bracketed(&zone.high));
            self.lines.line(format_args!(
                "zone {low}, {high}, {};",
                lists[zone.rules.index()]
            ));
        }
        for values in &space.initial {
            self.cell_values(space, "", values);
        }
        for (name, values) in rules.variables.iter().zip(&space.initial_variables) {
            self.cell_values(space, &format!("{} = ", spell(name)), values);
        }
        self.cell_links(model, space, &lists);
    }

    fn rule_settings(&mut self, rules: &CellRules) {
        let offsets: Vec<String> = rules
            .neighbors
            .iter()
            .map(|offset| bracketed(offset))
            .collect();
        for line in offsets.chunks(9) {
            self.lines
                .line(format_args!("neighbors {};", line.join(", ")));
        }
        let named = [
            ("planes", &rules.planes.raw[1..]),
            ("variables", &rules.variables.raw),
            ("inlets", &rules.inlets.raw),
            ("outlets", &rules.outlets.raw),
        ];
        for (key, names) in named.into_iter().filter(|(_, names)| !names.is_empty()) {
            let names: Vec<String> = names.iter().map(|name| spell(name)).collect();
            self.lines.line(format_args!("{key} {};", names.join(", ")));
        }
        self.lines.line(format_args!(
            "delay {}, {};",
            rules.delay,
            rules.default_delay.min(i64::MAX as u64)
        ));
        let unusual = [
            (rules.tuple_length > 1).then(|| format!("tuples {}", rules.tuple_length)),
            (rules.arrivals != Arrivals::First).then(|| format!("arrivals {}", rules.arrivals)),
            (rules.tolerance != CellRules::DEFAULT_TOLERANCE)
                .then(|| format!("tolerance {:?}", rules.tolerance)),
            rules
                .quantum
                .map(|quantum| format!("quantum {:?}, {:?}", quantum.width, quantum.ratio)),
            rules.tests_all_rules.then(|| "test_all_rules".to_owned()),
        ];
        for setting in unusual.into_iter().flatten() {
            self.lines.line(format_args!("{setting};"));
        }
    }

    fn rule_lists(&mut self, rules: &CellRules, names: &[String]) {
        for (list, name) in rules.lists.iter().zip(names) {
            let otherwise = list
                .otherwise
                .map(|next| format!(" else {}", names[next.index()]));
            self.lines.open(format_args!(
                "rules {name}{}",
                otherwise.unwrap_or_default()
            ));
            list.rules.iter().for_each(|rule| self.rule(rules, rule));
            self.lines.close();
        }
    }

    fn rule(&mut self, rules: &CellRules, rule: &Rule) {
        let variables = rule
            .assignments
            .iter()
            .map(|(id, value)| (format!("own.{}", spell(&rules.variables[*id])), value));
        let planes = rule
            .results
            .iter()
            .map(|(id, value)| (spell(&rules.planes[*id]), value));
        let effects: String = (variables.chain(planes))
            .map(|(place, value)| format!(" {place} = {};", self.expression(value)))
            .collect();
        let (condition, delay) = (
            self.expression(&rule.condition),
            self.expression(&rule.delay),
        );
        self.lines.line(format_args!(
            "when {condition} after {delay} {{{effects} }}"
        ));
    }

    fn cell_values(&mut self, space: &CellSpace, name: &str, values: &CellValues) {
        let mut number = |value: f64| self.value(&Value::Real(value), &Type::Real).0;
        let heading = format!("initial {name}{}", number(values.fill));
        let exceptions: Vec<String> = (values.exceptions.iter())
            .map(|&(cell, value)| {
                format!(
                    "{} = {},",
                    bracketed(&space.shape.coordinates(cell)),
                    number(value)
                )
            })
            .collect();
        if exceptions.is_empty() {
            return self.lines.line(format_args!("{heading};"));
        }
        self.lines.open(heading);
        exceptions
            .chunks(ITEMS_PER_LINE)
            .for_each(|line| self.lines.line(line.join(" ")));
        self.lines.close();
    }

    fn cell_links(&mut self, model: &Model, space: &CellSpace, lists: &[String]) {
        let rules = &*space.rules;
        let port = |cell: CellId, name: &Name| {
            format!(
                "{}.{}",
                bracketed(&space.shape.coordinates(cell)),
                spell(name)
            )
        };
        for link in &space.input_links {
            let (from, to) = (
                spell(&model.inputs[link.from].name),
                port(link.cell, &rules.inlets[link.inlet]),
            );
            self.lines.line(format_args!("couple {from} -> {to};"));
        }
        for link in &space.output_links {
            let from = match link.port {
                CellOutput::Plane(plane) => port(link.cell, &rules.planes[plane]),
                CellOutput::Outlet(outlet) => {
                    format!("sent({})", port(link.cell, &rules.outlets[outlet]))
                }
            };
            self.lines.line(format_args!(
                "couple {from} -> {};",
                spell(&model.outputs[link.to].name)
            ));
        }
        for answer in &space.port_rules {
            let inlet = port(answer.cell, &rules.inlets[answer.inlet]);
            self.lines.line(format_args!(
                "answer {inlet}, {};",
                lists[answer.rules.index()]
            ));
        }
    }

    pub(super) fn cell_term(&mut self, operator: CellOperator, operands: &[Expr]) -> Printed {
        let tight = |text: String| Printed(text, Binding::Postfix);
        let Some(rules) = self
            .model
            .and_then(Model::as_cells)
            .map(|space| &*space.rules)
        else {
            return tight(format!("{operator:?}({})", self.list(operands)));
        };
        let plane = |plane: PlaneId| (plane != PlaneId::OUT).then(|| &rules.planes[plane]);
        let (function, first) = match operator {
            CellOperator::Function(function) => return self.cell_function(function, operands),
            CellOperator::Variable(id) => {
                return tight(format!("own.{}", spell(&rules.variables[id])));
            }
            CellOperator::Tuple => return tight(format!("[{}]", self.list(operands))),
            CellOperator::Element(index) => {
                return tight(format!(
                    "{}[{index}]",
                    self.operand(&operands[0], Binding::Postfix)
                ));
            }
            CellOperator::Constant(constant) => {
                return tight(format!("{}()", spell(&constant.to_string())));
            }
            CellOperator::Neighbor(id) => ("at", plane(id)),
            CellOperator::Count(id) => ("count", plane(id)),
            CellOperator::PortValue(inlet) => ("port", inlet.map(|inlet| &rules.inlets[inlet])),
            CellOperator::Send(outlet) => ("emit", Some(&rules.outlets[outlet])),
            CellOperator::Total => ("total", None),
        };
        let operands = operands.iter().map(|operand| self.expression(operand));
        let arguments: Vec<String> = first
            .map(|name| spell(name))
            .into_iter()
            .chain(operands)
            .collect();
        tight(format!("{function}({})", arguments.join(", ")))
    }

    fn cell_function(&mut self, function: CellFunction, operands: &[Expr]) -> Printed {
        let symbol = SYMBOLS.iter().find(|(_, meaning)| *meaning == function);
        if let (Some(&(symbol, _)), Ok(pair)) = (symbol, operands.try_into()) {
            return self.binary(symbol, pair);
        }
        if let (CellFunction::If, Ok(arms)) = (function, operands.try_into()) {
            return self.choice(arms);
        }
        match (function, operands) {
            (CellFunction::Not, [operand]) => Printed(
                format!("!{}", self.operand(operand, Binding::Postfix)),
                Binding::Prefix,
            ),
            (CellFunction::Negate, [operand]) if operand.as_constant().is_none() => Printed(
                format!("-{}", self.operand(operand, Binding::Postfix)),
                Binding::Prefix,
            ),
            _ => Printed(
                format!("{function}({})", self.list(operands)),
                Binding::Postfix,
            ),
        }
    }
}
