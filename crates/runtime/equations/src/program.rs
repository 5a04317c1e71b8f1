//! A system of equations as the engine runs it: steps over one array of reals.
//!
//! Truth values, integers and variants are reals too. The first slots are the system's variables.

use std::ops::Range;

use devsc_ir::{Expr, InputId, OutputId, Span, Type};
use devsc_sorted::{AtZero, FirstInputs, Levels, Variable, VariableId};
use index_vec::{IndexVec, define_index_type};

define_index_type! { pub struct Slot = u32; }
define_index_type! { pub struct StepId = u32; }
define_index_type! { pub struct ShapeId = u32; }
define_index_type! { pub struct LoopId = u32; }
define_index_type! { pub struct DelayId = u32; }
define_index_type! { pub struct TriggerId = u32; }
define_index_type! { pub struct IntegralId = u32; }
define_index_type! { pub struct GroupId = u32; }

impl From<VariableId> for Slot {
    fn from(variable: VariableId) -> Slot {
        Slot::from_raw(variable.raw())
    }
}

/// What makes a value change between events.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variation {
    #[default]
    Fixed,
    /// The time alone.
    Time,
    /// A state, or an unknown of a loop.
    State,
}

/// Computes one slot from its operands, of which those that vary come first.
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    pub target: Slot,
    pub kind: FormulaKind,
    pub first: u32,
    pub varying: u32,
    pub count: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FormulaKind {
    /// A weighted sum, which needs no code. The weights follow the varying operands, and the last
    /// operand is added. Weights that depend on a switch are computed at events.
    Row,
    /// A routine that all formulas of one shape share.
    Shape(ShapeId),
    Delay(DelayId),
}

impl Formula {
    #[inline]
    pub fn operands(&self) -> Range<usize> {
        self.first as usize..(self.first + self.count) as usize
    }

    #[inline]
    pub fn varying_operands(&self) -> Range<usize> {
        self.first as usize..(self.first + self.varying) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Formula(Formula),
    Loop(LoopId),
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub unknowns: Vec<Slot>,
    /// Those that follow from the unknowns, and then one residual for each unknown.
    pub formulas: Vec<Formula>,
    /// Whether it is affine in its unknowns, with weights that may vary.
    pub is_affine: bool,
    pub span: Span,
}

impl Loop {
    /// Whether it is affine in all that varies, so that its matrix changes only at events.
    pub fn is_linear(&self) -> bool {
        self.formulas
            .iter()
            .all(|formula| formula.kind == FormulaKind::Row)
    }

