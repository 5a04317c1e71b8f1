//! Finding variables by name, and reading them.

use devsc_diagnostics::Diagnostic;
use devsc_engine::{Fault, Outcome};
use devsc_interpreter::Interpreter;
use devsc_ir::{
    ComponentId, Expr, ExprKind, Model, NAME_TESTS, NameTest, Observable, OutputId, Quantity,
    StateId, Time, Type, Value, Variable, path_below,
};

use crate::Simulation;
use crate::leaf::Leaf;
use crate::tree::{Contents, InstanceId, TOP};

/// A variable of a running model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Probe {
    pub ty: Type,
    target: Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Target {
    Member(InstanceId, Observable),
    /// The last value on an output of the top model.
    Output(OutputId),
}

/// The arrays and lists that have been read since the last step. A watch on each element of one
/// would otherwise copy the whole of it out of the machine code's memory each time.
#[derive(Default)]
pub(crate) struct Decoded {
    steps: u64,
    values: std::collections::HashMap<(InstanceId, StateId), Value>,
}

impl Decoded {
    fn read(
        &mut self,
        steps: u64,
        key: (InstanceId, StateId),
        decode: impl FnOnce() -> Option<Value>,
    ) -> Option<Value> {
        if std::mem::replace(&mut self.steps, steps) != steps {
            self.values.clear();
        }
        if let Some(value) = self.values.get(&key) {
            return Some(value.clone());
        }
        let value = decode()?;
        if value.parts().is_some() {
            self.values.insert(key, value.clone());
        }
        Some(value)
    }
}

impl Simulation {
    /// The variable at a dotted path, or an output port of the top model.
    pub fn probe(&self, path: &str) -> Option<Probe> {
        NAME_TESTS.into_iter().find_map(|same| {
            self.probe_below(TOP, path, same).or_else(|| {
                let outputs = &self.top().outputs;
                let port = outputs.position(|port| same(&port.name, path))?;
                Some(Probe {
                    ty: outputs[port].ty.clone(),
                    target: Target::Output(port),
                })
            })
        })
    }

    /// A variable of a component of the top model. Unlike a path, it needs no search.
    pub fn probe_component(&self, component: ComponentId, observable: Observable) -> Option<Probe> {
        let instance = self.tree.child(TOP, component)?;
        Some(Probe {
            ty: self.model_of(instance).describe(observable)?.1.clone(),
            target: Target::Member(instance, observable),
        })
    }

    fn probe_below(&self, instance: InstanceId, path: &str, same: NameTest) -> Option<Probe> {
        let model = self.model_of(instance);
        let is_named =
            |&it: &Observable| model.describe(it).is_some_and(|(name, _)| same(name, path));
        let observable = model
            .observable_named(path)
            .or_else(|| model.observables().find(is_named));
        if let Some(observable) = observable {
            let ty = model.describe(observable)?.1.clone();
            return Some(Probe {
                ty,
                target: Target::Member(instance, observable),
            });
        }
        model
            .as_coupled()?
            .components
            .iter_enumerated()
            .find_map(|(id, component)| {
                self.probe_below(
                    self.tree.child(instance, id)?,
                    path_below(&component.name, path, same)?,
                    same,
                )
            })
    }

    /// Up to `most` of the variables that a model puts forward: its watches, or failing those what
    /// it holds; and its outputs.
    pub fn main_variables(&self, most: usize) -> Vec<(String, Probe)> {
        self.variables(false, most)
    }

    /// Up to `most` of the names that [`Simulation::probe`] takes.
    pub fn all_variables(&self, most: usize) -> Vec<String> {
        self.variables(true, most)
            .into_iter()
            .map(|(name, _)| name)
            .collect()
    }

    /// Up to `most` of the variables that one instance puts forward.
    pub fn variables_of(&self, instance: InstanceId, most: usize) -> Vec<(String, Probe)> {
        let mut found = Vec::new();
        self.list(instance, "", false, most, &mut found);
        found
    }

    fn variables(&self, all: bool, most: usize) -> Vec<(String, Probe)> {
        let mut found = Vec::new();
        self.list(TOP, "", all, most, &mut found);
        for (id, port) in self.top().outputs.iter_enumerated() {
            if found.len() < most && self.top().observable_named(&port.name).is_none() {
                found.push((
                    port.name.to_string(),
                    Probe {
                        ty: port.ty.clone(),
                        target: Target::Output(id),
                    },
                ));
            }
        }
        found
    }

