//! The watches through which results are read.

use devsc_ir::cells::{CellOperator, PlaneId, Shape};
use devsc_ir::{Builtin, ComponentId, Expr, ExprKind, Model, ModelId, Module, RealFunction, Type};

use super::templates::Measures;
use crate::city::CELL_METRES;

const CELL_KILOMETRES: f64 = CELL_METRES / 1000.0;

/// Gives a segment or a ring its counters, and their means since the start.
pub fn add_measures(model: &mut Model, measures: &Measures, shape: &Shape) {
    let total = |each: &Expr| Expr::cell(CellOperator::Total, vec![each.clone()]);
    let seconds = |each: &Expr| total(each) / Expr::real(1000.0);
    let now = || Expr::now().cast(Type::Real);
    let hour = || Expr::real(3600.0);
    let cars = total(&Expr::neighbor(PlaneId::OUT, &[0, 0]));
    let passed = total(&measures.entered) - cars.clone();
    let distance = total(&measures.moves) * Expr::real(CELL_KILOMETRES);
    let (driven, waited) = (seconds(&measures.driven), seconds(&measures.waited));
    let lost = seconds(&measures.lost);
    let lane_length = Expr::real(shape.cell_count() as f64 * CELL_METRES / 1000.0);
    let watches = [
        ("cars", cars),
        ("waiting", total(&measures.waiting)),
        ("passed", passed.clone()),
        ("km", distance.clone()),
        ("time_driven", driven.clone()),
        ("time_waited", waited.clone()),
        ("time_lost", lost.clone()),
        ("time_parked", seconds(&measures.parked)),
        ("lane_km", lane_length.clone()),
        ("flow", ratio(passed.clone() * hour(), now())),
        ("density", ratio(driven.clone(), now() * lane_length)),
        ("speed", ratio(distance * hour(), driven)),
        ("queue", ratio(waited, now())),
        ("delay", ratio(lost, passed)),
    ];
    for (name, value) in watches {
        model.add_watch(name, value);
    }
}

/// Undefined where there is nothing to divide by.
fn ratio(top: Expr, bottom: Expr) -> Expr {
    let is_positive = Expr::real(0.0).less(bottom.clone());
    Expr::choose(is_positive, top / bottom, Expr::real(f64::NAN))
}

/// The components of a plan that its own watches read.
#[derive(Default)]
pub struct Counters {
    pub generators: Vec<(ComponentId, ModelId)>,
    pub consumers: Vec<(ComponentId, ModelId)>,
    pub spaces: Vec<(ComponentId, ModelId)>,
    pub traps: Vec<(ComponentId, ModelId)>,
}

impl Counters {
    pub fn add_totals(&self, plan: &mut Model, module: &Module) {
        let each = |components: &[(ComponentId, ModelId)], name: &str| -> Vec<Expr> {
            let read = |&(component, model): &(ComponentId, ModelId)| {
                let observable = module[model].observable_named(name)?;
                let (_, ty) = module[model].describe(observable)?;
                Some(
                    Expr::new(ExprKind::Member(component, observable), ty.clone()).cast(Type::Real),
                )
            };
            components.iter().filter_map(read).collect()
        };
        let sum = |components, name| reduce(each(components, name), |a, b| a + b);
        let larger = |a, b| Expr::builtin(Builtin::Max, vec![a, b]);
        let (entered, left) = (
            sum(&self.generators, "entered"),
            sum(&self.consumers, "left"),
        );
        let mean = ratio(sum(&self.consumers, "travelled"), left.clone());
        let mean_square = ratio(sum(&self.consumers, "squares"), left.clone());
        let variance = larger(mean_square - mean.clone() * mean.clone(), Expr::real(0.0));
        let watches = [
            ("cars.entered", entered.clone().cast(Type::Int)),
            ("cars.left", left.clone().cast(Type::Int)),
            ("cars.inside", (entered - left).cast(Type::Int)),
            ("cars.held", sum(&self.generators, "held").cast(Type::Int)),
            ("cars.km", sum(&self.spaces, "km")),
            ("gridlocks", sum(&self.traps, "is_locked").cast(Type::Int)),
            ("travel.mean", mean),
            ("travel.deviation", variance.apply(RealFunction::Sqrt)),
            (
                "travel.longest",
                reduce(each(&self.consumers, "longest"), larger),
            ),
        ];
        for (name, value) in watches {
            plan.add_watch(name, value);
        }
    }
}

/// Joins terms in pairs, so that thousands of them make a shallow tree. Of none it gives 0.
fn reduce(mut terms: Vec<Expr>, join: impl Fn(Expr, Expr) -> Expr + Copy) -> Expr {
    if terms.len() < 2 {
        return terms.pop().unwrap_or(Expr::real(0.0));
    }
    let later = terms.split_off(terms.len() / 2);
    join(reduce(terms, join), reduce(later, join))
}