    /// The inner formulas, and the residuals.
    pub fn parts(&self) -> (&[Formula], &[Formula]) {
        self.formulas
            .split_at(self.formulas.len() - self.unknowns.len())
    }
}

/// A state. Its rate has a formula of its own, outside any loop.
#[derive(Clone, Copy, Debug)]
pub struct Integral {
    pub state: Slot,
    pub rate: Slot,
}

#[derive(Clone, Copy, Debug)]
pub struct Delay {
    pub output: Slot,
    pub input: Slot,
    pub seconds: Slot,
}

/// A value that changes only at events, and is their cause.
#[derive(Clone, Debug)]
pub struct Trigger {
    pub target: Slot,
    pub cause: Cause,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Cause {
    /// A signal leaves the range that belongs to the present value.
    Crossing {
        signal: Slot,
        rule: Rule,
    },
    /// The same for the signal `offset + slope * time`, whose crossings are known exactly.
    Timed {
        offset: Slot,
        slope: Slot,
        rule: TimedRule,
    },
    Sample {
        start: Slot,
        interval: Slot,
    },
}

#[derive(Clone, Debug)]
pub enum Rule {
    Sign(AtZero),
    Floor,
    Quantize {
        levels: Levels,
        hysteresis: f64,
    },
    /// The value of the signal when it had last moved by a quantum.
    Track,
}

#[derive(Clone, Copy, Debug)]
pub enum TimedRule {
    Sign(AtZero),
    Floor,
}

#[derive(Clone, Copy, Debug)]
pub struct Memory {
    pub previous: Slot,
    pub present: Slot,
}

#[derive(Clone, Copy, Debug)]
pub struct Action {
    pub condition: Slot,
    pub effect: Effect,
}

#[derive(Clone, Copy, Debug)]
pub enum Effect {
    Reinit {
        state: Slot,
        value: Slot,
    },
    /// Runs in the round in which the condition becomes true.
    Run(Formula),
    /// Runs if the condition has become true once the event is over.
    Check(Formula),
}

#[derive(Clone, Debug)]
pub struct Output {
    pub port: OutputId,
    pub value: Slot,
    pub ty: Type,
    pub request: Option<InputId>,
}

/// Where the value of a slot comes from, after the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// An event stores it.
    #[default]
    Stored,
    Step(StepId),
    Integral(IntegralId),
}

#[derive(Debug, Default)]
pub struct Program {
    pub variables: IndexVec<VariableId, Variable>,
    /// The values of the variables that no step computes, for whoever reads them.
    pub on_demand: IndexVec<VariableId, Option<Expr>>,
    pub starts: IndexVec<Slot, f64>,
    pub variations: IndexVec<Slot, Variation>,
    pub origins: IndexVec<Slot, Origin>,
    pub operands: Vec<Slot>,
    pub steps: IndexVec<StepId, Step>,
    pub initial_steps: Vec<Step>,
    pub initial_flags: Vec<Slot>,
    pub simplified_flags: Vec<Slot>,
    pub first_inputs: FirstInputs,
    pub loops: IndexVec<LoopId, Loop>,
    pub integrals: IndexVec<IntegralId, Integral>,
    pub delays: IndexVec<DelayId, Delay>,
    pub triggers: IndexVec<TriggerId, Trigger>,
    pub memories: Vec<Memory>,
    pub actions: Vec<Action>,
    /// In the order of the ports.
    pub inputs: Vec<(InputId, Slot)>,
    pub outputs: Vec<Output>,
    pub span: Span,
}

impl Program {
    /// The slot that holds the time, right after the variables.
    #[inline]
    pub fn time(&self) -> Slot {
        Slot::new(self.variables.len())
    }

    #[inline]
    pub fn varies(&self, slot: Slot) -> bool {
        self.variations[slot] != Variation::Fixed
    }

    pub fn variable(&self, slot: Slot) -> Option<&Variable> {
        self.variables.raw.get(slot.index())
    }

    /// The formula of a slot that is not part of a loop.
    pub fn formula_of(&self, slot: Slot) -> Option<Formula> {
        match self.origins[slot] {
            Origin::Step(step) => match self.steps[step] {
                Step::Formula(formula) => Some(formula),
                Step::Loop(_) => None,
            },
            _ => None,
        }
    }

    #[inline]
    pub fn formulas<'a>(&'a self, step: &'a Step) -> &'a [Formula] {
        match step {
            Step::Formula(formula) => std::slice::from_ref(formula),
            Step::Loop(id) => &self.loops[*id].formulas,
        }
    }

    /// Every slot that a step computes.
    pub fn targets<'a>(&'a self, step: &'a Step) -> impl Iterator<Item = Slot> {
        let unknowns = match step {
            Step::Formula(_) => &[][..],
            Step::Loop(id) => &self.loops[*id].unknowns,
        };
        let targets = self.formulas(step).iter().map(|formula| formula.target);
        unknowns.iter().copied().chain(targets)
    }

    /// Every slot that a step reads and that may vary. A loop reads its own unknowns.
    #[inline]
    pub fn varying_inputs<'a>(&'a self, step: &'a Step) -> impl Iterator<Item = Slot> {
        let formulas = self.formulas(step).iter();
        formulas
            .flat_map(|formula| &self.operands[formula.varying_operands()])
            .copied()
    }
}
