//! Terms, and the store that holds each of them once.

use devsc_ir::{BinaryOperator, Builtin, FunctionId, Type, UnaryOperator, Value};
use devsc_sorted::AtZero;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::Linear;

index_vec::define_index_type! { pub struct VariableId = u32; }
index_vec::define_index_type! { pub struct NodeId = u32; }

/// Terms from one store are equal exactly if they have the same normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Variable(VariableId),
    Node(NodeId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A `real` constant is a sum with no summands.
    Sum(Linear),
    /// A constant of any other type.
    Literal(Value, Type),
    Application(Application),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Application {
    pub operator: Operator,
    pub ty: Type,
    pub operands: SmallVec<[Term; 3]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Time,
    Initial,
    Simplified,
    /// Of a variable, or of another derivative.
    Derivative,
    /// Of a variable.
    Pre,
    Sample,
    Delay,
    /// Whether the operand is above zero, as of the last event.
    Relation(AtZero),
    /// The floor of the operand, as of the last event.
    Floor,
    /// It has the operands of [`devsc_ir::EquationOperator::Quantize`].
    Quantize,
    Product,
    Quotient,
    If,
    /// Like the next one, never arithmetic on `real`s that a sum or a product can express.
    Unary(UnaryOperator),
    Binary(BinaryOperator),
    Builtin(Builtin),
    Call(FunctionId),
    Index,
    Field(u32),
    Composite,
    Cast,
}

impl Operator {
    /// Whether the solver holds its value, so that it does not wait for its operands.
    pub fn is_held(self) -> bool {
        use Operator::*;
        matches!(
            self,
            Initial | Simplified | Pre | Sample | Delay | Relation(_) | Floor | Quantize
        )
    }
}

#[derive(Clone, Debug, Default)]
pub struct Terms {
    nodes: IndexSet<Node, FxBuildHasher>,
}

impl Term {
    pub fn as_variable(self) -> Option<VariableId> {
        match self {
            Term::Variable(variable) => Some(variable),
            Term::Node(_) => None,
        }
    }
}

impl From<VariableId> for Term {
    fn from(variable: VariableId) -> Term {
        Term::Variable(variable)
    }
}

impl Terms {
    pub(crate) fn intern(&mut self, node: Node) -> Term {
        Term::Node(NodeId::new(self.nodes.insert_full(node).0))
    }

    /// `None` for a variable.
    pub fn node(&self, term: Term) -> Option<&Node> {
        match term {
            Term::Variable(_) => None,
            Term::Node(id) => Some(&self.nodes[id.index()]),
        }
    }

    pub fn as_sum(&self, term: Term) -> Option<&Linear> {
        match self.node(term)? {
            Node::Sum(sum) => Some(sum),
            _ => None,
        }
    }

    pub fn as_application(&self, term: Term) -> Option<&Application> {
        match self.node(term)? {
            Node::Application(application) => Some(application),
            _ => None,
        }
    }

    pub fn operator(&self, term: Term) -> Option<Operator> {
        Some(self.as_application(term)?.operator)
    }

    /// The first operand, if the term applies this operator.
    pub fn operand_of(&self, operator: Operator, term: Term) -> Option<Term> {
        let application = self.as_application(term)?;
        (application.operator == operator).then(|| application.operands[0])
    }

    pub fn as_real(&self, term: Term) -> Option<f64> {
        let sum = self.as_sum(term)?;
        sum.summands.is_empty().then_some(sum.constant)
    }

    pub fn as_bool(&self, term: Term) -> Option<bool> {
        match self.node(term)? {
            Node::Literal(value, _) => value.as_bool(),
            _ => None,
        }
    }

    pub fn as_value(&self, term: Term) -> Option<Value> {
        match self.node(term)? {
            Node::Literal(value, _) => Some(value.clone()),
            _ => self.as_real(term).map(Value::Real),
        }
    }

    /// A `real` term as a sum, even if it has only one summand.
    pub fn linear(&self, term: Term) -> Linear {
        match self.as_sum(term) {
            Some(sum) => sum.clone(),
            None => Linear::of(term, 1.0),
        }
    }
}
