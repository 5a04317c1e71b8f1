//! Has the back end compile just those routines that a run can call.

use std::sync::Arc;

use devsc_engine::{Backend, Outcome, Routine, Routines};
use devsc_ir::{Function, Module};
use index_vec::IndexVec;

use crate::compile::Code;
use crate::program::{FormulaKind, Program, ShapeId, Step, Variation};

/// Opaque code has only its value.
pub struct ShapeRoutines {
    pub value: Routine,
    pub gradient: Option<Routine>,
    pub series: Option<Routine>,
}

/// `linearized` are the steps whose gradients are needed besides those of loops, and `expanded`
/// those whose series are.
pub fn compile_routines(
    program: &Program,
    codes: IndexVec<ShapeId, Code>,
    mut library: Module,
    [linearized, expanded]: [&mut dyn Iterator<Item = &Step>; 2],
    backend: Backend,
) -> Outcome<IndexVec<ShapeId, ShapeRoutines>> {
    let mut needs: IndexVec<ShapeId, [bool; 2]> = vec![[false; 2]; codes.len()].into();
    let in_loops = program.loops.iter().flat_map(|solved| &solved.formulas);
    let of_states = linearized.flat_map(|step| program.formulas(step));
    let of_states =
        of_states.filter(|formula| program.variations[formula.target] == Variation::State);
    let with_gradient = in_loops.chain(of_states).map(|formula| (formula, 0));
    let with_series = expanded
        .flat_map(|step| program.formulas(step))
        .map(|formula| (formula, 1));
    for (formula, routine) in with_gradient.chain(with_series) {
        if let FormulaKind::Shape(shape) = formula.kind {
            needs[shape][routine] = true;
        }
    }

    let mut functions = Vec::new();
    let mut add = |function: Function| {
        functions.push(library.add_function(function));
        functions.len() - 1
    };
    let mut positions = Vec::new();
    for (code, [needs_gradient, needs_series]) in codes.into_iter().zip(needs) {
        positions.push(match code {
            Code::Opaque(function) => (add(*function), None, None),
            Code::Shape(shape) => (
                add(shape.value_routine()),
                needs_gradient.then(|| add(shape.gradient_routine())),
                needs_series.then(|| add(shape.series_routine())),
            ),
        });
    }
    if functions.is_empty() {
        return Ok(IndexVec::new());
    }
    let routines = Routines::compile(&Arc::new(library), &functions, backend)?;
    let routine = |position: usize| routines[position].clone();
    let shapes = positions
        .into_iter()
        .map(|(value, gradient, series)| ShapeRoutines {
            value: routine(value),
            gradient: gradient.map(routine),
            series: series.map(routine),
        });
    Ok(shapes.collect())
}
