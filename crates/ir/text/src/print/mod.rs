//! Writing IR as `.devs` text.

mod atomic;
mod cells;
mod coupled;
mod expression;
mod lines;
mod model;
mod names;
mod network;
mod statement;

use std::collections::{BTreeMap, BTreeSet};

use devsc_ir::{Class, Function, FunctionId, Model, ModelId, Module, Passing};

use lines::Lines;
use names::{Globals, Locals};

/// The whole module.
pub fn print(module: &Module) -> String {
    let mut printer = Printer::new(module);
    for function in module.functions().indices() {
        printer.globals.function(function);
    }
    printer.finish(module.models().indices())
}

/// Some models, with the models, functions and types that they need. Each keeps its name.
pub fn print_models(module: &Module, roots: &[ModelId]) -> String {
    let mut needed: BTreeSet<ModelId> = BTreeSet::new();
    let mut pending = roots.to_vec();
    while let Some(model) = pending.pop() {
        if let Some(coupled) = module[model]
            .as_coupled()
            .filter(|_| !needed.contains(&model))
        {
            pending.extend(
                coupled
                    .components
                    .iter()
                    .map(|component| component.model)
                    .chain(coupled.fused),
            );
        }
        needed.insert(model);
    }
    Printer::new(module).finish(needed.into_iter())
}

struct Printer<'a> {
    module: &'a Module,
    globals: Globals<'a>,
    /// The model whose members are being printed.
    model: Option<&'a Model>,
    /// The class of that model whose members are being printed, if it is a network.
    class: Option<&'a Class>,
    /// How that model's procedures are spelt.
    procedures: Vec<String>,
    /// By the address of cell rules, the space in which they have been printed.
    cell_rules: BTreeMap<usize, devsc_ir::Name>,
    locals: Locals,
    lines: Lines,
}

impl<'a> Printer<'a> {
    fn new(module: &'a Module) -> Printer<'a> {
        Printer {
            module,
            globals: Globals::new(module),
            model: None,
            class: None,
            procedures: Vec::new(),
            cell_rules: BTreeMap::new(),
            locals: Locals::default(),
            lines: Lines::default(),
        }
    }

    /// Printing models shows which functions they need, and printing those shows the types.
    fn finish(mut self, models: impl Iterator<Item = ModelId>) -> String {
        let module = self.module;
        let models: Vec<String> = models
            .map(|model| {
                self.model(&module[model]);
                self.lines.take()
            })
            .collect();
        self.model = None;
        let mut functions: BTreeMap<FunctionId, String> = BTreeMap::new();
        while let Some(id) = self.globals.next_function() {
            let name = self.globals.function(id);
            self.function("function", &name, &module[id]);
            functions.insert(id, self.lines.take());
        }
        let items: Vec<String> = (self.globals.into_declarations().into_iter())
            .chain(functions.into_values())
            .chain(models)
            .collect();
        items.join("\n")
    }

    fn function(&mut self, keyword: &str, name: &str, function: &Function) {
        self.locals = Locals::new(self.model, &function.body);
        let mut parameters = Vec::new();
        for (id, (passing, local)) in function.body.locals.indices().zip(function.signature()) {
            let passing = if passing == Passing::InOut {
                "inout "
            } else {
                ""
            };
            parameters.push(format!(
                "{passing}{}: {}",
                self.locals.name(id),
                self.globals.ty(&local.ty)
            ));
        }
        let result = function
            .result
            .as_ref()
            .map(|ty| format!(" -> {}", self.globals.ty(ty)));
        let heading = format!(
            "{keyword} {name}({}){}",
            parameters.join(", "),
            result.unwrap_or_default()
        );
        self.body_after(&heading, &function.body, function.parameters.len());
    }
}
