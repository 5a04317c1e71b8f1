//! What every kind of model has: parameters, ports and watches.

use index_vec::IndexVec;

use crate::cells::CellSpace;
use crate::{Atomic, Coupled, Expr, Name, Network, Observable, Span, Time, Type};

index_vec::define_index_type! { pub struct InputId = u32; }
index_vec::define_index_type! { pub struct OutputId = u32; }
index_vec::define_index_type! { pub struct ParameterId = u32; }
index_vec::define_index_type! { pub struct WatchId = u32; }

/// A class of models. Each component that names it is an instance with a state of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub name: Name,
    pub parameters: IndexVec<ParameterId, Parameter>,
    pub inputs: IndexVec<InputId, Port>,
    pub outputs: IndexVec<OutputId, Port>,
    pub watches: IndexVec<WatchId, Watch>,
    /// Where a run of this model ends when `--until` is not given.
    pub stop_time: Option<Time>,
    pub kind: ModelKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ModelKind {
    Atomic(Box<Atomic>),
    Coupled(Coupled),
    Cells(Box<CellSpace>),
    /// It has no watches: every quantity of every part can be read.
    Network(Box<Network>),
}

/// A value that is fixed for a run. `--set` overrides it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    pub name: Name,
    pub ty: Type,
    /// It may read earlier parameters.
    pub default: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Port {
    pub name: Name,
    pub ty: Type,
    pub span: Span,
}

/// A variable that users can ask for with `--vars`. It is worked out only when they do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Watch {
    pub name: Name,
    pub value: Expr,
}

impl Model {
    pub fn new(name: impl Into<Name>, kind: ModelKind, span: Span) -> Model {
        Model {
            name: name.into(),
            parameters: IndexVec::new(),
            inputs: IndexVec::new(),
            outputs: IndexVec::new(),
            watches: IndexVec::new(),
            stop_time: None,
            kind,
            span,
        }
    }

    pub fn add_input(&mut self, name: impl Into<Name>, ty: Type, span: Span) -> InputId {
        let name = name.into();
        self.inputs.push(Port { name, ty, span })
    }

    pub fn add_output(&mut self, name: impl Into<Name>, ty: Type, span: Span) -> OutputId {
        let name = name.into();
        self.outputs.push(Port { name, ty, span })
    }

    /// Adds a parameter with a default and gives the expression that names it.
    pub fn add_parameter(&mut self, name: impl Into<Name>, default: Expr) -> Expr {
        let ty = default.ty.clone();
        let id = self.parameters.push(Parameter {
            name: name.into(),
            ty: ty.clone(),
            span: default.span,
            default: Some(default),
        });
        Expr::parameter(id, ty)
    }

    pub fn add_watch(&mut self, name: impl Into<Name>, value: Expr) -> WatchId {
        let name = name.into();
        self.watches.push(Watch { name, value })
    }

    pub fn input_named(&self, name: &str) -> Option<InputId> {
        self.inputs.position(|port| port.name == name)
    }

    pub fn output_named(&self, name: &str) -> Option<OutputId> {
        self.outputs.position(|port| port.name == name)
    }

    pub fn parameter_named(&self, name: &str) -> Option<ParameterId> {
        self.parameters.position(|parameter| parameter.name == name)
    }

    /// The arguments of a component of this class, for a compiler that knows its parameters' names.
    pub fn arguments<'a>(
        &self,
        values: impl IntoIterator<Item = (&'a str, Expr)>,
    ) -> Vec<(ParameterId, Expr)> {
        let id = |name| {
            self.parameter_named(name)
                .expect("the class has this parameter")
        };
        values
            .into_iter()
            .map(|(name, value)| (id(name), value))
            .collect()
    }

    pub fn as_atomic(&self) -> Option<&Atomic> {
        match &self.kind {
            ModelKind::Atomic(atomic) => Some(atomic),
            _ => None,
        }
    }

    pub fn as_coupled(&self) -> Option<&Coupled> {
        match &self.kind {
            ModelKind::Coupled(coupled) => Some(coupled),
            _ => None,
        }
    }

    pub fn as_network(&self) -> Option<&Network> {
        match &self.kind {
            ModelKind::Network(network) => Some(network),
            _ => None,
        }
    }

    pub fn as_cells(&self) -> Option<&CellSpace> {
        match &self.kind {
            ModelKind::Cells(space) => Some(space),
            _ => None,
        }
    }

    /// Watches, then states, then parameters. No two have the same name.
    ///
    /// The quantities of a network are not among them; see [`Network::quantities`].
    pub fn observables(&self) -> impl Iterator<Item = Observable> {
        let states = self
            .as_atomic()
            .into_iter()
            .flat_map(|atomic| atomic.states.indices());
        (self.watches.indices().map(Observable::Watch))
            .chain(states.map(Observable::State))
            .chain(self.parameters.indices().map(Observable::Parameter))
    }

    /// The name and the type of an observable, if this model has it.
    pub fn describe(&self, observable: Observable) -> Option<(&Name, &Type)> {
        match observable {
            Observable::Watch(id) => self
                .watches
                .get(id)
                .map(|watch| (&watch.name, &watch.value.ty)),
            Observable::State(id) => {
                let state = self.as_atomic()?.states.get(id)?;
                Some((&state.name, &state.ty))
            }
            Observable::Parameter(id) => {
                let parameter = self.parameters.get(id)?;
                Some((&parameter.name, &parameter.ty))
            }
            Observable::Quantity(id) => {
                let quantity = self.as_network()?.quantity(id)?;
                Some((&quantity.name, &quantity.ty))
            }
        }
    }

    pub fn observable_named(&self, wanted: &str) -> Option<Observable> {
        let listed = self.observables().find(|&observable| {
            self.describe(observable)
                .is_some_and(|(name, _)| name == wanted)
        });
        listed.or_else(|| {
            self.as_network()?
                .quantity_named(wanted)
                .map(Observable::Quantity)
        })
    }
}
