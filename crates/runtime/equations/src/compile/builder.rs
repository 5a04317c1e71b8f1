//! Turns graphs into formulas, and formulas into steps.

use devsc_ir::{Expr, ExprKind, FunctionId, Module, Type, UnaryOperator};
use devsc_sorted::{Variable, VariableId};
use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::affine::Affine;
use super::graph::{Graph, Node, NodeId};
use super::lower::{self, Lowering};
use super::shape::Shape;
use super::slots::Slots;
use super::{Code, Compiled};
use crate::program::{Formula, FormulaKind, Origin, Program, ShapeId, Slot, Step, Variation};

/// A loop whose formulas are being collected.
#[derive(Default)]
pub struct OpenLoop {
    /// The unknowns, and whatever follows from them.
    pub members: FxHashSet<Slot>,
    pub formulas: Vec<Formula>,
    /// Whether some formula is not affine in the members.
    pub is_curved: bool,
}

pub struct Builder<'a> {
    pub module: &'a Module,
    pub program: Program,
    pub slots: Slots,
    /// Holds the block at hand only.
    pub graph: Graph,
    pub open_loop: Option<OpenLoop>,
    pub is_initial: bool,
    pub library: Module,
    pub imported: FxHashMap<FunctionId, FunctionId>,
    codes: IndexSet<Code, FxBuildHasher>,
}

