//! Compiles assignments, loops and algorithms.

use devsc_ir::{Expr, ExprKind, Variable as IrVariable};
use devsc_sorted::{self as sorted, Algorithm, Assignment, Block, Effect, Role, VariableId};
use index_vec::IndexVec;

use super::affine::Affine;
use super::builder::{Builder, OpenLoop};
use super::graph::NodeId;
use super::lower::Lowering;
use super::slots::Definition;
use crate::program::{Loop, Slot, Step, Variation};

/// A sum of more terms is computed once, rather than written out wherever it is read.
const LONGEST_DEFINITION: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    /// Only users read it.
    None,
    Read,
    /// It must be in its own slot.
    Stored,
}

pub type Uses = IndexVec<VariableId, Use>;

pub fn variable_named_by(expression: &Expr) -> Option<VariableId> {
    match expression.kind {
        ExprKind::Variable(IrVariable::State(id)) => Some(id),
        _ => None,
    }
}

/// Visits every expression of a block, and everything inside them.
pub fn walk_block(block: &Block, visit: &mut impl FnMut(&Expr)) {
    match block {
        Block::Assign(assignment) => assignment.value.walk(visit),
        Block::Loop(solved) => {
            let inner = solved
                .assignments
                .iter()
                .map(|assignment| &assignment.value);
            inner
                .chain(&solved.residuals)
                .for_each(|value| value.walk(visit));
        }
        Block::Algorithm(algorithm) => {
            algorithm
                .body
                .statements
                .iter()
                .for_each(|statement| statement.walk_expressions(visit));
        }
    }
}

fn note_read(uses: &mut Uses, expression: &Expr) {
    if let Some(id) = variable_named_by(expression) {
        uses[id] = uses[id].max(Use::Read);
    }
}

