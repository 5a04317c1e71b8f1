//! The vector routine of a sweep. It is made for one space, and for the values that it holds.

use devsc_cell_passes::{Bounds, Registers, Slot, Storage, expand_sweep};
use devsc_engine::LaneRoutine;
use devsc_ir::{Expr, Function, Passing, Span, Type};

use super::SweepPlan;
use crate::fused::{Plan, State};

/// Values that keep growing are assumed to stay below this, so that a product of a few of them
/// needs no check for infinity.
const MODERATE: f64 = 1e60;
/// After so many kernels whose bounds were broken, nothing more is assumed.
const MOST_ATTEMPTS: u32 = 4;

pub(crate) struct Kernel {
    pub routine: LaneRoutine,
    /// What it assumes of each plane. Its own results keep that true.
    pub bounds: Vec<Bounds>,
}

/// The parameters of the routine: the lane, the time, `shown`, `own`, and the next values of each
/// plane. Lane 0 is the grid's origin.
struct Lanes<'a> {
    plan: &'a Plan,
    distances: &'a [i64],
    registers: &'a [f64],
    bounds: &'a [Bounds],
    lane: Expr,
    time: Expr,
    shown: Expr,
    own: Expr,
    next: Vec<Expr>,
}

impl Kernel {
    /// `attempt` counts the kernels that this space has had.
    pub fn new(plan: &Plan, sweep: &SweepPlan, state: &State, attempt: u32) -> Option<Kernel> {
        let class = &*plan.class;
        let mut bounds: Vec<Bounds> = (0..class.layer_count)
            .map(|layer| {
                if attempt < MOST_ATTEMPTS {
                    survey(plan, state, layer)
                } else {
                    Bounds::ANY
                }
            })
            .collect();
        // Ranges get one chance to settle before they are widened. Each later round loses a
        // plane's wholeness or ends the loop.
        for round in attempt.min(1).. {
            let (storage, function) = Lanes::new(plan, sweep, state, &bounds);
            let expanded = expand_sweep(
                &class.rules,
                sweep.list,
                sweep.delay,
                &class.registers,
                &storage,
                function,
            );
            let pairs = bounds.iter().zip(expanded.results);
            let wider: Vec<Bounds> = pairs
                .map(|(&assumed, found)| widen(assumed, found, round > 0))
                .collect();
            if wider == bounds {
                return Some(Kernel {
                    routine: LaneRoutine::compile(expanded.function)?,
                    bounds,
                });
            }
            bounds = wider;
        }
        None
    }
}

fn survey(plan: &Plan, state: &State, layer: usize) -> Bounds {
    let (mut low, mut high) = (f64::MAX, f64::MIN);
    let (mut is_whole, mut may_be_undefined) = (true, plan.grid.has_outside());
    plan.grid.visit_rows(|_, row| {
        let start = plan.shown.index(row.start as u32, layer);
        for &value in &state.shown[start..start + row.len()] {
            low = if value < low { value } else { low };
            high = if value > high { value } else { high };
            may_be_undefined |= value.is_nan();
            is_whole &= value.is_nan() | (value as i64 as f64 == value);
        }
    });
    if low > high {
        return Bounds::of(f64::NAN);
    }
    Bounds {
        low,
        high,
        is_whole,
        may_be_undefined,
    }
}

/// The kernel checks its results against a range, but wholeness has to be proved.
fn widen(assumed: Bounds, found: Bounds, is_unsettled: bool) -> Bounds {
    let (low, high) = match is_unsettled {
        true => (-MODERATE, MODERATE),
        false => (found.low.max(-MODERATE), found.high.min(MODERATE)),
    };
    Bounds {
        low: if found.low < assumed.low {
            low.min(assumed.low)
        } else {
            assumed.low
        },
        high: if found.high > assumed.high {
            high.max(assumed.high)
        } else {
            assumed.high
        },
        is_whole: assumed.is_whole && found.is_whole,
        ..assumed
    }
}

impl<'a> Lanes<'a> {
    fn new(
        plan: &'a Plan,
        sweep: &'a SweepPlan,
        state: &'a State,
        bounds: &'a [Bounds],
    ) -> (Lanes<'a>, Function) {
        let mut function = Function::new("sweep", Some(Type::Bool), Span::NONE);
        let reals = || Type::list(Type::Real);
        let storage = Lanes {
            plan,
            distances: &sweep.distances,
            registers: &state.own,
            bounds,
            lane: function.add_parameter("lane", Type::Int, Passing::In),
            time: function.add_parameter("time", Type::Real, Passing::In),
            shown: function.add_parameter("shown", reals(), Passing::In),
            own: function.add_parameter("own", reals(), Passing::In),
            next: bounds
                .iter()
                .map(|_| function.add_parameter("next", reals(), Passing::InOut))
                .collect(),
        };
        (storage, function)
    }

    fn element(&self, list: &Expr, offset: i64) -> Expr {
        list.clone().index(self.lane.clone() + Expr::int(offset))
    }
}

impl Storage for Lanes<'_> {
    fn place(&self, slot: Slot) -> Expr {
        let (plan, class) = (self.plan, &*self.plan.class);
        let origin = plan.grid.origin as u32;
        match slot {
            Slot::Shown { layer, neighbor } => self.element(
                &self.shown,
                plan.shown.index(origin, layer) as i64 + self.distances[neighbor],
            ),
            Slot::Variable(_) | Slot::Coordinate(_) => self.element(
                &self.own,
                plan.own.index(origin, plan.layers.of(slot, class)) as i64,
            ),
            Slot::Register(Registers::TIME) => self.time.clone(),
            Slot::Register(register) => {
                let layer = register.wrapping_sub(class.registers.result(0));
                match self.next.get(layer) {
                    Some(next) => self.element(next, 0),
                    None => Expr::real(self.registers[register]),
                }
            }
        }
    }

    fn bounds(&self, slot: Slot) -> Bounds {
        match slot {
            Slot::Shown { layer, .. } => self.bounds[layer],
            Slot::Variable(_) => Bounds::ANY,
            Slot::Coordinate(axis) => {
                let length = self.plan.grid.lengths().nth(axis).unwrap_or(1);
                Bounds::whole(0.0, f64::from(length - 1))
            }
            Slot::Register(Registers::TIME) => Bounds {
                may_be_undefined: false,
                ..Bounds::between(0.0, MODERATE)
            },
            Slot::Register(register) => Bounds::of(self.registers[register]),
        }
    }
}
