//! The Modelica frontend. Internal to devsc.
//!
//! It lowers a model to a network of the IR, in four stages:
//!
//! 1. `devsc_modelica_syntax` parses a file, when a name first leads to it.
//! 2. `lookup` follows names, inheritance and modifiers.
//! 3. `elaborate` turns each distinct component into scalar equations, whose values are `term`s.
//! 4. `netlist` spreads the hierarchy out into parts, nodes and signals.
//!
//! Whether those equations can be solved is for the passes to find out.

mod elaborate;
mod experiment;
mod lookup;
mod netlist;
mod problems;
mod setting;
mod term;
mod top;

use bumpalo::Bump;
use devsc_diagnostics::{Context, FileId};
use devsc_ir::{Model, ModelId, ModelKind, Module};

pub use problems::{CODES, ELEMENTS};
pub use setting::Setting;

use elaborate::{Elaborator, Hierarchy};
use experiment::Experiment;
use lookup::Tree;
use problems::{Outcome, Reported, Reporter};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// The class to compile. Without it, the files must offer one model.
    pub top: Option<&'a str>,
    pub settings: &'a [Setting<'a>],
}

pub fn compile(
    context: &mut Context,
    files: &[FileId],
    options: Options,
    module: &mut Module,
) -> Option<ModelId> {
    let errors_before = context.diagnostics.error_count();
    let (model, hierarchy, experiment) = elaborate(context, files, options, module).ok()?;
    if context.diagnostics.error_count() > errors_before {
        return None;
    }
    let model = netlist::spread(hierarchy, model, &context.limits);
    let mut model = context.accept(model)?;
    experiment.apply(&mut model);
    Some(module.add_model(model))
}

/// The model is still empty.
fn elaborate(
    context: &mut Context,
    files: &[FileId],
    options: Options,
    module: &mut Module,
) -> Outcome<(Model, Hierarchy, Experiment)> {
    let arena = Bump::new();
    let mut tree = Tree::new(&arena, Reporter::new(context));
    let given = tree.open(files)?;
    let (name, class) = top::choose(&mut tree, files, &given, options.top)?;
    let definition = class.definition().ok_or(Reported)?;
    let modifier = setting::modifier(&mut tree, name, definition, options.settings)?;
    let modifier = tree.merge(&modifier, &class.modifier)?;
    let mut elaborator = Elaborator::new(tree, options.settings, module);
    let instance = elaborator.elaborate(definition, &modifier)?;
    let experiment = experiment::read(&mut elaborator, instance)?;
    let model = Model::new(name.text, ModelKind::Network(Box::default()), name.span);
    Ok((model, elaborator.into_hierarchy(), experiment))
}
