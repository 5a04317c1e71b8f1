//! The container of all models and functions of one compilation.

use std::ops::{Index, IndexMut};

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::{Function, Model, Name};

index_vec::define_index_type! { pub struct ModelId = u32; }
index_vec::define_index_type! { pub struct FunctionId = u32; }

#[derive(Clone, Debug, Default)]
pub struct Module {
    models: IndexVec<ModelId, Model>,
    functions: IndexVec<FunctionId, Function>,
    model_names: UniqueNames,
    function_names: UniqueNames,
}

/// How far a module had grown at some point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ModuleMark {
    pub models: usize,
    pub functions: usize,
}

impl Module {
    pub fn mark(&self) -> ModuleMark {
        ModuleMark {
            models: self.models.len(),
            functions: self.functions.len(),
        }
    }

    /// Adds a model, after those of its components. A name that is taken gets a number.
    pub fn add_model(&mut self, mut model: Model) -> ModelId {
        model.name = self.model_names.claim(&model.name);
        self.models.push(model)
    }

    /// Adds a function. A name that is taken gets a number.
    ///
    /// For a recursive function, add it with an empty body and fill that in afterwards.
    pub fn add_function(&mut self, mut function: Function) -> FunctionId {
        function.name = self.function_names.claim(&function.name);
        self.functions.push(function)
    }

    pub fn models(&self) -> &IndexVec<ModelId, Model> {
        &self.models
    }

    pub fn functions(&self) -> &IndexVec<FunctionId, Function> {
        &self.functions
    }

    pub fn model_named(&self, name: &str) -> Option<ModelId> {
        self.models.position(|model| model.name == name)
    }

    pub fn function_named(&self, name: &str) -> Option<FunctionId> {
        self.functions.position(|function| function.name == name)
    }
}

/// Hands out names that differ from all that it has handed out before.
#[derive(Clone, Debug, Default)]
pub struct UniqueNames {
    /// For each name that is taken, the last number tried after it.
    taken: FxHashMap<Name, u32>,
}

impl UniqueNames {
    /// `wanted` if it is free, and otherwise `wanted_2`, `wanted_3` and so on.
    pub fn claim(&mut self, wanted: &str) -> Name {
        let mut name = Name::from(wanted);
        while self.taken.contains_key(&name) {
            let number = self.taken.entry(wanted.into()).or_insert(1);
            *number += 1;
            name = format!("{wanted}_{number}").into();
        }
        self.taken.insert(name.clone(), 1);
        name
    }
}

impl Index<ModelId> for Module {
    type Output = Model;

    fn index(&self, id: ModelId) -> &Model {
        &self.models[id]
    }
}

impl IndexMut<ModelId> for Module {
    fn index_mut(&mut self, id: ModelId) -> &mut Model {
        &mut self.models[id]
    }
}

impl Index<FunctionId> for Module {
    type Output = Function;

    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id]
    }
}

impl IndexMut<FunctionId> for Module {
    fn index_mut(&mut self, id: FunctionId) -> &mut Function {
        &mut self.functions[id]
    }
}
