//! The rules for cell spaces.
//!
//! - Offsets, zones and coordinates have as many axes as the space, and cells lie inside it.
//! - A rule is made of constants, `real` parameters and cell operators that fit their operands.
//! - `else` leads to no ring, and only port rules read ports.
//! - In a watch, cell operators stand only inside a total, and neither draw nor send.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::scope::{Role, Scope};
use super::{MALFORMED, MISPLACED, TYPE_MISMATCH, Verifier};
use crate::cells::{
    CellId, CellOperator, CellOutput, CellRules, CellSpace, Rule, RuleListId, Shape,
};
use crate::{Expr, ExprKind, Model, ParameterId, Port, Span, Type, Variable};

/// The most numbers that a cell may show: planes times the length of tuples.
const MOST_LAYERS: u64 = 4096;

/// What sound rules ask of each space that uses them.
#[derive(Default)]
pub(super) struct Needs {
    parameters: Vec<(ParameterId, Span)>,
    /// The lists that read a port, themselves or after an `else`.
    port_reads: Vec<(RuleListId, Span)>,
}

fn first_read(rules: &CellRules, list: RuleListId) -> Option<Span> {
    let mut found = None;
    for rule in rules.chain(list).flat_map(|list| &list.rules) {
        for expression in rule.expressions() {
            expression.walk(&mut |part| {
                if matches!(part.cell_operator(), Some(CellOperator::PortValue(_))) {
                    found.get_or_insert(part.span);
                }
            });
        }
    }
    found
}

