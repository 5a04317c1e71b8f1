//! How cells behave, apart from any one space.

use index_vec::{IndexVec, index_vec};

use crate::{Expr, Name, Span};

index_vec::define_index_type! {
    /// A port that every cell shows to its neighbours.
    pub struct PlaneId = u32;
}
index_vec::define_index_type! { pub struct CellVariableId = u32; }
index_vec::define_index_type! {
    /// A port on which a cell takes messages from outside its space.
    pub struct InletId = u32;
}
index_vec::define_index_type! {
    /// A port that `send` names.
    pub struct OutletId = u32;
}
index_vec::define_index_type! { pub struct RuleListId = u32; }

impl PlaneId {
    /// The default port, which every cell has.
    pub const OUT: PlaneId = PlaneId::from_raw_unchecked(0);
}

/// It may hold lists, inlets and outlets that a space does not use; they cost that space nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct CellRules {
    /// Distinct offsets, with a step for each axis. The zero offset is one of them.
    pub neighbors: Vec<Vec<i32>>,
    /// The first is `out`.
    pub planes: IndexVec<PlaneId, Name>,
    pub variables: IndexVec<CellVariableId, Name>,
    pub inlets: IndexVec<InletId, Name>,
    pub outlets: IndexVec<OutletId, Name>,
    pub lists: IndexVec<RuleListId, RuleList>,
    /// The length of the longest tuple, or 1. Shorter values are padded with undefined elements.
    pub tuple_length: u32,
    pub delay: DelayKind,
    /// In milliseconds.
    pub default_delay: u64,
    pub arrivals: Arrivals,
    /// Numbers that differ by less than this are equal.
    pub tolerance: f64,
    pub quantum: Option<Quantum>,
    /// Whether every rule is tested, and two true ones that disagree are a fault.
    pub tests_all_rules: bool,
}

impl CellRules {
    pub const DEFAULT_TOLERANCE: f64 = 1e-8;

    /// CD++'s defaults, with one plane and no rule yet.
    pub fn new(neighbors: Vec<Vec<i32>>, delay: DelayKind) -> CellRules {
        CellRules {
            neighbors,
            planes: index_vec!["out".into()],
            variables: IndexVec::new(),
            inlets: IndexVec::new(),
            outlets: IndexVec::new(),
            lists: IndexVec::new(),
            tuple_length: 1,
            delay,
            default_delay: 0,
            arrivals: Arrivals::First,
            tolerance: CellRules::DEFAULT_TOLERANCE,
            quantum: None,
            tests_all_rules: false,
        }
    }

    /// The position of the zero offset among the neighbours.
    pub fn own_neighbor(&self) -> Option<usize> {
        self.neighbors
            .iter()
            .position(|offset| offset.iter().all(|&step| step == 0))
    }

    /// A list, then the lists that its `else` leads to. It ends even if they form a ring.
    pub fn chain(&self, first: RuleListId) -> impl Iterator<Item = &RuleList> {
        let next = |list: &&RuleList| self.lists.get(list.otherwise?);
        std::iter::successors(self.lists.get(first), next).take(self.lists.len())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum DelayKind {
    /// A result that differs from the plane's last output is queued. Nothing is cancelled.
    Transport,
    /// A result that differs from the pending one replaces it and restarts the cell's one timer.
    Inertial,
}

/// What a cell does in a step in which messages reach it from outside. All of them are stored for
/// `portvalue` first. Inlets are ordered by name, and the messages of one inlet by their senders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Arrivals {
    /// As in CD++: it answers the first inlet only, and does not evaluate its local rules.
    First,
    /// It answers each message in turn, then evaluates its local rules if a neighbour has output
    /// or the run has just started. No message and no change goes unseen.
    Each,
}

/// A result counts as a change only if it lies in another band of this width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantum {
    pub width: f64,
    /// A cell's width is scaled by `1 + ratio` after a crossing, and by `1 - ratio` after any other
    /// result. CD++'s `-yR` is `R` and its `-YR` is `-R`.
    pub ratio: f64,
}

/// The first rule whose condition is true wins.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RuleList {
    pub name: Name,
    pub rules: Vec<Rule>,
    /// The list that is tried if no rule is true.
    pub otherwise: Option<RuleListId>,
    pub span: Span,
}

/// Its expressions are made of constants, `real` parameters of the model and
/// [`CellOperator`](super::CellOperator)s. They are evaluated in the order of these fields.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub condition: Expr,
    /// In milliseconds, cut to a whole number.
    pub delay: Expr,
    /// Each takes effect at once. A variable holds a number, never a tuple.
    pub assignments: Vec<(CellVariableId, Expr)>,
    /// At most one for each plane.
    pub results: Vec<(PlaneId, Expr)>,
    /// The macros that gave the rule its text, or a part of it.
    pub macros: Vec<MacroUse>,
    pub span: Span,
}

impl Rule {
    /// A rule that sets the default port and no variable.
    pub fn new(result: Expr, delay: Expr, condition: Expr) -> Rule {
        Rule {
            span: result.span.to(condition.span),
            condition,
            delay,
            assignments: Vec::new(),
            results: vec![(PlaneId::OUT, result)],
            macros: Vec::new(),
        }
    }

    /// The condition, the delay, then the values of the assignments and of the results.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        [&self.condition, &self.delay]
            .into_iter()
            .chain(self.assignments.iter().map(|(_, value)| value))
            .chain(self.results.iter().map(|(_, value)| value))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MacroUse {
    pub name: Name,
    /// The text of the macro, where it is defined.
    pub body: Span,
    pub used_at: Span,
}

impl MacroUse {
    /// Whether this place lies in the macro's text.
    pub fn covers(&self, span: Span) -> bool {
        span.file == self.body.file && (self.body.start..self.body.end).contains(&span.start)
    }
}
