//! Turns scalar IR code into a graph, going through the bodies of the functions that it calls.
//!
//! `None` means that the code cannot be a graph: it loops, uses an array or can fault.

use devsc_ir::{
    BinaryOperator, Block, Body, Builtin, Expr, ExprKind, FunctionId, Module, RealFunction,
    Statement, StatementKind, Type, UnaryOperator, Variable,
};
use devsc_sorted::VariableId;

use super::graph::{Graph, NodeId, Operator};
use super::slots::Slots;

/// The most statements and calls that one block may unfold into.
const MOST_UNFOLDED: u32 = 1_000;
const DEEPEST_CALL: u32 = 16;

/// What the variables hold at one point of a body.
#[derive(Clone, Default)]
struct Frame {
    locals: Vec<NodeId>,
    /// The variables of the system that an algorithm assigns.
    targets: Vec<(VariableId, NodeId)>,
    /// Whether the function has returned, and with what.
    exit: Option<[NodeId; 2]>,
}

pub struct Lowering<'a> {
    graph: &'a mut Graph,
    module: &'a Module,
    slots: &'a Slots,
    frame: Frame,
    budget: u32,
    depth: u32,
}

impl<'a> Lowering<'a> {
    pub fn new(graph: &'a mut Graph, module: &'a Module, slots: &'a Slots) -> Self {
        Lowering {
            graph,
            module,
            slots,
            frame: Frame::default(),
            budget: MOST_UNFOLDED,
            depth: 0,
        }
    }

    /// The values that an algorithm leaves in its targets, which begin with the given ones.
    pub fn algorithm(&mut self, body: &Body, targets: &[(VariableId, f64)]) -> Option<Vec<NodeId>> {
        self.frame.locals = vec![self.graph.constant(0.0); body.locals.len()];
        for &(target, start) in targets {
            self.frame
                .targets
                .push((target, self.graph.constant(start)));
        }
        self.block(&body.statements)?;
        Some(self.frame.targets.iter().map(|&(_, value)| value).collect())
    }

    pub fn expression(&mut self, expression: &Expr) -> Option<NodeId> {
        if !expression.ty.is_scalar() {
            return None;
        }
        self.operation(expression).or_else(|| self.fold(expression))
    }

    fn fold(&mut self, expression: &Expr) -> Option<NodeId> {
        if expression.contains(&|part| matches!(part.kind, ExprKind::Variable(_) | ExprKind::Now)) {
            return None;
        }
        let value = devsc_interpreter::evaluate(self.module, expression, &[]).ok()?;
        Some(self.graph.constant(value.as_real()?))
    }

    fn operation(&mut self, expression: &Expr) -> Option<NodeId> {
        Some(match &expression.kind {
            ExprKind::Constant(value) => self.graph.constant(value.as_real()?),
            ExprKind::Variable(Variable::State(id)) if self.place(expression).is_none() => {
                self.slots.read(self.graph, *id)
            }
            ExprKind::Variable(_) => *self.place(expression)?,
            ExprKind::Now => self.slots.leaf(self.graph, self.slots.time()),
            ExprKind::Unary(operator, operand) => {
                match (operator, &operand.ty, self.expression(operand)?) {
                    (UnaryOperator::Negate, _, value) => self.graph.negate(value),
                    (UnaryOperator::Not, Type::Bool, value) => self.graph.not(value),
                    (UnaryOperator::Not, ..) => return None,
                }
            }
            ExprKind::Binary(operator, operands) => {
                let values = [
                    self.expression(&operands[0])?,
                    self.expression(&operands[1])?,
                ];
                binary(self.graph, *operator, &operands[0].ty, values)?
            }
            ExprKind::If(operands) => {
                let [condition, then, otherwise] = &**operands;
                let test = self.expression(condition)?;
                if let Some(known) = self.graph.value(test) {
                    return self.expression(if known == 0.0 { otherwise } else { then });
                }
                let (then, otherwise) = (self.expression(then)?, self.expression(otherwise)?);
                self.graph.select(test, then, otherwise)
            }
            ExprKind::Builtin(builtin, operands) => {
                let values = self.expressions(operands)?;
                self.builtin(*builtin, &values)?
            }
            ExprKind::Cast(operand) => {
                match (&operand.ty, &expression.ty, self.expression(operand)?) {
                    (Type::Real, Type::Int, value) => {
                        self.graph.apply(RealFunction::Truncate, value)
                    }
                    (.., value) => value,
                }
            }
            ExprKind::Call(function, arguments) => self.call(*function, arguments)?,
            _ => return None,
        })
    }

    fn expressions(&mut self, expressions: &[Expr]) -> Option<Vec<NodeId>> {
        expressions
            .iter()
            .map(|expression| self.expression(expression))
            .collect()
    }

    fn builtin(&mut self, builtin: Builtin, operands: &[NodeId]) -> Option<NodeId> {
        let graph = &mut *self.graph;
        let (test, then, otherwise) = match (builtin, operands) {
            (Builtin::Real(function), &[x]) => return Some(graph.apply(function, x)),
            (Builtin::Power, &[a, b]) => return Some(graph.binary(Operator::Power, a, b)),
            (Builtin::Atan2, &[a, b]) => return Some(graph.binary(Operator::Atan2, a, b)),
            (Builtin::Modulo, &[a, b]) => return Some(remainder(graph, RealFunction::Floor, a, b)),
            (Builtin::Abs, &[x]) => ([x, graph.constant(0.0)], graph.negate(x), x),
            (Builtin::Min, &[a, b]) => ([b, a], b, a),
            (Builtin::Max, &[a, b]) => ([a, b], b, a),
            _ => return None,
        };
        let test = graph.binary(Operator::Less, test[0], test[1]);
        Some(graph.select(test, then, otherwise))
    }

