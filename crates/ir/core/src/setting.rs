//! Giving a parameter another value by its name, as `--set` does.

use crate::{
    ComponentId, Expr, IndexVec, Model, ModelId, ModelKind, Module, Parameter, ParameterId, PartId,
    Value,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SettingError {
    /// It holds names that can be set.
    Unknown(Vec<String>),
    BadValue(String),
}

/// Whose parameter it is, seen from the model that holds the value.
#[derive(Clone, Copy)]
enum Owner {
    Itself,
    Component(ComponentId),
    Part(PartId),
}

struct Found<'a> {
    /// The components that lead from the top to the model that holds the value.
    path: Vec<ComponentId>,
    owner: Owner,
    id: ParameterId,
    parameter: &'a Parameter,
}

/// Compares a name in a model with one that a user has typed.
pub type NameTest = fn(&str, &str) -> bool;

/// A name is looked for as it is, and failing that without regard to case.
pub const NAME_TESTS: [NameTest; 2] = [|a, b| a == b, str::eq_ignore_ascii_case];

/// What follows `owner.` in a dotted path.
pub fn path_below<'p>(owner: &str, path: &'p str, same: NameTest) -> Option<&'p str> {
    let (head, rest) = path.split_at_checked(owner.len())?;
    rest.strip_prefix('.').filter(|_| same(owner, head))
}

impl Module {
    /// Sets the parameter at a dotted path below `top`, in that one instance. Gives the model that
    /// takes the place of `top`.
    pub fn set_parameter(
        &mut self,
        top: ModelId,
        path: &str,
        text: &str,
    ) -> Result<ModelId, SettingError> {
        let found = NAME_TESTS
            .into_iter()
            .find_map(|same| self.find_parameter(top, path, same));
        let Found {
            path,
            owner,
            id,
            parameter,
        } = found.ok_or_else(|| SettingError::Unknown(self.settable(top)))?;
        let value = Value::parse(text, &parameter.ty).map_err(SettingError::BadValue)?;
        let value = Expr::constant(value, parameter.ty.clone()).at(parameter.span);
        if path.is_empty() {
            assign(&mut self[top], owner, id, value);
            return Ok(top);
        }
        Ok(self.copy_along(top, &path, &|model| assign(model, owner, id, value.clone())))
    }

    fn find_parameter(&self, model: ModelId, path: &str, same: NameTest) -> Option<Found<'_>> {
        fn among<'a>(
            parameters: &'a IndexVec<ParameterId, Parameter>,
            name: &str,
            same: NameTest,
            owner: Owner,
        ) -> Option<Found<'a>> {
            let id = parameters.position(|parameter| same(&parameter.name, name))?;
            Some(Found {
                path: Vec::new(),
                owner,
                id,
                parameter: &parameters[id],
            })
        }
        let model = &self[model];
        among(&model.parameters, path, same, Owner::Itself).or_else(|| match &model.kind {
            ModelKind::Coupled(coupled) => {
                coupled
                    .components
                    .iter_enumerated()
                    .find_map(|(id, component)| {
                        let mut found = self.find_parameter(
                            component.model,
                            path_below(&component.name, path, same)?,
                            same,
                        )?;
                        match found.owner {
                            Owner::Itself => found.owner = Owner::Component(id),
                            _ => found.path.insert(0, id),
                        }
                        Some(found)
                    })
            }
            ModelKind::Network(network) => {
                network.parts.iter_enumerated().find_map(|(id, part)| {
                    let name = if part.name.is_empty() {
                        path
                    } else {
                        path_below(&part.name, path, same)?
                    };
                    among(
                        &network.classes[part.class].parameters,
                        name,
                        same,
                        Owner::Part(id),
                    )
                })
            }
            _ => None,
        })
    }

    /// Other instances may share the models on the path, so each is changed in a copy.
    fn copy_along(
        &mut self,
        model: ModelId,
        path: &[ComponentId],
        change: &dyn Fn(&mut Model),
    ) -> ModelId {
        let mut copy = self[model].clone();
        match (path, &mut copy.kind) {
            ([first, rest @ ..], ModelKind::Coupled(coupled)) => {
                coupled.components[*first].model =
                    self.copy_along(coupled.components[*first].model, rest, change);
                coupled.fused = None;
            }
            _ => change(&mut copy),
        }
        self.add_model(copy)
    }

    /// The parameters of a model and of what it directly holds.
    fn settable(&self, model: ModelId) -> Vec<String> {
        let model = &self[model];
        let mut names: Vec<String> = model
            .parameters
            .iter()
            .map(|it| it.name.to_string())
            .collect();
        for component in model
            .as_coupled()
            .into_iter()
            .flat_map(|coupled| &coupled.components)
        {
            let parameters = self[component.model].parameters.iter();
            names.extend(parameters.map(|it| format!("{}.{}", component.name, it.name)));
        }
        if let Some(network) = model.as_network() {
            for part in &network.parts {
                names.extend(
                    network.classes[part.class]
                        .parameters
                        .iter()
                        .map(|it| part.path(&it.name)),
                );
            }
        }
        names
    }
}

fn assign(model: &mut Model, owner: Owner, id: ParameterId, value: Expr) {
    let arguments = match (owner, &mut model.kind) {
        (Owner::Component(component), ModelKind::Coupled(coupled)) => {
            // The fused model knows nothing of the change.
            coupled.fused = None;
            &mut coupled.components[component].arguments
        }
        (Owner::Part(part), ModelKind::Network(network)) => &mut network.parts[part].arguments,
        _ => return model.parameters[id].default = Some(value),
    };
    arguments.retain(|(set, _)| *set != id);
    arguments.push((id, value));
}