impl Verifier<'_> {
    fn insist(&mut self, holds: bool, span: Span, message: &str) -> bool {
        if !holds {
            self.report(MALFORMED, span, message);
        }
        holds
    }

    pub(super) fn cells(&mut self, model: &Model, space: &CellSpace) {
        let rules = &*space.rules;
        let (shape, axes) = (&space.shape, space.shape.0.len());
        let has_size = axes > 0 && (1..=Shape::MOST_CELLS).contains(&shape.cell_count());
        self.insist(has_size, model.span, "a space has from 1 to 2^30 cells");
        let offsets_fit = rules.neighbors.iter().all(|offset| offset.len() == axes);
        self.insist(
            offsets_fit,
            model.span,
            "a neighbour needs a step for each axis of the space",
        );

        let first_values = space.initial.iter().chain(&space.initial_variables);
        let values_fit = (1..=rules.tuple_length as usize).contains(&space.initial.len())
            && space.initial_variables.len() == rules.variables.len()
            && first_values
                .flat_map(|values| &values.exceptions)
                .all(|(cell, _)| holds(space, *cell));
        self.insist(
            values_fit,
            model.span,
            "the first values do not fit the space",
        );
        for zone in &space.zones {
            let is_box = shape.cell(&zone.low).is_some()
                && shape.cell(&zone.high).is_some()
                && zone
                    .low
                    .iter()
                    .zip(&zone.high)
                    .all(|(low, high)| low <= high);
            self.insist(
                is_box,
                zone.span,
                "a zone runs from a cell of the space to one that is nowhere lower",
            );
        }
        self.links(model, space);
        if let Some(needs) = self.needs(&space.rules) {
            self.meet(&needs, model, space);
        }
    }

    fn meet(&mut self, needs: &Needs, model: &Model, space: &CellSpace) {
        for &(id, span) in &needs.parameters {
            match model.parameters.get(id) {
                Some(parameter) => self.expect_type(span, &parameter.ty, &Type::Real),
                None => self.report(
                    MALFORMED,
                    span,
                    format!("`{}` lacks this parameter", model.name),
                ),
            }
        }
        for list in space
            .zones
            .iter()
            .map(|zone| zone.rules)
            .chain([space.local_rules])
        {
            self.insist(
                list < space.rules.lists.len_idx(),
                model.span,
                "a list of rules is missing",
            );
            if let Some((_, span)) = needs.port_reads.iter().find(|(reader, _)| *reader == list) {
                self.report(MISPLACED, *span, "only the rules of a port can read a port");
            }
        }
    }

    fn links(&mut self, model: &Model, space: &CellSpace) {
        let rules = &*space.rules;
        for link in &space.input_links {
            let exists = holds(space, link.cell) && link.inlet < rules.inlets.len_idx();
            self.link(model.inputs.get(link.from).filter(|_| exists), link.span);
        }
        for link in &space.output_links {
            let exists = match link.port {
                CellOutput::Plane(plane) => plane < rules.planes.len_idx(),
                CellOutput::Outlet(outlet) => outlet < rules.outlets.len_idx(),
            };
            self.link(
                model
                    .outputs
                    .get(link.to)
                    .filter(|_| exists && holds(space, link.cell)),
                link.span,
            );
        }
        for port in &space.port_rules {
            let exists = holds(space, port.cell)
                && port.inlet < rules.inlets.len_idx()
                && port.rules < rules.lists.len_idx();
            self.insist(
                exists,
                port.span,
                "these port rules name something that does not exist",
            );
        }
    }

    fn link(&mut self, port: Option<&Port>, span: Span) {
        match port {
            None => self.report(
                MALFORMED,
                span,
                "this link names something that does not exist",
            ),
            Some(port) if port.ty == Type::Real || port.ty == Type::list(Type::Real) => {}
            Some(port) => {
                let message = format!(
                    "the port of a cell carries `real` or `[real]`, but this is `{}`",
                    port.ty
                );
                self.report(TYPE_MISMATCH, span, message);
            }
        }
    }

    /// Shared rules are verified once. `None` if they are not sound.
    fn needs(&mut self, rules: &Arc<CellRules>) -> Option<Arc<Needs>> {
        let address = Arc::as_ptr(rules).addr();
        if let Some(known) = self.cell_rules.get(&address) {
            return known.clone();
        }
        let (before, mut needs) = (self.problems.len(), Needs::default());
        self.rule_settings(rules);
        for (id, list) in rules.lists.iter_enumerated() {
            let ends = rules
                .chain(id)
                .last()
                .is_some_and(|last| last.otherwise.is_none());
            self.insist(
                ends,
                list.span,
                "following `else` from this list never ends",
            );
            for rule in &list.rules {
                self.rule(rule, rules, &mut needs);
            }
            needs
                .port_reads
                .extend(first_read(rules, id).map(|span| (id, span)));
        }
        needs.parameters.sort_unstable();
        needs.parameters.dedup_by_key(|(id, _)| *id);
        let needs = (self.problems.len() == before).then(|| Arc::new(needs));
        self.cell_rules.insert(address, needs.clone());
        needs
    }

    fn rule_settings(&mut self, rules: &CellRules) {
        let span = self.enclosing;
        let distinct: FxHashSet<&Vec<i32>> = rules.neighbors.iter().collect();
        self.insist(
            distinct.len() == rules.neighbors.len(),
            span,
            "a neighbour is listed twice",
        );
        let has_self = rules.own_neighbor().is_some();
        self.insist(has_self, span, "a cell must be one of its own neighbours");
        let layers = rules.planes.len() as u64 * u64::from(rules.tuple_length);
        self.insist(
            (1..=MOST_LAYERS).contains(&layers),
            span,
            "a cell shows from 1 to 4096 numbers",
        );
        let tolerance_fits = (0.0..=f64::MAX).contains(&rules.tolerance);
        self.insist(
            tolerance_fits,
            span,
            "the tolerance must be a number that is not negative",
        );
        let quantum_fits = rules
            .quantum
            .is_none_or(|it| it.width.is_finite() && it.ratio.is_finite());
        self.insist(quantum_fits, span, "the quantum must be a finite number");
        self.expect_unique("planes", rules.planes.iter().map(|name| (name, span)));
        self.expect_unique(
            "cell variables",
            rules.variables.iter().map(|name| (name, span)),
        );
        self.expect_unique("inlets", rules.inlets.iter().map(|name| (name, span)));
        self.expect_unique("outlets", rules.outlets.iter().map(|name| (name, span)));
    }

    fn rule(&mut self, rule: &Rule, rules: &CellRules, needs: &mut Needs) {
        let planes: FxHashSet<_> = rule.results.iter().map(|(plane, _)| *plane).collect();
        let targets_fit = planes.len() == rule.results.len()
            && planes.iter().all(|&plane| plane < rules.planes.len_idx())
            && rule
                .assignments
                .iter()
                .all(|(variable, _)| *variable < rules.variables.len_idx());
        self.insist(
            targets_fit,
            rule.span,
            "a rule sets a plane twice, or something that does not exist",
        );
        for (position, expression) in rule.expressions().enumerate() {
            let wanted = if position == 0 {
                Type::Bool
            } else {
                Type::Real
            };
            self.rule_expression(expression, &wanted, rules, needs);
        }
    }

    fn rule_expression(
        &mut self,
        expression: &Expr,
        wanted: &Type,
        rules: &CellRules,
        needs: &mut Needs,
    ) {
        let Expr { kind, ty, span } = expression;
        self.expect_type(*span, ty, wanted);
        let (operator, operands) = match kind {
            ExprKind::Constant(value) if value.has_type(ty) => return,
            ExprKind::Variable(Variable::Parameter(id)) if *ty == Type::Real => {
                return needs.parameters.push((*id, *span));
            }
            ExprKind::Cell(operator, operands) if operator.result_type() == *ty => {
                (*operator, operands)
            }
            _ => return self.report(MISPLACED, *span, "this cannot be part of a cell's rule"),
        };
        let Some(types) = operand_types(operator, expression, rules) else {
            return self.report(
                MALFORMED,
                *span,
                "this names something that the cell does not have",
            );
        };
        if types.len() != operands.len() {
            let message = format!(
                "this takes {} operands, but gets {}",
                types.len(),
                operands.len()
            );
            return self.report(TYPE_MISMATCH, *span, message);
        }
        for (operand, ty) in operands.iter().zip(&types) {
            self.rule_expression(operand, ty, rules, needs);
        }
    }

    /// A cell operator in core code, where it can only be a total in a watch.
    pub(super) fn cell_total(&mut self, total: &Expr, scope: Scope<'_>) {
        let model = scope.model.filter(|_| scope.role == Role::Watch);
        let (Some(space), Some(CellOperator::Total), [term]) = (
            model.and_then(Model::as_cells),
            total.cell_operator(),
            total.operands(),
        ) else {
            return self.report(
                MISPLACED,
                total.span,
                "outside its rules, only a space's watch can read cells, inside a total",
            );
        };
        self.expect_type(total.span, &total.ty, &Type::Real);
        let mut needs = Needs::default();
        self.rule_expression(term, &Type::Real, &space.rules, &mut needs);
        let is_forbidden = |operator: CellOperator| {
            operator.has_effect() || matches!(operator, CellOperator::PortValue(_))
        };
        if term.contains(&|part| part.cell_operator().is_some_and(is_forbidden)) {
            self.report(
                MISPLACED,
                total.span,
                "a total cannot draw, send or read a port",
            );
        }
        for (id, span) in needs.parameters {
            let ty = scope.type_of(Variable::Parameter(id));
            self.insist(
                ty == Some(&Type::Real),
                span,
                "this is not a `real` parameter of the model",
            );
        }
    }
}