impl<'a> Builder<'a> {
    pub fn new(variables: IndexVec<VariableId, Variable>, module: &'a Module) -> Builder<'a> {
        let slots = Slots::new(&variables);
        let on_demand = variables.iter().map(|_| None).collect();
        Builder {
            module,
            program: Program {
                variables,
                on_demand,
                ..Program::default()
            },
            slots,
            graph: Graph::default(),
            open_loop: None,
            is_initial: false,
            library: Module::default(),
            imported: FxHashMap::default(),
            codes: IndexSet::default(),
        }
    }

    pub fn finish(mut self) -> Compiled {
        self.program.inputs.sort();
        self.program
            .origins
            .resize(self.slots.starts.len(), Origin::Stored);
        let program = Program {
            starts: self.slots.starts,
            variations: self.slots.variations,
            ..self.program
        };
        Compiled {
            program,
            codes: self.codes.into_iter().collect(),
            library: self.library,
        }
    }

    /// Whatever cannot be a graph becomes opaque code, as far inside as it is always evaluated.
    pub fn lower(&mut self, expression: &Expr) -> NodeId {
        if let Some(node) =
            Lowering::new(&mut self.graph, self.module, &self.slots).expression(expression)
        {
            return node;
        }
        match &expression.kind {
            ExprKind::Unary(UnaryOperator::Negate, operand) => {
                let operand = self.lower(operand);
                return self.graph.negate(operand);
            }
            ExprKind::Binary(operator, operands) if expression.ty == Type::Real => {
                let values = [self.lower(&operands[0]), self.lower(&operands[1])];
                if let Some(node) =
                    lower::binary(&mut self.graph, *operator, &operands[0].ty, values)
                {
                    return node;
                }
            }
            _ => {}
        }
        let formula = self.opaque_expression(expression);
        self.emit(formula);
        self.slots.leaf(&mut self.graph, formula.target)
    }

    /// A slot that holds the value of a node.
    pub fn slot_of(&mut self, node: NodeId) -> Slot {
        match self.graph.node(node) {
            Node::Constant(bits) => self.slots.literal(f64::from_bits(bits)),
            Node::Leaf(slot, _) if slot != self.slots.time() => slot,
            _ => self.own_slot(node),
        }
    }

    /// A new slot with a formula for a node.
    pub fn own_slot(&mut self, node: NodeId) -> Slot {
        let target = self.slots.fresh();
        let formula = self.formula(node, target);
        self.emit(formula);
        target
    }

    pub fn formula(&mut self, mut node: NodeId, target: Slot) -> Formula {
        if self.graph.is_fixed(node) {
            return match self.graph.node(node) {
                Node::Constant(_) | Node::Leaf(..) => self.row(
                    &Affine {
                        terms: SmallVec::new(),
                        constant: node,
                    },
                    target,
                ),
                _ => self.shaped(node, target),
            };
        }
        if !self.graph.is_affine(node) && self.graph.variation(node) == Variation::State {
            node = self.split_sources(node, &mut FxHashMap::default());
        }
        match self.graph.affine(node) {
            Some(affine) => self.row(&affine, target),
            None => self.shaped(node, target),
        }
    }

    /// Gives each function of time a formula of its own, where the integrators can see it.
    fn split_sources(&mut self, id: NodeId, done: &mut FxHashMap<NodeId, NodeId>) -> NodeId {
        if let Some(&known) = done.get(&id) {
            return known;
        }
        let split = match self.graph.node(id) {
            _ if self.graph.is_affine(id) => id,
            _ if self.graph.variation(id) == Variation::Time => {
                let source = self.own_slot(id);
                self.slots.leaf(&mut self.graph, source)
            }
            // In an idle branch a source may be undefined.
            Node::Select(..) => id,
            node => {
                let node = node.map(|operand| self.split_sources(operand, done));
                self.graph.intern(node)
            }
        };
        done.insert(id, split);
        split
    }

    pub fn row(&mut self, affine: &Affine, target: Slot) -> Formula {
        let mut operands: SmallVec<[Slot; 12]> =
            affine.terms.iter().map(|&(slot, _)| slot).collect();
        for weight in affine
            .terms
            .iter()
            .map(|&(_, weight)| weight)
            .chain([affine.constant])
        {
            operands.push(match self.graph.node(weight) {
                Node::Leaf(slot, _) => slot,
                _ => self.slot_of(weight),
            });
        }
        self.with_operands(target, FormulaKind::Row, affine.terms.len(), &operands)
    }

    pub fn shaped(&mut self, node: NodeId, target: Slot) -> Formula {
        if let Some(open) = &mut self.open_loop {
            open.is_curved |= !self
                .graph
                .is_affine_in(node, |slot| open.members.contains(&slot));
        }
        let (shape, operands) = Shape::of(&self.graph, node, &mut self.slots);
        let varying = shape.varying();
        self.coded(Code::Shape(shape), target, varying, &operands)
    }

    pub fn coded(
        &mut self,
        code: Code,
        target: Slot,
        varying: usize,
        operands: &[Slot],
    ) -> Formula {
        let kind = FormulaKind::Shape(ShapeId::new(self.codes.insert_full(code).0));
        self.with_operands(target, kind, varying, operands)
    }

    pub fn with_operands(
        &mut self,
        target: Slot,
        kind: FormulaKind,
        varying: usize,
        operands: &[Slot],
    ) -> Formula {
        let first = self.program.operands.len() as u32;
        self.program.operands.extend_from_slice(operands);
        Formula {
            target,
            kind,
            first,
            varying: varying as u32,
            count: operands.len() as u32,
        }
    }

    /// Appends a formula whose value varies as its operands do.
    pub fn emit(&mut self, formula: Formula) {
        let operands = &self.program.operands[formula.varying_operands()];
        let variations = operands
            .iter()
            .map(|&operand| self.slots.variations[operand]);
        self.slots.variations[formula.target] = variations.max().unwrap_or_default();
        match &mut self.open_loop {
            Some(open)
                if operands
                    .iter()
                    .any(|operand| open.members.contains(operand)) =>
            {
                open.members.insert(formula.target);
                open.formulas.push(formula);
            }
            _ => self.push_step(Step::Formula(formula)),
        }
    }

    pub fn push_step(&mut self, step: Step) {
        if self.is_initial {
            return self.program.initial_steps.push(step);
        }
        let origin = Origin::Step(self.program.steps.push(step));
        let targets: SmallVec<[Slot; 4]> = self.program.targets(&step).collect();
        for target in targets {
            self.set_origin(target, origin);
        }
    }

    pub fn set_origin(&mut self, slot: Slot, origin: Origin) {
        self.program
            .origins
            .resize(self.slots.starts.len(), Origin::Stored);
        self.program.origins[slot] = origin;
    }
}