    fn list(
        &self,
        instance: InstanceId,
        prefix: &str,
        all: bool,
        most: usize,
        found: &mut Vec<(String, Probe)>,
    ) {
        let model = self.model_of(instance);
        let named = own_variables(model, all).filter_map(|observable| {
            let probe = Probe {
                ty: model.describe(observable)?.1.clone(),
                target: Target::Member(instance, observable),
            };
            let name = match observable {
                Observable::Quantity(quantity) => model.as_network()?.path(quantity),
                _ => model.describe(observable)?.0.to_string(),
            };
            Some((format!("{prefix}{name}"), probe))
        });
        found.extend(named.take(most - found.len()));
        let Some(coupled) = model
            .as_coupled()
            .filter(|_| all || model.watches.is_empty())
        else {
            return;
        };
        for (id, component) in coupled.components.iter_enumerated() {
            if let Some(child) = self.tree.child(instance, id).filter(|_| found.len() < most) {
                self.list(
                    child,
                    &format!("{prefix}{}.", component.name),
                    all,
                    most,
                    found,
                );
            }
        }
    }

    /// The value at `now`, which lies between the last step and the next. An output that has sent
    /// nothing yet has none.
    pub fn read(&mut self, probe: &Probe, now: Time) -> Result<Option<Value>, Diagnostic> {
        match probe.target {
            Target::Member(instance, observable) => {
                match self.read_member(instance, observable, now) {
                    Ok(value) => Ok(Some(value)),
                    Err(fault) => Err(Diagnostic::from(fault).note(format!("at time {now}"))),
                }
            }
            Target::Output(port) => Ok(self.last_output(port).cloned()),
        }
    }

    fn read_member(&mut self, id: InstanceId, observable: Observable, now: Time) -> Outcome<Value> {
        let instance = &self.tree.instances[id];
        if let Observable::Parameter(parameter) = observable {
            return Ok(instance.parameters[parameter.index()].clone());
        }
        let mut elapsed = Time::ZERO;
        if let Contents::Leaf(leaf) = instance.contents {
            elapsed = now - self.kernel.last_transition(leaf);
            let steps = self.kernel.counts().steps;
            match (self.kernel.inspect(leaf), observable) {
                ((Leaf::Engine(engine), world), _) => return engine.read(world, observable, now),
                ((Leaf::Atomic(atomic), _), Observable::State(state)) => {
                    return self
                        .decoded
                        .read(steps, (id, state), || atomic.state(state))
                        .ok_or_else(Fault::malformed);
                }
                _ => {}
            }
        }
        let Observable::Watch(watch) = observable else {
            return Err(Fault::malformed());
        };
        let module = std::sync::Arc::clone(&self.module);
        let watch = &module[instance.model].watches[watch].value;
        let parameters = instance.parameters.clone();
        let mut states = self.states_read_by(watch, id, now)?;

        // A copy of the environment keeps a watch from disturbing the run.
        let mut environment = self.kernel.world().environment.clone();
        (environment.now, environment.elapsed) = (now, elapsed);
        let mut member = |expression: &Expr| match expression.kind {
            ExprKind::Member(component, observable) => self.read_member(
                self.tree
                    .child(id, component)
                    .ok_or_else(Fault::malformed)?,
                observable,
                now,
            ),
            _ => Err(Fault::malformed()),
        };
        let interpreter = Interpreter::new(&module, &mut environment).with_parameters(&parameters);
        interpreter
            .with_states(&mut states)
            .with_resolver(&mut member)
            .evaluate(watch)
    }

    /// The states of an atomic instance. Those that `watch` does not read are left blank.
    fn states_read_by(
        &mut self,
        watch: &Expr,
        instance: InstanceId,
        now: Time,
    ) -> Outcome<Vec<Value>> {
        let mut wanted = Vec::new();
        watch.walk(&mut |expression| {
            if let ExprKind::Variable(Variable::State(state)) = expression.kind {
                wanted.push(state);
            }
        });
        wanted.sort_unstable();
        wanted.dedup();
        let mut states = Vec::new();
        for state in wanted {
            states.resize(state.index(), Value::Bool(false));
            states.push(self.read_member(instance, Observable::State(state), now)?);
        }
        Ok(states)
    }
}

fn own_variables(model: &Model, all: bool) -> impl Iterator<Item = Observable> {
    let is_wanted = move |observable: &Observable| match observable {
        Observable::Parameter(_) => all,
        Observable::State(_) => all || model.watches.is_empty(),
        _ => true,
    };
    // Frontends begin the names of their own helpers with `#`.
    let is_from_source = |quantity: &Quantity| !quantity.name.starts_with('#');
    let quantities = model.as_network().into_iter().flat_map(move |network| {
        let quantities = network.quantities();
        quantities.filter(move |&id| network.quantity(id).is_some_and(is_from_source))
    });
    quantities
        .map(Observable::Quantity)
        .chain(model.observables().filter(is_wanted))
}
