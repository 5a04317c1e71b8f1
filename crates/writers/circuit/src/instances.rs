//! Finding the networks inside a model.

use devsc_ir::{Component, IndexVec, Model, ModelId, Module, Network, Value};
use devsc_rules::written::parameter_values;
use rustc_hash::FxHashSet;

pub struct Instance<'a> {
    pub model: &'a Model,
    pub network: &'a Network,
    pub parameters: Vec<Value>,
}

/// Each network under `top`, once for each set of parameter values that it is given.
pub fn networks(module: &Module, top: ModelId) -> Vec<Instance<'_>> {
    let mut holds_network: IndexVec<ModelId, bool> = IndexVec::new();
    for model in module.models() {
        let mut inner = model
            .as_coupled()
            .into_iter()
            .flat_map(|coupled| &coupled.components);
        holds_network.push(model.as_network().is_some() || inner.any(|it| holds_network[it.model]));
    }
    let root = Component {
        name: module[top].name.clone(),
        model: top,
        arguments: Vec::new(),
        span: module[top].span,
    };
    let mut pending = vec![(top, parameter_values(module, &root, &[]))];
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some((id, parameters)) = pending.pop() {
        let model = &module[id];
        if !seen.insert((id, parameters.clone())) {
            continue;
        }
        let components = model
            .as_coupled()
            .into_iter()
            .flat_map(|coupled| &coupled.components);
        let inner = components
            .rev()
            .filter(|component| holds_network[component.model]);
        pending.extend(inner.map(|it| (it.model, parameter_values(module, it, &parameters))));
        found.extend(model.as_network().map(|network| Instance {
            model,
            network,
            parameters,
        }));
    }
    found
}
