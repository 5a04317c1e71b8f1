//! Conditions on states, and queries about runs.

use devsc_diagnostics::Span;

use crate::Expr;

/// Negations are pushed to the leaves.
#[derive(Clone, Debug)]
pub enum Formula {
    Data(Expr),
    Clock {
        clock: Expr,
        relation: Relation,
        bound: Expr,
        span: Span,
    },
    /// No step is possible, now or after a delay.
    Deadlock,
    NoDeadlock,
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    AtMost,
    AtLeast,
    Greater,
}

#[derive(Clone, Debug)]
pub enum Query {
    /// `E<>`
    Possibly(Formula),
    /// `A[]`
    Invariantly(Formula),
    /// `E[]`
    PotentiallyAlways(Formula),
    /// `A<>`
    Eventually(Formula),
    /// `-->`
    LeadsTo(Formula, Formula),
}

impl Formula {
    pub const TRUE: Formula = Formula::All(Vec::new());

    pub fn negated(&self) -> Formula {
        let each = |parts: &[Formula]| parts.iter().map(Formula::negated).collect();
        match self {
            Formula::Data(value) => Formula::Data(value.clone().is_zero()),
            Formula::Clock {
                clock,
                relation,
                bound,
                span,
            } => Formula::Clock {
                clock: clock.clone(),
                relation: match relation {
                    Relation::Less => Relation::AtLeast,
                    Relation::AtMost => Relation::Greater,
                    Relation::AtLeast => Relation::Less,
                    Relation::Greater => Relation::AtMost,
                },
                bound: bound.clone(),
                span: *span,
            },
            Formula::Deadlock => Formula::NoDeadlock,
            Formula::NoDeadlock => Formula::Deadlock,
            Formula::All(parts) => Formula::Any(each(parts)),
            Formula::Any(parts) => Formula::All(each(parts)),
        }
    }

    /// Whether its truth depends on the clocks.
    pub fn is_timed(&self) -> bool {
        self.has_leaf(&|leaf| !matches!(leaf, Formula::Data(_)))
    }

    pub fn mentions_deadlock(&self) -> bool {
        self.has_leaf(&|leaf| matches!(leaf, Formula::Deadlock | Formula::NoDeadlock))
    }

    /// Whether it is a conjunction of clock bounds once the variables are known.
    pub fn is_convex(&self) -> bool {
        match self {
            Formula::Data(_) | Formula::Clock { .. } => true,
            Formula::Deadlock | Formula::NoDeadlock => false,
            Formula::All(parts) => parts.iter().all(Formula::is_convex),
            Formula::Any(parts) => {
                parts.iter().filter(|part| part.is_timed()).count() <= 1
                    && parts.iter().all(Formula::is_convex)
            }
        }
    }

    fn has_leaf(&self, test: &impl Fn(&Formula) -> bool) -> bool {
        match self {
            Formula::All(parts) | Formula::Any(parts) => parts.iter().any(|it| it.has_leaf(test)),
            leaf => test(leaf),
        }
    }
}
