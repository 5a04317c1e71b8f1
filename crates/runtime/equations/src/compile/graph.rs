//! Arithmetic on reals as a graph in which equal terms are one node and constants are folded.

use devsc_interpreter::real_function;
use devsc_ir::RealFunction;
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use crate::program::{Slot, Variation};

define_index_type! { pub struct NodeId = u32; }

/// A comparison gives 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Less,
    LessOrEqual,
    Equal,
}

impl Operator {
    fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
            Operator::Power => left.powf(right),
            Operator::Atan2 => left.atan2(right),
            Operator::Less => (left < right).into(),
            Operator::LessOrEqual => (left <= right).into(),
            Operator::Equal => (left == right).into(),
        }
    }
}

/// The operands of a node come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a real.
    Constant(u64),
    Leaf(Slot, Variation),
    Negate(NodeId),
    Apply(RealFunction, NodeId),
    Binary(Operator, NodeId, NodeId),
    /// A condition and two values. Both are computed, so neither may fault.
    Select(NodeId, NodeId, NodeId),
}

impl Node {
    pub fn map(self, mut operand: impl FnMut(NodeId) -> NodeId) -> Node {
        match self {
            Node::Constant(_) | Node::Leaf(..) => self,
            Node::Negate(only) => Node::Negate(operand(only)),
            Node::Apply(function, only) => Node::Apply(function, operand(only)),
            Node::Binary(operator, left, right) => {
                Node::Binary(operator, operand(left), operand(right))
            }
            Node::Select(test, then, otherwise) => {
                Node::Select(operand(test), operand(then), operand(otherwise))
            }
        }
    }

    /// Whether it is affine if its operands are, given which of those count as constants.
    pub fn keeps_affine(self, is_constant: impl Fn(NodeId) -> bool) -> bool {
        match self {
            Node::Leaf(..)
            | Node::Negate(_)
            | Node::Binary(Operator::Add | Operator::Subtract, ..) => true,
            Node::Binary(Operator::Multiply, left, right) => {
                is_constant(left) || is_constant(right)
            }
            Node::Binary(Operator::Divide, _, operand) | Node::Select(operand, ..) => {
                is_constant(operand)
            }
            _ => false,
        }
    }

    pub fn for_operands(self, mut visit: impl FnMut(NodeId)) {
        self.map(|operand| {
            visit(operand);
            operand
        });
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    node: Node,
    variation: Variation,
    is_affine: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    entries: IndexVec<NodeId, Entry>,
    known: FxHashMap<Node, NodeId>,
}

impl Graph {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.known.clear();
        // Clearing costs as much as the capacity, which one large block would leave large.
        self.known.shrink_to(256);
    }

    pub fn size(&self) -> usize {
        self.entries.len()
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.entries[id].node
    }

    pub fn variation(&self, id: NodeId) -> Variation {
        self.entries[id].variation
    }

    pub fn is_fixed(&self, id: NodeId) -> bool {
        self.variation(id) == Variation::Fixed
    }

    /// Whether it is a weighted sum of varying leaves, with weights that do not vary.
    pub fn is_affine(&self, id: NodeId) -> bool {
        self.entries[id].is_affine
    }

    pub fn value(&self, id: NodeId) -> Option<f64> {
        match self.node(id) {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// The nodes that the roots need, operands first.
    pub fn reachable(&self, roots: &[NodeId]) -> Vec<NodeId> {
        let mut is_needed = vec![false; self.size()];
        for root in roots {
            is_needed[root.index()] = true;
        }
        for (id, entry) in self.entries.iter_enumerated().rev() {
            if is_needed[id.index()] {
                entry
                    .node
                    .for_operands(|operand| is_needed[operand.index()] = true);
            }
        }
        self.entries
            .indices()
            .filter(|id| is_needed[id.index()])
            .collect()
    }

    /// Adds a node as it is.
    pub fn intern(&mut self, node: Node) -> NodeId {
        if let Some(&id) = self.known.get(&node) {
            return id;
        }
        let mut variation = if let Node::Leaf(_, own) = node {
            own
        } else {
            Variation::Fixed
        };
        let mut has_affine_operands = true;
        node.for_operands(|operand| {
            variation = variation.max(self.variation(operand));
            has_affine_operands &= self.is_affine(operand);
        });
        let is_affine = variation == Variation::Fixed
            || (has_affine_operands && node.keeps_affine(|operand| self.is_fixed(operand)));
        let id = self.entries.push(Entry {
            node,
            variation,
            is_affine,
        });
        self.known.insert(node, id);
        id
    }

    pub fn constant(&mut self, value: f64) -> NodeId {
        // Adding zero makes the two zeros one.
        self.intern(Node::Constant((value + 0.0).to_bits()))
    }

    pub fn negate(&mut self, operand: NodeId) -> NodeId {
        match self.node(operand) {
            Node::Constant(bits) => self.constant(-f64::from_bits(bits)),
            Node::Negate(inner) => inner,
            _ => self.intern(Node::Negate(operand)),
        }
    }

    pub fn apply(&mut self, function: RealFunction, operand: NodeId) -> NodeId {
        match self.value(operand) {
            Some(value) => self.constant(real_function(function, value)),
            None => self.intern(Node::Apply(function, operand)),
        }
    }

    pub fn binary(&mut self, operator: Operator, left: NodeId, right: NodeId) -> NodeId {
        use Operator::{Add, Divide, Multiply, Power, Subtract};
        match (operator, self.value(left), self.value(right)) {
            (_, Some(left), Some(right)) => self.constant(operator.apply(left, right)),
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) | (Multiply, _, Some(0.0)) => right,
            (Add | Subtract, _, Some(0.0))
            | (Multiply | Divide | Power, _, Some(1.0))
            | (Multiply | Divide, Some(0.0), _) => left,
            (Subtract, Some(0.0), _) | (Multiply, Some(-1.0), _) => self.negate(right),
            (Power, _, Some(0.0)) => self.constant(1.0),
            (Power, _, Some(0.5)) => self.apply(RealFunction::Sqrt, left),
            (Power, _, Some(exponent @ (2.0 | 3.0 | 4.0))) => {
                (1..exponent as u32).fold(left, |product, _| self.multiply(product, left))
            }
            _ => self.intern(Node::Binary(operator, left, right)),
        }
    }

    pub fn add(&mut self, left: NodeId, right: NodeId) -> NodeId {
        self.binary(Operator::Add, left, right)
    }

    pub fn subtract(&mut self, left: NodeId, right: NodeId) -> NodeId {
        self.binary(Operator::Subtract, left, right)
    }

    pub fn multiply(&mut self, left: NodeId, right: NodeId) -> NodeId {
        self.binary(Operator::Multiply, left, right)
    }

    pub fn divide(&mut self, left: NodeId, right: NodeId) -> NodeId {
        self.binary(Operator::Divide, left, right)
    }

    pub fn select(&mut self, test: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        match self.value(test) {
            Some(0.0) => otherwise,
            Some(_) => then,
            None if then == otherwise => then,
            None => self.intern(Node::Select(test, then, otherwise)),
        }
    }

    pub fn not(&mut self, truth: NodeId) -> NodeId {
        let one = self.constant(1.0);
        self.subtract(one, truth)
    }
}