impl Builder<'_> {
    pub fn find_uses(
        &self,
        blocks: &[Block],
        actions: &[sorted::Action],
        outputs: &[sorted::Output],
    ) -> Uses {
        let mut uses: Uses = vec![Use::None; self.program.variables.len()].into();
        let mut roots: Vec<&Expr> = outputs.iter().map(|output| &output.value).collect();
        for variable in &self.program.variables {
            match &variable.role {
                Role::State { derivative } => uses[*derivative] = uses[*derivative].max(Use::Read),
                Role::Previous(present) => uses[*present] = Use::Stored,
                Role::Relation(relation) => roots.push(&relation.difference),
                Role::Floor(value) => roots.push(value),
                Role::Quantized(quantized) => roots.push(&quantized.value),
                Role::Delayed(delayed) => roots.extend([&delayed.value, &delayed.seconds]),
                Role::Sample(sample) => roots.extend([&sample.start, &sample.interval]),
                Role::Computed | Role::Held | Role::Input(_) | Role::Initial | Role::Simplified => {
                }
            }
        }

        for action in actions {
            roots.push(&action.condition);
            match &action.effect {
                Effect::Reinit { value, .. } => roots.push(value),
                Effect::Run(body) => body
                    .statements
                    .iter()
                    .for_each(|it| it.walk(&mut |inner| roots.extend(inner.expressions()))),
            }
        }
        for root in roots {
            root.walk(&mut |part| note_read(&mut uses, part));
        }
        for block in blocks.iter().rev() {
            if !matches!(block, Block::Assign(assignment) if uses[assignment.target] == Use::None) {
                walk_block(block, &mut |part| note_read(&mut uses, part));
            }
        }
        uses
    }

    /// In the initial problem only the unknowns of the loop at hand vary.
    pub fn add_initial(&mut self, blocks: Vec<Block>) {
        if blocks.is_empty() {
            return;
        }
        self.is_initial = true;
        let uses = vec![Use::Stored; self.program.variables.len()].into();
        self.add_blocks(blocks, &uses);
        self.is_initial = false;
    }

    pub fn add_blocks(&mut self, blocks: Vec<Block>, uses: &Uses) {
        for block in blocks {
            self.graph.clear();
            match block {
                Block::Assign(Assignment { target, value }) if uses[target] == Use::None => {
                    self.program.on_demand[target] = Some(value);
                }
                Block::Assign(assignment) => self.add_assignment(assignment, uses),
                Block::Loop(solved) => self.add_loop(*solved, uses),
                Block::Algorithm(algorithm) => self.add_algorithm(&algorithm),
            }
        }
    }

    /// Whether an expression is the previous value of one of some variables.
    fn recalls(&self, expression: &Expr, is_own: impl Fn(VariableId) -> bool) -> bool {
        let role = variable_named_by(expression).map(|id| &self.program.variables[id].role);
        matches!(role, Some(&Role::Previous(present)) if is_own(present))
    }

    fn add_assignment(&mut self, Assignment { target, value }: Assignment, uses: &Uses) {
        let node = self.lower(&value);
        if uses[target] == Use::Stored {
            let is_discrete =
                value.contains(&|part| self.recalls(part, |present| present == target));
            return self.store(node, target.into(), is_discrete);
        }
        let is_computed_at_events = self.graph.is_fixed(node) && self.graph.value(node).is_none();
        let Some(affine) = self.graph.affine(node).filter(|_| !is_computed_at_events) else {
            return self.store(node, target.into(), false);
        };
        if let Some(definition) = self.definition(&affine) {
            self.slots.definitions[target] = Some(definition);
            self.program.on_demand[target] = Some(value);
        } else {
            let formula = self.row(&affine, target.into());
            self.emit(formula);
        }
    }

    fn definition(&mut self, affine: &Affine) -> Option<Definition> {
        if affine.terms.len() > LONGEST_DEFINITION {
            return None;
        }
        let terms = affine
            .terms
            .iter()
            .map(|&(slot, weight)| Some((slot, self.graph.value(weight)?)));
        let terms = terms.collect::<Option<_>>()?;
        Some(Definition {
            terms,
            constant: self.slot_of(affine.constant),
        })
    }

    /// A discrete value may read varying ones, but takes them only at events.
    pub fn store(&mut self, node: NodeId, target: Slot, is_discrete: bool) {
        if is_discrete && self.open_loop.is_none() {
            let formula = self.shaped(node, target);
            self.push_step(Step::Formula(formula));
        } else {
            let formula = self.formula(node, target);
            self.emit(formula);
        }
    }

    fn add_algorithm(&mut self, algorithm: &Algorithm) {
        let Algorithm {
            targets,
            body,
            span,
        } = algorithm;
        let starts: Vec<_> = targets
            .iter()
            .map(|&id| (id, self.program.variables[id].start))
            .collect();
        let lowered =
            Lowering::new(&mut self.graph, self.module, &self.slots).algorithm(body, &starts);
        for (index, &target) in targets.iter().enumerate() {
            let mut is_discrete = false;
            for statement in &body.statements {
                statement.walk_expressions(&mut |part| {
                    is_discrete |= self.recalls(part, |present| present == target)
                });
            }
            if let Some(values) = &lowered {
                self.store(values[index], target.into(), is_discrete);
                continue;
            }
            let result = Expr::state(target, self.program.variables[target].ty.clone());
            let mut formula = self.opaque(body, targets, Some(&result), *span);
            formula.target = target.into();
            if is_discrete {
                self.push_step(Step::Formula(formula));
            } else {
                self.emit(formula);
            }
        }
    }

    fn add_loop(&mut self, solved: sorted::Loop, uses: &Uses) {
        let sorted::Loop {
            unknowns,
            assignments,
            residuals,
            span,
        } = solved;
        let is_own =
            |id: VariableId| unknowns.contains(&id) || assignments.iter().any(|it| it.target == id);
        let mut values = assignments
            .iter()
            .map(|assignment| &assignment.value)
            .chain(&residuals);
        let is_discrete = values.any(|value| value.contains(&|part| self.recalls(part, is_own)));

        let unknowns: Vec<Slot> = unknowns.into_iter().map(Slot::from).collect();
        for &unknown in &unknowns {
            self.slots.variations[unknown] = Variation::State;
        }
        self.open_loop = Some(OpenLoop {
            members: unknowns.iter().copied().collect(),
            ..OpenLoop::default()
        });
        for assignment in assignments {
            self.graph.clear();
            self.add_assignment(assignment, uses);
        }
        let mut last_formulas = Vec::new();
        for residual in &residuals {
            self.graph.clear();
            let (node, target) = (self.lower(residual), self.slots.fresh());
            last_formulas.push(self.formula(node, target));
        }
        let OpenLoop {
            members,
            mut formulas,
            is_curved,
        } = self.open_loop.take().unwrap_or_default();
        formulas.append(&mut last_formulas);

        let step = Step::Loop(self.program.loops.push(Loop {
            unknowns,
            formulas,
            is_affine: !is_curved,
            span,
        }));
        let is_driven = self
            .program
            .varying_inputs(&step)
            .any(|input| !members.contains(&input));
        let variation = if is_driven && !is_discrete {
            Variation::State
        } else {
            Variation::Fixed
        };
        for target in self.program.targets(&step) {
            self.slots.variations[target] = variation;
        }
        self.push_step(step);
    }
}
