//! From a class to scalar equations.
//!
//! Each model or block becomes a [`Unit`], which holds one class of the IR. Components of the same
//! class and the same shape of modifier share their unit (see `sharing`), so a ladder of any length
//! elaborates one resistor. An expression always belongs to one unit, whose parameters and
//! quantities it reads; `transport` moves it to another.

mod algorithm;
mod assertion;
mod builtin;
mod component;
mod connect;
mod equation;
mod expression;
mod function;
mod outline;
mod reference;
mod reshaping;
mod sharing;
mod size;
mod subscript;
mod transport;
mod unit;
mod variable;

use std::rc::Rc;

use devsc_diagnostics::{Code, Span};
use devsc_ir::{Assertion, Expr, Module, ParameterId, QuantityId, StateId, Value};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

pub use transport::LARGEST_INLINE;
pub use unit::{Address, Hierarchy, Placement, PlacementId, TOP, Unit, UnitId};

use crate::Setting;
use crate::lookup::{BindingId, InstanceId, Lazy, MemberId, ScopeId, Tree};
use crate::problems::{Outcome, Reported, UNSUPPORTED};
use crate::term::{Checked, Term};
use algorithm::Flow;
use component::{Content, Declaration, Standing};
use connect::Terminal;
use function::Activation;
use outline::OpenLoop;
use sharing::Signature;

pub struct Elaborator<'a, 'f> {
    pub tree: Tree<'a, 'f>,
    module: &'a mut Module,
    /// What `--set` says about the parameters of the top unit.
    top_values: FxHashMap<&'a str, &'a str>,
    units: IndexVec<UnitId, Unit>,
    placements: IndexVec<PlacementId, Placement>,
    /// Only the instances that are components have a standing.
    standings: FxHashMap<InstanceId, Rc<Standing>>,
    declarations: FxHashMap<MemberId, Rc<Declaration<'a>>>,
    contents: FxHashMap<MemberId, Lazy<Content>>,
    terminals: FxHashMap<InstanceId, Rc<[Terminal]>>,
    /// The value of each binding so far, and the unit to which that belongs.
    known: FxHashMap<BindingId, Outcome<(UnitId, Term)>>,
    shared: FxHashMap<Signature<'a>, Vec<UnitId>>,
    /// The values that the parameters of the top unit have when none is set.
    top_defaults: FxHashMap<ParameterId, Value>,
    frame: Frame<'a>,
    activations: Vec<Activation>,
    /// What each variable of the running algorithms holds. A state variable of the IR stands for
    /// such a cell until it is read.
    cells: IndexVec<StateId, Rc<Expr>>,
    open_loops: Vec<OpenLoop>,
}

/// Where an expression is being evaluated.
struct Frame<'a> {
    scope: ScopeId,
    unit: UnitId,
    /// The variables of the enclosing `for` loops.
    indices: Vec<(&'a str, Term)>,
    /// What `end` stands for.
    last_index: Option<usize>,
    suppresses_events: bool,
    /// It is inside a `when`.
    at_event: bool,
    /// It is inside an initial section.
    is_initial: bool,
    /// The conditions under which this place is reached.
    guards: Vec<Expr>,
    assertions: Vec<Assertion>,
    flow: Option<Flow>,
    /// The quantities that the model's running algorithm section assigns.
    assigned: FxHashMap<QuantityId, StateId>,
}

impl Frame<'_> {
    fn new(scope: ScopeId, unit: UnitId) -> Self {
        Frame {
            scope,
            unit,
            indices: Vec::new(),
            last_index: None,
            suppresses_events: false,
            at_event: false,
            is_initial: false,
            guards: Vec::new(),
            assertions: Vec::new(),
            flow: None,
            assigned: FxHashMap::default(),
        }
    }
}

impl<'a, 'f> Elaborator<'a, 'f> {
    pub fn new(
        tree: Tree<'a, 'f>,
        settings: &[Setting<'a>],
        module: &'a mut Module,
    ) -> Elaborator<'a, 'f> {
        Elaborator {
            tree,
            module,
            top_values: settings
                .iter()
                .map(|setting| (setting.name, setting.value))
                .collect(),
            units: IndexVec::from_vec(vec![Unit::default(), Unit::default()]),
            placements: IndexVec::new(),
            standings: FxHashMap::default(),
            declarations: FxHashMap::default(),
            contents: FxHashMap::default(),
            terminals: FxHashMap::default(),
            known: FxHashMap::default(),
            shared: FxHashMap::default(),
            top_defaults: FxHashMap::default(),
            frame: Frame::new(ScopeId::new(0), unit::CONSTANTS),
            activations: Vec::new(),
            cells: IndexVec::new(),
            open_loops: Vec::new(),
        }
    }

    /// Does some work on text of `scope`, whatever was being evaluated before.
    fn within<T>(&mut self, scope: ScopeId, work: impl FnOnce(&mut Self) -> T) -> T {
        let unit = self.unit_of(self.tree.scopes[scope].instance);
        let outer = std::mem::replace(&mut self.frame, Frame::new(scope, unit));
        let open_loops = std::mem::take(&mut self.open_loops);
        let result = work(self);
        self.open_loops = open_loops;
        let inner = std::mem::replace(&mut self.frame, outer);
        self.units[unit].class.assertions.extend(inner.assertions);
        result
    }

    /// Does some work that is reached only if the condition holds.
    fn guarded<T>(&mut self, condition: Expr, work: impl FnOnce(&mut Self) -> T) -> T {
        self.frame.guards.push(condition);
        let result = work(self);
        self.frame.guards.pop();
        result
    }

    /// Does some work that may recurse.
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.tree.reporter.enter(span)?;
        let result = work(self);
        self.tree.reporter.leave();
        result
    }

    fn unit(&mut self) -> &mut Unit {
        &mut self.units[self.frame.unit]
    }

    fn check<T>(&mut self, result: Checked<T>) -> Outcome<T> {
        result.map_err(|problem| self.tree.reporter.report(problem))
    }

    fn error(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> Reported {
        self.tree.reporter.error(code, span, message)
    }

    fn unsupported(&mut self, span: Span, what: &str) -> Reported {
        self.error(UNSUPPORTED, span, format!("{what} is not supported"))
    }
}

/// Runs every step, so that each reports its own problems.
fn all(steps: impl IntoIterator<Item = Outcome<()>>) -> Outcome<()> {
    steps.into_iter().fold(Ok(()), Result::and)
}