fn holds(space: &CellSpace, cell: CellId) -> bool {
    u64::from(cell.raw()) < space.shape.cell_count()
}

/// `None` if the operator names something that does not exist.
fn operand_types(
    operator: CellOperator,
    expression: &Expr,
    rules: &CellRules,
) -> Option<Vec<Type>> {
    let count = expression.operands().len();
    let (exists, types) = match operator {
        CellOperator::Neighbor(plane) => (
            plane < rules.planes.len_idx() && expression.as_neighbor().is_some(),
            vec![Type::Int; rules.neighbors.first()?.len()],
        ),
        CellOperator::Variable(variable) => (variable < rules.variables.len_idx(), vec![]),
        CellOperator::Count(plane) => (plane < rules.planes.len_idx(), vec![Type::Real]),
        CellOperator::PortValue(inlet) => (
            inlet.is_none_or(|inlet| inlet < rules.inlets.len_idx()),
            vec![],
        ),
        CellOperator::Send(outlet) => (outlet < rules.outlets.len_idx(), vec![Type::Real]),
        CellOperator::Tuple => (
            (1..=rules.tuple_length as usize).contains(&count),
            vec![Type::Real; count],
        ),
        CellOperator::Element(_) => (true, vec![Type::Real]),
        CellOperator::Constant(_) => (true, vec![]),
        CellOperator::Function(function) => (true, function.parameter_types().to_vec()),
        CellOperator::Total => (false, vec![]),
    };
    exists.then_some(types)
}