    fn call(&mut self, function: FunctionId, arguments: &[Expr]) -> Option<NodeId> {
        self.budget = self
            .budget
            .checked_sub(1)
            .filter(|_| self.depth < DEEPEST_CALL)?;
        let body = &self.module[function].body;
        let zero = self.graph.constant(0.0);
        let mut locals = self.expressions(arguments)?;
        locals.resize(body.locals.len(), zero);
        let callee = Frame {
            locals,
            targets: Vec::new(),
            exit: Some([zero, zero]),
        };
        let caller = std::mem::replace(&mut self.frame, callee);
        self.depth += 1;
        let outcome = self.block(&body.statements);
        self.depth -= 1;
        let [has_returned, result] = std::mem::replace(&mut self.frame, caller).exit?;
        outcome.and((self.graph.value(has_returned) == Some(1.0)).then_some(result))
    }

    fn place(&mut self, place: &Expr) -> Option<&mut NodeId> {
        match place.kind {
            ExprKind::Variable(Variable::Local(id)) => self.frame.locals.get_mut(id.index()),
            ExprKind::Variable(Variable::State(id)) => {
                let mut targets = self.frame.targets.iter_mut();
                targets
                    .find(|(target, _)| *target == id)
                    .map(|(_, value)| value)
            }
            _ => None,
        }
    }

    fn block(&mut self, block: &Block) -> Option<()> {
        self.budget = self.budget.checked_sub(1 + block.len() as u32)?;
        block
            .iter()
            .try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Option<()> {
        match &statement.kind {
            StatementKind::Assign { place, value } => {
                let value = self.expression(value)?;
                *self.place(place)? = value;
            }
            StatementKind::If {
                condition,
                then,
                otherwise,
            } => {
                let test = self.expression(condition)?;
                self.branch(test, then, otherwise)?;
            }
            StatementKind::For {
                counter,
                start,
                end,
                body,
            } => {
                let (start, end) = (self.expression(start)?, self.expression(end)?);
                for count in self.graph.value(start)? as i64..self.graph.value(end)? as i64 {
                    *self.frame.locals.get_mut(counter.index())? =
                        self.graph.constant(count as f64);
                    self.block(body)?;
                }
            }
            StatementKind::Return(Some(value)) => {
                let value = self.expression(value)?;
                let [has_returned, earlier] = self.frame.exit?;
                let result = self.graph.select(has_returned, earlier, value);
                self.frame.exit = Some([self.graph.constant(1.0), result]);
            }
            _ => return None,
        }
        Some(())
    }

    fn branch(&mut self, test: NodeId, then: &Block, otherwise: &Block) -> Option<()> {
        if let Some(known) = self.graph.value(test) {
            return self.block(if known == 0.0 { otherwise } else { then });
        }
        let before = self.frame.clone();
        self.block(then)?;
        let mut after_then = std::mem::replace(&mut self.frame, before);
        self.block(otherwise)?;
        for (merged, then) in self.frame.values().zip(after_then.values()) {
            *merged = self.graph.select(test, *then, *merged);
        }
        Some(())
    }
}

impl Frame {
    fn values(&mut self) -> impl Iterator<Item = &mut NodeId> {
        let targets = self.targets.iter_mut().map(|(_, value)| value);
        self.locals
            .iter_mut()
            .chain(targets)
            .chain(self.exit.iter_mut().flatten())
    }
}

/// An IR operator on operands of the type `ty`.
pub fn binary(
    graph: &mut Graph,
    operator: BinaryOperator,
    ty: &Type,
    [left, right]: [NodeId; 2],
) -> Option<NodeId> {
    use BinaryOperator::*;
    Some(match (operator, ty) {
        (Add, _) => graph.add(left, right),
        (Subtract, _) => graph.subtract(left, right),
        (Multiply, _) | (And | BitAnd, Type::Bool) => graph.multiply(left, right),
        (Divide, Type::Int) => {
            let quotient = graph.divide(left, right);
            graph.apply(RealFunction::Truncate, quotient)
        }
        (Divide, _) => graph.divide(left, right),
        (Remainder, _) => remainder(graph, RealFunction::Truncate, left, right),
        (Equal, _) => graph.binary(Operator::Equal, left, right),
        (NotEqual, _) | (BitXor, Type::Bool) => {
            let is_equal = graph.binary(Operator::Equal, left, right);
            graph.not(is_equal)
        }
        (Less, _) => graph.binary(Operator::Less, left, right),
        (LessOrEqual, _) => graph.binary(Operator::LessOrEqual, left, right),
        (Greater, _) => graph.binary(Operator::Less, right, left),
        (GreaterOrEqual, _) => graph.binary(Operator::LessOrEqual, right, left),
        (Or | BitOr, Type::Bool) => {
            let one = graph.constant(1.0);
            graph.select(left, one, right)
        }
        _ => return None,
    })
}

fn remainder(
    graph: &mut Graph,
    rounding: RealFunction,
    dividend: NodeId,
    divisor: NodeId,
) -> NodeId {
    let quotient = graph.divide(dividend, divisor);
    let whole = graph.apply(rounding, quotient);
    let multiple = graph.multiply(whole, divisor);
    graph.subtract(dividend, multiple)
}
