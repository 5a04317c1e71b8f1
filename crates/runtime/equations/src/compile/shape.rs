//! The shape of a formula is its arithmetic without its slots and constants. All formulas of one
//! shape share routines for the value, the gradient and the derivatives along time.
//!
//! A routine reads the list `operands` and writes the list `results`.

use devsc_ir::{
    BinaryOperator, Body, Builtin, Expr, Function, Passing, Span, Statement, Type, Value,
};
use rustc_hash::FxHashMap;

use super::graph::{Graph, Node, NodeId, Operator};
use super::slots::Slots;
use crate::program::{Slot, Variation};

/// How many derivatives along time a series routine takes and gives.
pub const RATES: usize = 3;

/// Its leaves are positions in `operands`, and its last node is the value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    nodes: Vec<Node>,
    varying: usize,
    operand_count: usize,
}

impl Shape {
    /// The shape of a node, and its operands with the varying ones first.
    pub fn of(graph: &Graph, root: NodeId, slots: &mut Slots) -> (Shape, Vec<Slot>) {
        let order = graph.reachable(&[root]);
        let is_varying_leaf =
            |id: NodeId| matches!(graph.node(id), Node::Leaf(..)) && !graph.is_fixed(id);
        let varying = order.iter().filter(|&&id| is_varying_leaf(id)).count();
        let (mut operands, mut fixed_operands) = (Vec::new(), Vec::new());
        let mut fixed = |slot: Slot| {
            fixed_operands.push(slot);
            Node::Leaf(
                Slot::new(varying + fixed_operands.len() - 1),
                Variation::Fixed,
            )
        };
        let renumber = |id: NodeId| NodeId::new(order.partition_point(|&earlier| earlier < id));
        let nodes = order
            .iter()
            .map(|&id| match (graph.node(id), graph.value(id)) {
                (node, Some(0.0 | 1.0)) => node,
                (_, Some(value)) => fixed(slots.literal(value)),
                (Node::Leaf(slot, Variation::Fixed), _) => fixed(slot),
                (Node::Leaf(slot, _), _) => {
                    operands.push(slot);
                    Node::Leaf(Slot::new(operands.len() - 1), Variation::State)
                }
                (node, _) => node.map(renumber),
            });
        let nodes = nodes.collect();
        operands.append(&mut fixed_operands);
        (
            Shape {
                nodes,
                varying,
                operand_count: operands.len(),
            },
            operands,
        )
    }

    pub fn varying(&self) -> usize {
        self.varying
    }

    fn graph(&self) -> (Graph, NodeId) {
        let mut graph = Graph::default();
        let root = self
            .nodes
            .iter()
            .fold(NodeId::new(0), |_, &node| graph.intern(node));
        (graph, root)
    }

    pub fn value_routine(&self) -> Function {
        let (graph, root) = self.graph();
        routine("value", &graph, &[root])
    }

    /// Gives the derivative by each varying operand.
    pub fn gradient_routine(&self) -> Function {
        let (mut graph, root) = self.graph();
        let partial = |operand: usize| {
            graph.derive(root, |graph, leaf| {
                graph.constant((leaf.index() == operand).into())
            })
        };
        let partials: Vec<NodeId> = (0..self.varying).map(partial).collect();
        routine("gradient", &graph, &partials)
    }

