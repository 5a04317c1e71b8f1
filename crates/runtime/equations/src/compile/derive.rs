//! Differentiation. Applied again and again along time, it is Taylor arithmetic.

use devsc_ir::RealFunction;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Node, NodeId, Operator};
use crate::program::Slot;

impl Graph {
    /// The derivative of `root`, given that of each varying leaf. A choice keeps its branch.
    pub fn derive(
        &mut self,
        root: NodeId,
        mut of_leaf: impl FnMut(&mut Graph, Slot) -> NodeId,
    ) -> NodeId {
        let zero = self.constant(0.0);
        let mut found: FxHashMap<NodeId, NodeId> = FxHashMap::default();
        for id in self.reachable(&[root]) {
            let derivative = match self.node(id) {
                _ if self.is_fixed(id) => zero,
                Node::Constant(_) => zero,
                Node::Leaf(slot, _) => of_leaf(self, slot),
                Node::Negate(operand) => self.negate(found[&operand]),
                Node::Apply(function, operand) => {
                    let slope = self.slope(function, operand, id);
                    self.multiply(slope, found[&operand])
                }
                Node::Binary(operator, left, right) => {
                    self.derive_binary(operator, id, [left, right], [found[&left], found[&right]])
                }
                Node::Select(test, then, otherwise) => {
                    self.select(test, found[&then], found[&otherwise])
                }
            };
            found.insert(id, derivative);
        }
        found[&root]
    }

    fn derive_binary(
        &mut self,
        operator: Operator,
        result: NodeId,
        [left, right]: [NodeId; 2],
        [left_rate, right_rate]: [NodeId; 2],
    ) -> NodeId {
        match operator {
            Operator::Add | Operator::Subtract => self.binary(operator, left_rate, right_rate),
            Operator::Multiply => {
                let (first, second) = (
                    self.multiply(left_rate, right),
                    self.multiply(right_rate, left),
                );
                self.add(first, second)
            }
            Operator::Divide => {
                let carried = self.multiply(result, right_rate);
                let numerator = self.subtract(left_rate, carried);
                self.divide(numerator, right)
            }
            Operator::Power => {
                let one = self.constant(1.0);
                let lowered = self.subtract(right, one);
                let power = self.binary(Operator::Power, left, lowered);
                let by_base = self.multiply(right, power);
                let logarithm = self.apply(RealFunction::Ln, left);
                let by_exponent = self.multiply(result, logarithm);
                let (first, second) = (
                    self.multiply(by_base, left_rate),
                    self.multiply(by_exponent, right_rate),
                );
                self.add(first, second)
            }
            Operator::Atan2 => {
                let (first, second) = (
                    self.multiply(right, left_rate),
                    self.multiply(left, right_rate),
                );
                let (height, width) = (self.multiply(left, left), self.multiply(right, right));
                let (numerator, denominator) =
                    (self.subtract(first, second), self.add(height, width));
                self.divide(numerator, denominator)
            }
            Operator::Less | Operator::LessOrEqual | Operator::Equal => self.constant(0.0),
        }
    }

    /// The derivative of a function at `x`, where it has the value `result`.
    fn slope(&mut self, function: RealFunction, x: NodeId, result: NodeId) -> NodeId {
        use RealFunction::*;
        let (numerator, denominator) = match function {
            Exp => return result,
            Sin => return self.apply(Cos, x),
            Sinh => return self.apply(Cosh, x),
            Cosh => return self.apply(Sinh, x),
            Cos => {
                let sine = self.apply(Sin, x);
                return self.negate(sine);
            }
            Tan => return self.square_plus(1.0, result, 1.0),
            Tanh => return self.square_plus(-1.0, result, 1.0),
            RoundSingle => return self.constant(1.0),
            Floor | Ceil | Truncate | Round | RoundEven => return self.constant(0.0),
            Sqrt => (0.5, result),
            Ln => (1.0, x),
            Log10 => (std::f64::consts::LOG10_E, x),
            Atan => (1.0, self.square_plus(1.0, x, 1.0)),
            Atanh => (1.0, self.square_plus(-1.0, x, 1.0)),
            Asin => (1.0, self.root_of_square_plus(-1.0, x, 1.0)),
            Acos => (-1.0, self.root_of_square_plus(-1.0, x, 1.0)),
            Asinh => (1.0, self.root_of_square_plus(1.0, x, 1.0)),
            Acosh => (1.0, self.root_of_square_plus(1.0, x, -1.0)),
        };
        let numerator = self.constant(numerator);
        self.divide(numerator, denominator)
    }

    /// `sign * x * x + addend`.
    fn square_plus(&mut self, sign: f64, x: NodeId, addend: f64) -> NodeId {
        let (sign, square, addend) = (
            self.constant(sign),
            self.multiply(x, x),
            self.constant(addend),
        );
        let signed = self.multiply(sign, square);
        self.add(signed, addend)
    }

    fn root_of_square_plus(&mut self, sign: f64, x: NodeId, addend: f64) -> NodeId {
        let sum = self.square_plus(sign, x, addend);
        self.apply(RealFunction::Sqrt, sum)
    }
}
