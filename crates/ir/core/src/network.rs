//! Networks of parts that are given by equations. A whole network runs as one leaf.

use index_vec::IndexVec;

use crate::{Class, Expr, InputId, Name, OutputId, ParameterId, PinId, Quantity, QuantityId, Span};

index_vec::define_index_type! { pub struct ClassId = u32; }
index_vec::define_index_type! { pub struct PartId = u32; }
index_vec::define_index_type! { pub struct NodeId = u32; }

/// A flat netlist.
///
/// A component that holds others is one more part. It reads their quantities through input
/// quantities of its own and [`Signal`]s. Each of its connectors is two pins, one on the outer node
/// and one on the inner, with equal potentials and opposite flows.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Network {
    pub classes: IndexVec<ClassId, Class>,
    pub parts: IndexVec<PartId, Part>,
    pub nodes: IndexVec<NodeId, Node>,
    pub signals: Vec<Signal>,
    pub receivers: Vec<Receiver>,
    pub senders: Vec<Sender>,
    pub start: Start,
    /// The relative tolerance that the model asks for.
    pub tolerance: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    /// The whole path, such as `stage[2].R`. If it is empty, its quantities have their bare names.
    pub name: Name,
    pub class: ClassId,
    /// Values for parameters of the class. They may read the parameters of the model.
    pub arguments: Vec<(ParameterId, Expr)>,
    /// A pin that is connected to nothing has a node to itself.
    pub nodes: IndexVec<PinId, NodeId>,
    pub span: Span,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    /// Without one, messages call it after one of its pins.
    pub name: Option<Name>,
    /// Its potential is zero, and its flows need not balance. A part can do the same by equation.
    pub is_reference: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartQuantity {
    pub part: PartId,
    pub quantity: QuantityId,
}

/// Makes two quantities of one type equal. The direction matters only to drawings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signal {
    pub from: PartQuantity,
    pub to: PartQuantity,
    pub span: Span,
}

/// Each message is an event that sets an input quantity, which has its start value until then.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Receiver {
    pub port: InputId,
    pub target: PartQuantity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sender {
    pub port: OutputId,
    pub source: PartQuantity,
    pub occasion: Occasion,
}

/// When a [`Sender`] sends the value of its quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occasion {
    /// At the start and at each change; of a continuous quantity, each change by a quantum.
    Change,
    /// In the step after any message on this port.
    Request(InputId),
}

/// What settles the states that neither `fixed` nor an initial equation settles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Start {
    /// Each has its start value.
    #[default]
    Values,
    /// The derivative of each is zero.
    Quiescent,
}

impl Network {
    pub fn class_of(&self, part: PartId) -> &Class {
        &self.classes[self.parts[part].class]
    }

    pub fn quantity(&self, id: PartQuantity) -> Option<&Quantity> {
        let class = self.classes.get(self.parts.get(id.part)?.class)?;
        class.quantities.get(id.quantity)
    }

    /// Every quantity of every part.
    pub fn quantities(&self) -> impl Iterator<Item = PartQuantity> {
        self.parts.indices().flat_map(|part| {
            let quantities = self.class_of(part).quantities.indices();
            quantities.map(move |quantity| PartQuantity { part, quantity })
        })
    }

    /// The name by which users read a quantity, such as `C[3].v`.
    pub fn path(&self, id: PartQuantity) -> String {
        let quantity = &self.class_of(id.part).quantities[id.quantity];
        self.parts[id.part].path(&quantity.name)
    }

    pub fn quantity_named(&self, path: &str) -> Option<PartQuantity> {
        self.parts.iter_enumerated().find_map(|(part, instance)| {
            let name = instance.member_name(path)?;
            let quantity = self.classes[instance.class].quantity_named(name)?;
            Some(PartQuantity { part, quantity })
        })
    }
}

impl Part {
    /// The whole name of a quantity, a pin or a parameter of this part.
    pub fn path(&self, member: &str) -> String {
        if self.name.is_empty() {
            member.to_owned()
        } else {
            format!("{}.{member}", self.name)
        }
    }

    /// The reverse of [`Part::path`].
    pub fn member_name<'a>(&self, path: &'a str) -> Option<&'a str> {
        if self.name.is_empty() {
            return Some(path);
        }
        path.strip_prefix(self.name.as_str())?.strip_prefix('.')
    }
}
