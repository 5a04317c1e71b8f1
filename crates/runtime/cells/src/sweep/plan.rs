//! Which cells of a space a sweep takes, and what it costs.

use devsc_cell_passes::RuleRef;
use devsc_engine::{Backend, LaneRoutine};
use devsc_ir::cells::{CellOperator, CellRules, CellSpace, Rule, RuleListId};
use devsc_ir::{Expr, Type, Value};
use rustc_hash::FxHashSet;

use crate::fused::Plan;
use crate::fused::awake::bits;

/// A smaller space is laid out for single cells.
const FEWEST_CELLS: u64 = 900;

/// When cells are evaluated side by side. The results never depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sweeps {
    /// Where that is expected to be faster.
    #[default]
    WhenDense,
    /// In every step, and on all threads, however small the space. It is for tests.
    Always,
}

impl Sweeps {
    pub(crate) fn allow(self, space: &CellSpace, backend: Backend) -> bool {
        let rules = &*space.rules;
        LaneRoutine::is_available(backend)
            && (self == Sweeps::Always || space.shape.cell_count() >= FEWEST_CELLS)
            && rules.tuple_length == 1
            && !rules.tests_all_rules
            && rules.quantum.is_none_or(|quantum| quantum.ratio == 0.0)
    }
}

pub(crate) struct SweepPlan {
    /// The list that most cells have.
    pub list: RuleListId,
    /// The delay that most of its rules have, in milliseconds.
    pub delay: u64,
    /// A bit for each cell that has the list and no link.
    pub eligible: Vec<u64>,
    pub distances: Vec<i64>,
    pub costs: Costs,
    pub is_forced: bool,
}

/// Rough times in nanoseconds. Only their ratios matter.
#[derive(Clone, Copy)]
pub(crate) struct Costs {
    /// Of a cell that is evaluated by itself.
    pub cell: f64,
    /// Of a group of lanes.
    pub group: f64,
    /// Of the work on bits that every sweep does.
    pub sweep: f64,
    /// Of starting a run of sweeps.
    pub start: f64,
    pub compile: f64,
}

impl SweepPlan {
    pub fn new(plan: &Plan, sweeps: Sweeps) -> SweepPlan {
        let (code, eligible) = most_common_code(plan);
        let (rules, list) = (&*plan.class.rules, plan.codes[code].list);
        let chain: Vec<&Rule> = RuleRef::chain(rules, list)
            .map(|rule| rule.of(rules))
            .collect();
        let operations = operation_count(rules, &chain) as f64;
        let size = plan.grid.size as f64;
        SweepPlan {
            list,
            delay: usual_delay(&chain),
            eligible,
            distances: plan.grid.distances().collect(),
            costs: Costs {
                cell: 14.0 + operations / 10.0,
                group: 3.0 + operations / 3.0,
                sweep: size / 64.0 * (3.0 + rules.neighbors.len() as f64 / 3.0)
                    + 2.0 * plan.images.len() as f64,
                start: size * rules.planes.len() as f64 * 0.6,
                compile: 200_000.0 + 12_000.0 * operations + 5.0 * size,
            },
            is_forced: sweeps == Sweeps::Always,
        }
    }
}

fn most_common_code(plan: &Plan) -> (usize, Vec<u64>) {
    let mut eligible = plan.inside.clone();
    if plan.is_uniform() {
        return (plan.site(plan.grid.origin as u32).code, eligible);
    }
    let cells = || {
        (0..)
            .zip(&plan.inside)
            .flat_map(|(index, &word)| bits(word).map(move |bit| index * 64 + bit))
    };
    let mut counts = vec![0_u64; plan.codes.len()];
    cells().for_each(|position| counts[plan.site(position).code] += 1);
    let code = (0..counts.len())
        .max_by_key(|&code| counts[code])
        .unwrap_or_default();
    for position in cells() {
        let site = plan.site(position);
        if site.code != code || site.linked != 0 {
            eligible[position as usize / 64] &= !(1 << (position % 64));
        }
    }
    (code, eligible)
}

/// A rule that only repeats a value has no say.
fn usual_delay(chain: &[&Rule]) -> u64 {
    let is_own = |value: &Expr| {
        value
            .as_neighbor()
            .is_some_and(|(_, offset)| offset.iter().all(|&step| step == 0))
    };
    let mut delays: Vec<u64> = (chain.iter())
        .filter(|rule| !rule.results.iter().all(|(_, value)| is_own(value)))
        .filter_map(|rule| rule.delay.as_constant().and_then(Value::as_real))
        .map(|delay| delay as u64)
        .collect();
    delays.sort_unstable();
    let longest_run = delays.chunk_by(|a, b| a == b).max_by_key(|run| run.len());
    longest_run.map_or(0, |run| run[0])
}

/// About how many instructions a lane needs. A count is made once, however often it is written.
fn operation_count(rules: &CellRules, chain: &[&Rule]) -> usize {
    let mut counts = FxHashSet::default();
    let mut operations = 4 * rules.planes.len() + 3 * chain.len();
    for expression in chain.iter().flat_map(|rule| rule.expressions()) {
        expression.walk(&mut |part| match part.cell_operator() {
            Some(CellOperator::Count(plane)) => {
                let value = part.operands()[0].as_constant();
                if value.is_none() || counts.insert((plane, value)) {
                    operations += 2 * rules.neighbors.len();
                }
            }
            Some(CellOperator::Function(_)) if part.ty == Type::Bool => operations += 1,
            Some(CellOperator::Function(_)) => operations += 2,
            _ => {}
        });
    }
    operations
}
