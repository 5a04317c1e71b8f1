//! Coupled models.

use index_vec::IndexVec;

use crate::{
    Expr, FunctionId, InputId, ModelId, Name, OutputId, ParameterId, PartQuantity, Span, StateId,
    WatchId,
};

index_vec::define_index_type! { pub struct ComponentId = u32; }

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Coupled {
    pub components: IndexVec<ComponentId, Component>,
    pub couplings: Vec<Coupling>,
    /// Classic DEVS: of the imminent components only the first in this order fires in a step.
    /// Those that it leaves out come last, in the order of their declaration.
    pub select: Option<Vec<ComponentId>>,
    /// A faster model with the same parameters, ports, watches and behaviour. It runs in this
    /// one's place unless `--no-fuse` is given.
    pub fused: Option<ModelId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Component {
    pub name: Name,
    pub model: ModelId,
    /// Values for the component's parameters. They may read the coupled model's own.
    pub arguments: Vec<(ParameterId, Expr)>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Coupling {
    pub from: Source,
    pub to: Target,
    /// A function of one argument that each message passes through. It draws no random number.
    pub translation: Option<FunctionId>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// An input of the coupled model itself.
    Input(InputId),
    Component(ComponentId, OutputId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// An output of the coupled model itself.
    Output(OutputId),
    Component(ComponentId, InputId),
}

/// Something of a model that can be read from outside while it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Observable {
    Watch(WatchId),
    State(StateId),
    Parameter(ParameterId),
    /// Only of a network.
    Quantity(PartQuantity),
}

impl Coupled {
    pub fn add(&mut self, name: impl Into<Name>, model: ModelId, span: Span) -> ComponentId {
        self.components.push(Component {
            name: name.into(),
            model,
            arguments: Vec::new(),
            span,
        })
    }

    pub fn couple(&mut self, from: Source, to: Target, span: Span) {
        self.couplings.push(Coupling {
            from,
            to,
            translation: None,
            span,
        });
    }
}
