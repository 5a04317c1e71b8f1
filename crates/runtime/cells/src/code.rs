//! Compiled rule lists, and the cache through which spaces share them.

use std::sync::Arc;

use devsc_cell_passes::{Expanded, Outcome as Ending, Slot};
use devsc_engine::{Backend, Fault, Outcome, Routine, Routines};
use devsc_ir::cells::RuleListId;
use devsc_ir::{Function, Module};
use rustc_hash::FxHashMap;

pub(crate) struct Code {
    pub list: RuleListId,
    pub routine: Routine,
    /// The routine's result is a position in this list.
    pub endings: Vec<Ending>,
    pub reads: Vec<Slot>,
}

/// Rules that expand to the same function share its routine, even if their texts differ.
#[derive(Default)]
pub(crate) struct CodeCache {
    routines: FxHashMap<Function, Routine>,
}

impl CodeCache {
    pub fn compile(
        &mut self,
        list: RuleListId,
        expanded: Expanded,
        backend: Backend,
    ) -> Outcome<Code> {
        let Expanded {
            function,
            outcomes: endings,
            reads,
        } = expanded;
        let routine = match self.routines.get(&function) {
            Some(routine) => routine.clone(),
            None => {
                let routine = compile(function.clone(), backend)?;
                self.routines.insert(function, routine.clone());
                routine
            }
        };
        Ok(Code {
            list,
            routine,
            endings,
            reads,
        })
    }

    pub fn routine_count(&self) -> usize {
        self.routines.len()
    }
}

pub(crate) fn compile(function: Function, backend: Backend) -> Outcome<Routine> {
    let mut module = Module::default();
    let id = module.add_function(function);
    let routines = Routines::compile(&Arc::new(module), &[id], backend)?;
    routines.into_iter().next().ok_or_else(Fault::malformed)
}
