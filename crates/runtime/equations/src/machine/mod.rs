//! Runs the steps of a program.

mod differences;
mod evaluator;
mod history;
mod linearization;
mod loops;
mod newton;
mod routines;

use std::sync::Arc;

use devsc_engine::Fault;
use index_vec::IndexVec;

use crate::errors;
use crate::program::{LoopId, Program, Slot, Step};
pub use evaluator::Evaluator;
pub use linearization::Linearization;
use loops::LoopSolver;
pub use routines::{ShapeRoutines, compile_routines};

/// Why a step has no value. It counts only if it is still there once the values have settled.
#[derive(Clone, Debug)]
pub enum Failure {
    Fault(Fault),
    Unsolved(LoopId),
    Singular(LoopId),
}

pub struct Machine {
    pub evaluator: Evaluator,
    loops: IndexVec<LoopId, LoopSolver>,
}

impl Machine {
    pub fn new(evaluator: Evaluator) -> Machine {
        let program = &evaluator.program;
        let loops = program
            .loops
            .indices()
            .map(|id| LoopSolver::new(program, id))
            .collect();
        Machine { evaluator, loops }
    }

    #[inline]
    pub fn program(&self) -> &Arc<Program> {
        &self.evaluator.program
    }

    #[inline]
    pub fn run(&mut self, step: &Step) {
        match step {
            Step::Formula(formula) => self.evaluator.run(formula),
            Step::Loop(id) => self.loops[*id].solve(&mut self.evaluator),
        }
    }

    #[inline]
    pub fn run_all(&mut self, mut steps: &[Step]) {
        while let [step, rest @ ..] = self.evaluator.run_rows(steps) {
            self.run(step);
            steps = rest;
        }
    }

    /// Computes values with their rates. It gives the time until a comparison is expected to change.
    #[inline]
    pub fn expand(&mut self, step: &Step) -> f64 {
        match step {
            Step::Formula(formula) => self.evaluator.expand(formula),
            Step::Loop(id) => self.loops[*id].expand(&mut self.evaluator),
        }
    }

    /// Says that what a step keeps from its fixed operands no longer holds.
    #[inline]
    pub fn forget(&mut self, step: &Step) {
        if let Step::Loop(id) = step {
            self.loops[*id].forget();
        }
    }

    #[inline]
    pub fn set_time(&mut self, time: f64) {
        let slot = self.program().time();
        self[slot] = time;
    }

    /// Takes the first failure, and forgets the others.
    pub fn take_fault(&mut self) -> Option<Fault> {
        let (_, failure) = self.evaluator.failures.drain(..).next()?;
        Some(match failure {
            Failure::Fault(fault) => fault,
            Failure::Unsolved(id) => errors::unsolved_loop(self.program(), id),
            Failure::Singular(id) => errors::singular_loop(self.program(), id),
        })
    }
}

impl std::ops::Index<Slot> for Machine {
    type Output = f64;

    #[inline]
    fn index(&self, slot: Slot) -> &f64 {
        &self.evaluator.values[slot]
    }
}

impl std::ops::IndexMut<Slot> for Machine {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut f64 {
        &mut self.evaluator.values[slot]
    }
}
