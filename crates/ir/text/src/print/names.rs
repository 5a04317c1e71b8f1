//! Choosing spellings that read back as the same things.

use std::collections::VecDeque;

use devsc_ir::{Body, Builtin, FunctionId, IndexVec, LocalId, Model, Module, Type, UniqueNames};
use rustc_hash::FxHashMap;

use crate::lexer::spell;
use crate::lower::call::COMMANDS;
use crate::lower::network::OPERATORS;
use crate::lower::types::PLAIN_TYPES;

/// The names of types, functions and procedures. Asking for one gets its declaration printed.
pub(super) struct Globals<'a> {
    module: &'a Module,
    taken: UniqueNames,
    types: FxHashMap<Type, String>,
    type_declarations: Vec<String>,
    functions: FxHashMap<FunctionId, String>,
    unprinted: VecDeque<FunctionId>,
    /// Procedures of different models may share a name, but none may hide a function.
    procedures: FxHashMap<String, String>,
}

impl<'a> Globals<'a> {
    pub fn new(module: &'a Module) -> Globals<'a> {
        let mut taken = UniqueNames::default();
        let built_in = (Builtin::all().map(|builtin| builtin.to_string()))
            .chain(OPERATORS.map(|operator| <&str>::from(operator).to_owned()))
            .chain(["pre", "total"].map(String::from))
            .chain(COMMANDS.map(String::from))
            .chain(PLAIN_TYPES.map(|ty| ty.to_string()));
        for name in built_in {
            taken.claim(&name);
        }
        Globals {
            module,
            taken,
            types: FxHashMap::default(),
            type_declarations: Vec::new(),
            functions: FxHashMap::default(),
            unprinted: VecDeque::new(),
            procedures: FxHashMap::default(),
        }
    }

    pub fn function(&mut self, id: FunctionId) -> String {
        let first_use = || {
            self.unprinted.push_back(id);
            spell(&self.taken.claim(&self.module[id].name))
        };
        self.functions.entry(id).or_insert_with(first_use).clone()
    }

    pub fn procedure(&mut self, name: &str) -> String {
        self.procedures
            .entry(name.to_owned())
            .or_insert_with(|| spell(&self.taken.claim(name)))
            .clone()
    }

    pub fn next_function(&mut self) -> Option<FunctionId> {
        self.unprinted.pop_front()
    }

    pub fn ty(&mut self, ty: &Type) -> String {
        let (keyword, name, members): (_, _, Vec<String>) = match ty {
            Type::Array(element, length) => return format!("[{}; {length}]", self.ty(element)),
            Type::List(element) => return format!("[{}]", self.ty(element)),
            _ if let Some(name) = self.types.get(ty) => return name.clone(),
            Type::Enum(ty) => (
                "enum",
                &ty.name,
                ty.variants.iter().map(|variant| spell(variant)).collect(),
            ),
            Type::Record(ty) => {
                let fields = ty
                    .fields
                    .iter()
                    .map(|field| format!("{}: {}", spell(&field.name), self.ty(&field.ty)));
                ("record", &ty.name, fields.collect())
            }
            plain => return plain.to_string(),
        };
        let name = spell(&self.taken.claim(name));
        self.type_declarations
            .push(format!("{keyword} {name} {{ {} }}\n", members.join(", ")));
        self.types.insert(ty.clone(), name.clone());
        name
    }

    pub fn into_declarations(self) -> Vec<String> {
        self.type_declarations
    }
}

/// The names of a body's locals. None hides another, or a variable of the model.
#[derive(Default)]
pub(super) struct Locals(IndexVec<LocalId, String>);

impl Locals {
    pub fn new(model: Option<&Model>, body: &Body) -> Locals {
        let mut taken = UniqueNames::default();
        if let Some(model) = model.filter(|_| !body.locals.is_empty()) {
            for (name, _) in model.observables().filter_map(|it| model.describe(it)) {
                taken.claim(name);
            }
        }
        Locals(
            body.locals
                .iter()
                .map(|local| spell(&taken.claim(&local.name)))
                .collect(),
        )
    }

    pub fn name(&self, id: LocalId) -> &str {
        &self.0[id]
    }
}
