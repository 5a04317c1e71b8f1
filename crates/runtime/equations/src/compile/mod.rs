//! From a sorted system to a [`Program`](crate::program::Program) and the routines that it calls.

mod affine;
mod blocks;
mod builder;
mod derive;
mod graph;
mod lower;
mod opaque;
mod roles;
mod shape;
mod slots;

use devsc_ir::{Function, Module};
use devsc_sorted::System;
use index_vec::IndexVec;

use crate::program::{Program, ShapeId};
pub use shape::{RATES, Shape};

/// What a formula that is not a row computes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    Shape(Shape),
    /// The model's own statements. Their derivatives can only be had from differences.
    Opaque(Box<Function>),
}

pub struct Compiled {
    pub program: Program,
    pub codes: IndexVec<ShapeId, Code>,
    /// The functions that opaque code calls.
    pub library: Module,
}

pub fn compile(system: System, module: &Module) -> Compiled {
    let System {
        variables,
        blocks,
        initial,
        first_inputs,
        actions,
        outputs,
        span,
        ..
    } = system;
    let mut builder = builder::Builder::new(variables, module);
    builder.program.span = span;
    builder.program.first_inputs = first_inputs;
    builder.add_initial(initial);

    let momentary = builder.find_momentary(&blocks, &actions);
    let uses = builder.find_uses(&blocks, &actions, &outputs);
    builder.add_sources();
    builder.add_blocks(blocks, &uses);
    builder.add_roles();
    for action in &actions {
        builder.add_action(action, &momentary);
    }
    for output in &outputs {
        builder.add_output(output);
    }
    builder.finish()
}
