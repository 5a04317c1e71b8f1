//! Watches: core expressions around totals over the cells.

use std::sync::{Arc, Mutex, PoisonError};

use devsc_cell_passes::{Expanded, Gathered, Registers, Slot, expand_number};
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
    made: Arc<Mutex<Made>>,
}

#[derive(Default)]
struct Made {
    routines: FxHashMap<Function, Routine>,
    /// By the address of the expression, which the run's module keeps alive.
    terms: FxHashMap<usize, Arc<Term>>,
}

/// What a total adds up, ready to run.
struct Term {
    routine: Routine,
    registers: Registers,
    layout: Gathered,
    slots: Vec<Slot>,
}

impl Totals {
    pub fn new(backend: Backend) -> Totals {
        Totals {
            backend,
            made: Arc::default(),
        }
    }

    fn term(&self, blueprint: &Blueprint, term: &Expr) -> Outcome<Arc<Term>> {
        let mut made = self.made.lock().unwrap_or_else(PoisonError::into_inner);
        let address = std::ptr::from_ref(term).addr();
        if let Some(known) = made.terms.get(&address) {
            return Ok(Arc::clone(known));
        }
        let rules = &*blueprint.class.rules;
        // A watch may read parameters that no rule does.
        let registers =
            (blueprint.class.registers).with_parameters(blueprint.model().parameters.len());
        let layout = Gathered::new(rules, &registers);
        let empty = Gathered::function(Type::Real);
        let Expanded {
            function,
            reads: slots,
            ..
        } = expand_number(rules, &registers, &layout, empty, term);
        let routine = match made.routines.get(&function) {
            Some(routine) => routine.clone(),
            None => compile(function.clone(), self.backend)?,
        };
        made.routines.insert(function, routine.clone());
        let term = Arc::new(Term {
            routine,
            registers,
            layout,
            slots,
        });
        made.terms.insert(address, Arc::clone(&term));
        Ok(term)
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
    let (space, term) = (blueprint.space(), blueprint.totals.term(blueprint, term)?);
    let Term {
        routine,
        registers,
        layout,
        slots,
    } = &*term;
    let mut gathered = vec![0.0; layout.length()];
    for (register, value) in registers.parameters().zip(parameters) {
        gathered[register] = finite(value.as_real().unwrap_or(f64::NAN));
    }
    gathered[Registers::TIME] = milliseconds(now);
    let mut environment = Environment::default();
    let mut sum = 0.0;
    for cell in all_cells(space) {
        for &slot in slots {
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