    /// After the operands it takes the [`RATES`] of each varying one. It gives the value, its
    /// rates, and the time until a comparison in it would change if all moved in straight lines.
    pub fn series_routine(&self) -> Function {
        let (mut graph, root) = self.graph();
        let along_time = |graph: &mut Graph, leaf: Slot| {
            let next = match leaf.index().checked_sub(self.operand_count) {
                None => self.operand_count + RATES * leaf.index(),
                Some(_) => leaf.index() + 1,
            };
            graph.intern(Node::Leaf(Slot::new(next), Variation::State))
        };
        let mut results = vec![root];
        for order in 0..RATES {
            results.push(graph.derive(results[order], along_time));
        }

        let (zero, mut soonest) = (graph.constant(0.0), graph.constant(f64::INFINITY));
        for id in graph.reachable(&[root]) {
            if let Node::Binary(Operator::Less | Operator::LessOrEqual, left, right) =
                graph.node(id)
                && !graph.is_fixed(id)
            {
                let (gap, excess) = (graph.subtract(right, left), graph.subtract(left, right));
                let closing_speed = graph.derive(excess, along_time);
                let wait = graph.divide(gap, closing_speed);
                let is_ahead = graph.binary(Operator::LessOrEqual, zero, wait);
                let is_sooner = graph.binary(Operator::Less, wait, soonest);
                let sooner = graph.select(is_sooner, wait, soonest);
                soonest = graph.select(is_ahead, sooner, soonest);
            }
        }
        results.push(soonest);
        routine("series", &graph, &results)
    }
}

/// A routine with no statements yet, with the expressions for `operands` and `results`.
pub fn empty_routine(name: &str, span: Span) -> (Function, Expr, Expr) {
    let mut function = Function::new(name, None, span);
    let operands = function.add_parameter("operands", Type::list(Type::Real), Passing::In);
    let results = function.add_parameter("results", Type::list(Type::Real), Passing::InOut);
    (function, operands, results)
}

pub fn element(list: &Expr, position: usize) -> Expr {
    list.clone().index(Expr::int(position as i64))
}

fn routine(name: &str, graph: &Graph, roots: &[NodeId]) -> Function {
    let (mut function, operands, results) = empty_routine(name, Span::NONE);
    let mut emitter = Emitter {
        body: &mut function.body,
        operands,
        computed: FxHashMap::default(),
    };
    for id in graph.reachable(roots) {
        emitter.compute(id, graph.node(id));
    }
    for (position, &root) in roots.iter().enumerate() {
        let store = Statement::assign(element(&results, position), emitter.real(root));
        emitter.body.statements.push(store);
    }
    function
}

struct Emitter<'a> {
    body: &'a mut Body,
    operands: Expr,
    computed: FxHashMap<NodeId, Expr>,
}

impl Emitter<'_> {
    fn real(&self, id: NodeId) -> Expr {
        self.computed[&id].clone().cast(Type::Real)
    }

    fn truth(&self, id: NodeId) -> Expr {
        match self.computed[&id].clone() {
            truth @ Expr { ty: Type::Bool, .. } => truth,
            real => real.binary(BinaryOperator::NotEqual, Expr::real(0.0)),
        }
    }

    fn compute(&mut self, id: NodeId, node: Node) {
        let mut value = match node {
            Node::Constant(bits) => Expr::constant(Value::Real(f64::from_bits(bits)), Type::Real),
            Node::Leaf(position, _) => element(&self.operands, position.index()),
            Node::Negate(operand) => -self.real(operand),
            Node::Apply(function, operand) => self.real(operand).apply(function),
            Node::Binary(operator, left, right) => {
                operation(operator, self.real(left), self.real(right))
            }
            Node::Select(test, then, otherwise) => {
                Expr::choose(self.truth(test), self.real(then), self.real(otherwise))
            }
        };
        if value.as_constant().is_none() {
            let local = self.body.declare("term", value.ty.clone());
            self.body
                .statements
                .push(Statement::assign(local.clone(), value));
            value = local;
        }
        self.computed.insert(id, value);
    }
}

fn operation(operator: Operator, left: Expr, right: Expr) -> Expr {
    match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide => left / right,
        Operator::Power => Expr::builtin(Builtin::Power, vec![left, right]),
        Operator::Atan2 => Expr::builtin(Builtin::Atan2, vec![left, right]),
        Operator::Less => left.less(right),
        Operator::LessOrEqual => left.binary(BinaryOperator::LessOrEqual, right),
        Operator::Equal => left.equal(right),
    }
}
