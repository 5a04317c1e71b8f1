//! The names that code can see at one place.

use devsc_ir::{
    Body, ComponentId, Expr, Function, IndexVec, InputId, LocalId, ModelId, Name, OutputId,
    ProcedureId, Type,
};
use rustc_hash::FxHashMap;

use super::components::Extent;
use super::phases::Entering;
use crate::ast::Direction;

#[derive(Default)]
pub(super) struct Scope {
    /// The parameters and states of the model.
    pub variables: FxHashMap<Name, Expr>,
    pub inputs: FxHashMap<Name, (InputId, Type)>,
    pub outputs: FxHashMap<Name, (OutputId, Type)>,
    /// The indices of each array of ports.
    pub port_arrays: FxHashMap<(Direction, Name), std::ops::Range<i64>>,
    pub components: FxHashMap<Name, ComponentId>,
    pub component_arrays: FxHashMap<Name, Extent>,
    pub component_models: IndexVec<ComponentId, ModelId>,
    /// Their signatures.
    pub procedures: IndexVec<ProcedureId, Function>,
    /// The rules of the cell space whose watches are being lowered.
    pub cell_rules: Option<std::sync::Arc<devsc_ir::cells::CellRules>>,
    pub frame: Frame,
}

/// The body that is being lowered.
#[derive(Default)]
pub(super) struct Frame {
    pub body: Body,
    pub result: Option<Type>,
    /// Whether the code here can run more than once.
    pub repeats: bool,
    /// Present where a model with phases may enter one.
    pub entering: Option<Entering>,
    /// The locals of each open block, innermost last.
    pub blocks: Vec<FxHashMap<Name, LocalId>>,
}

impl Frame {
    pub fn local(&self, name: &str) -> Option<LocalId> {
        self.blocks
            .iter()
            .rev()
            .find_map(|block| block.get(name))
            .copied()
    }

    pub fn declare(&mut self, name: &Name, ty: Type) -> LocalId {
        let id = self.body.add_local(name.clone(), ty);
        if let Some(block) = self.blocks.last_mut() {
            block.insert(name.clone(), id);
        }
        id
    }

    /// The local that a `for` or an `on` sets: a visible one if it fits, else a new one.
    pub fn bind(&mut self, name: &Name, ty: Type) -> LocalId {
        let fitting = self.local(name).filter(|&id| self.body.locals[id].ty == ty);
        fitting.unwrap_or_else(|| self.declare(name, ty))
    }
}

impl Scope {
    pub fn variable_names(&self) -> impl Iterator<Item = &Name> {
        self.frame
            .blocks
            .iter()
            .flat_map(|block| block.keys())
            .chain(self.variables.keys())
    }
}
