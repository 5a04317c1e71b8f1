//! Watches: core expressions around totals over the cells.

use std::sync::{Arc, Mutex, PoisonError};

use devsc_cell_passes::{Expanded, Gathered, Registers, expand_number};
use devsc_engine::{Argument, Backend, Environment, Fault, Outcome, Routine};
use devsc_interpreter::Interpreter;
use devsc_ir::cells::CellOperator;
use devsc_ir::{Expr, Function, Time, Type, Value, WatchId};
use rustc_hash::FxHashMap;

use crate::blueprint::Blueprint;
use crate::cells::{Cells, all_cells};
use crate::class::{finite, milliseconds};
use crate::code::compile;

/// The routines of totals. They are made when first read, and shared by all spaces of a run.
#[derive(Clone)]
pub(crate) struct Totals {
    backend: Backend,
    routines: Arc<Mutex<FxHashMap<Function, Routine>>>,
}

impl Totals {
    pub fn new(backend: Backend) -> Totals {
        Totals {
            backend,
            routines: Arc::default(),
        }
    }

    fn routine(&self, function: Function) -> Outcome<Routine> {
        let mut routines = self.routines.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(routine) = routines.get(&function) {
            return Ok(routine.clone());
        }
        let routine = compile(function.clone(), self.backend)?;
        routines.insert(function, routine.clone());
        Ok(routine)
    }
}

pub(crate) fn read(
    blueprint: &Blueprint,
    cells: &impl Cells,
    parameters: &[Value],
    watch: WatchId,
    now: Time,
) -> Outcome<Value> {
    let mut resolver = |expression: &Expr| match (expression.cell_operator(), expression.operands())
    {
        (Some(CellOperator::Total), [term]) => {
            total(blueprint, cells, parameters, term, now).map(Value::Real)
        }
        _ => Err(Fault::malformed()),
    };
    let mut environment = Environment::default();
    environment.now = now;
    Interpreter::new(&blueprint.module, &mut environment)
        .with_parameters(parameters)
        .with_resolver(&mut resolver)
        .evaluate(&blueprint.model().watches[watch].value)
}

fn total(
    blueprint: &Blueprint,
    cells: &impl Cells,
    parameters: &[Value],
    term: &Expr,
    now: Time,
) -> Outcome<f64> {
    let (space, rules) = (blueprint.space(), &*blueprint.class.rules);
    // A watch may read parameters that no rule does.
    let registers = blueprint.class.registers.with_parameters(parameters.len());
    let layout = Gathered::new(rules, &registers);
    let Expanded {
        function,
        reads: slots,
        ..
    } = expand_number(
        rules,
        &registers,
        &layout,
        Gathered::function(Type::Real),
        term,
    );
    let routine = blueprint.totals.routine(function)?;

    let mut gathered = vec![0.0; layout.length()];
    for (register, value) in registers.parameters().zip(parameters) {
        gathered[register] = finite(value.as_real().unwrap_or(f64::NAN));
    }
    gathered[Registers::TIME] = milliseconds(now);
    let mut environment = Environment::default();
    let mut sum = 0.0;
    for cell in all_cells(space) {
        for &slot in &slots {
            if let Some(value) = crate::cells::look(cells, space, cell, slot) {
                gathered[layout.position(slot)] = value;
            }
        }
        environment.refuel();
        let term = routine
            .call(&mut environment, &mut [Argument::RealsMut(&mut gathered)])?
            .real();
        if !term.is_nan() {
            sum += term;
        }
    }
    Ok(sum)
}
