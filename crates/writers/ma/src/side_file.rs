//! The `.devs` file: the atomic classes, and the shells of all other models.

use std::sync::Arc;

use devsc_ir::cells::{CellRules, CellSpace, Rule, RuleList, RuleListId};
use devsc_ir::{Coupled, Expr, Model, ModelId, ModelKind, Module, Name, Source, Span, Target};
use devsc_rules::written::{LIBRARY_PREFIX, Namer};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::structure::{is_coupled, library_name};

/// The root of a `.ma` is a coupled model, so any other model gets one around it.
pub fn coupled_root(module: &mut Module, top: ModelId) -> ModelId {
    let inner = &module[top];
    if is_coupled(inner) {
        return top;
    }
    let mut coupled = Coupled::default();
    let only = coupled.add(inner.name.clone(), top, inner.span);
    // They hold a place until `--set` fills it.
    let unset = inner
        .parameters
        .iter_enumerated()
        .filter(|(_, parameter)| parameter.default.is_none());
    coupled.components[only].arguments = unset
        .map(|(id, parameter)| (id, Expr::zero(parameter.ty.clone())))
        .collect();
    for port in inner.inputs.indices() {
        coupled.couple(
            Source::Input(port),
            Target::Component(only, port),
            inner.span,
        );
    }
    for port in inner.outputs.indices() {
        coupled.couple(
            Source::Component(only, port),
            Target::Output(port),
            inner.span,
        );
    }
    let root = Model {
        inputs: inner.inputs.clone(),
        outputs: inner.outputs.clone(),
        ..Model::new("top", ModelKind::Coupled(coupled), inner.span)
    };
    module.add_model(root)
}

/// The name of the root's shell, and the text. The module is used up.
pub fn print(module: &mut Module, root: ModelId, classes: &[(ModelId, Name)]) -> (Name, String) {
    rename(module, root, classes);
    let whole = reachable(module, fused_twins(module, root));
    let mut emptied = FxHashMap::default();
    for id in reachable(module, vec![root]) {
        // What a fused twin is made of has no section in the `.ma`.
        if whole.contains(&id) {
            continue;
        }
        match &mut module[id].kind {
            ModelKind::Coupled(coupled) => coupled
                .couplings
                .retain(|coupling| coupling.translation.is_some()),
            ModelKind::Cells(space) => {
                // The entry keeps the old rules alive, so that their address is not used again.
                let entry = emptied.entry(Arc::as_ptr(&space.rules));
                let (_, rules) = entry
                    .or_insert_with(|| (Arc::clone(&space.rules), without_lists(&space.rules)));
                let mut shell =
                    CellSpace::new(Arc::clone(rules), space.shape.clone(), RuleListId::new(0));
                shell
                    .initial
                    .resize(rules.tuple_length as usize, shell.initial[0].clone());
                **space = shell;
            }
            _ => {}
        }
    }
    (
        module[root].name.clone(),
        devsc_ir_text::print_models(module, &[root]),
    )
}

/// Gives each class the name that the `.ma` has for it, and keeps other models off those names.
fn rename(module: &mut Module, root: ModelId, classes: &[(ModelId, Name)]) {
    let mut namer = Namer::without(classes.iter().map(|(_, name)| name));
    for (id, name) in classes {
        module[*id].name = match library_name(&module[*id]) {
            Some(_) => namer.claim(&format!("{LIBRARY_PREFIX}{name}")),
            None => name.clone(),
        };
    }
    let named: FxHashSet<ModelId> = classes.iter().map(|(id, _)| *id).chain([root]).collect();
    let others: Vec<ModelId> = module
        .models()
        .indices()
        .filter(|id| !named.contains(id))
        .collect();
    for id in [root].into_iter().chain(others) {
        module[id].name = namer.claim(&module[id].name);
    }
}

fn fused_twins(module: &Module, root: ModelId) -> Vec<ModelId> {
    let models = reachable(module, vec![root]).into_iter();
    models
        .filter_map(|id| module[id].as_coupled()?.fused)
        .collect()
}

/// These models, and their components at all depths.
fn reachable(module: &Module, mut pending: Vec<ModelId>) -> FxHashSet<ModelId> {
    let mut found = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if let (true, Some(coupled)) = (found.insert(id), module[id].as_coupled()) {
            pending.extend(coupled.components.iter().map(|component| component.model));
        }
    }
    found
}

/// A space needs some rules, and `devsc check` must find no gap in them.
fn without_lists(rules: &CellRules) -> Arc<CellRules> {
    let rest = Rule::new(Expr::real(0.0), Expr::real(0.0), Expr::bool(true));
    let stand_in = RuleList {
        name: "see_the_ma_file".into(),
        rules: vec![rest],
        otherwise: None,
        span: Span::NONE,
    };
    Arc::new(CellRules {
        lists: [stand_in].into_iter().collect(),
        ..rules.clone()
    })
}
