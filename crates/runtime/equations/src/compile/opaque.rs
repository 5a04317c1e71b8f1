//! Wraps the model's own code in a routine, where it cannot be a graph.

use devsc_ir::{
    BinaryOperator, Body, Callee, Expr, ExprKind, Function, FunctionId, LocalId, Span, Statement,
    StatementKind, Type, Variable,
};
use devsc_sorted::VariableId;
use rustc_hash::FxHashMap;

use super::Code;
use super::builder::Builder;
use super::shape::{element, empty_routine};
use crate::program::{Formula, Slot, Variation};

/// What a piece of code can read from outside.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Input {
    Time,
    Variable(VariableId),
}

impl Input {
    fn named_by(expression: &Expr) -> Option<Input> {
        match expression.kind {
            ExprKind::Now => Some(Input::Time),
            ExprKind::Variable(Variable::State(id)) => Some(Input::Variable(id)),
            _ => None,
        }
    }
}

impl Builder<'_> {
    pub fn opaque_expression(&mut self, expression: &Expr) -> Formula {
        self.opaque(&Body::default(), &[], Some(expression), expression.span)
    }

    /// A formula that runs `body`, with its `targets` at their start values, and gives `result`.
    pub fn opaque(
        &mut self,
        body: &Body,
        targets: &[VariableId],
        result: Option<&Expr>,
        span: Span,
    ) -> Formula {
        let (mut function, operands, results) = empty_routine("opaque", span);
        let mut statements = body.statements.clone();
        shift_locals(&mut statements, function.body.locals.len());
        function.body.locals.extend(body.locals.iter().cloned());
        if let Some(result) = result {
            statements.push(Statement::assign(
                element(&results, 0),
                to_real(result.clone()),
            ));
        }

        let inputs = self.inputs_of(&statements, targets);
        let read = inputs
            .iter()
            .enumerate()
            .map(|(position, &(input, _))| (input, element(&operands, position)));
        let assigned = targets.iter().map(|&id| {
            (
                Input::Variable(id),
                Expr::real(self.program.variables[id].start),
            )
        });
        let mut locals = FxHashMap::default();
        for (input, value) in read.chain(assigned) {
            let ty = match input {
                Input::Time => Type::Real,
                Input::Variable(id) => self.program.variables[id].ty.clone(),
            };
            let local = function.body.declare("variable", ty.clone());
            function
                .body
                .statements
                .push(Statement::assign(local.clone(), from_real(value, ty)));
            locals.insert(input, local);
        }
        for statement in &mut statements {
            statement.rewrite_expressions(&mut |expression| read_from_locals(expression, &locals));
        }
        function.body.statements.append(&mut statements);
        self.import_calls(&mut function.body);

        let slots: Vec<Slot> = inputs.iter().map(|&(_, slot)| slot).collect();
        let varying =
            slots.partition_point(|&slot| self.slots.variations[slot] != Variation::Fixed);
        if let Some(open) = &mut self.open_loop {
            open.is_curved |= slots.iter().any(|slot| open.members.contains(slot));
        }
        let target = self.slots.fresh();
        self.coded(Code::Opaque(Box::new(function)), target, varying, &slots)
    }

    /// What statements read, with what varies first.
    fn inputs_of(
        &mut self,
        statements: &[Statement],
        targets: &[VariableId],
    ) -> Vec<(Input, Slot)> {
        let mut inputs = indexmap::IndexSet::new();
        for statement in statements {
            statement
                .walk_expressions(&mut |expression| inputs.extend(Input::named_by(expression)));
        }
        let mut slots = Vec::new();
        for input in inputs {
            match input {
                Input::Time => slots.push((input, self.slots.time())),
                Input::Variable(id) if targets.contains(&id) => {}
                Input::Variable(id) => {
                    let value = self.slots.read(&mut self.graph, id);
                    slots.push((input, self.slot_of(value)));
                }
            }
        }
        slots.sort_by_key(|&(_, slot)| self.slots.variations[slot] == Variation::Fixed);
        slots
    }

    /// Makes a body call copies, in the library, of the functions that it calls.
    fn import_calls(&mut self, body: &mut Body) {
        for statement in &mut body.statements {
            statement.rewrite_expressions(&mut |expression| {
                if let ExprKind::Call(function, _) = &mut expression.kind {
                    *function = self.import(*function);
                }
            });
            statement.rewrite(&mut |inner| {
                if let StatementKind::Call {
                    callee: Callee::Function(function),
                    ..
                } = &mut inner.kind
                {
                    *function = self.import(*function);
                }
            });
        }
    }

    fn import(&mut self, original: FunctionId) -> FunctionId {
        if let Some(&copy) = self.imported.get(&original) {
            return copy;
        }
        let mut function = self.module[original].clone();
        let copy =
            self.library
                .add_function(Function::new(function.name.clone(), None, function.span));
        self.imported.insert(original, copy);
        self.import_calls(&mut function.body);
        function.name = self.library[copy].name.clone();
        self.library[copy] = function;
        copy
    }
}

fn shift_locals(statements: &mut [Statement], by: usize) {
    let shift = |local: &mut LocalId| *local += by;
    for statement in statements {
        statement.rewrite_expressions(&mut |expression| {
            if let ExprKind::Variable(Variable::Local(local)) = &mut expression.kind {
                shift(local);
            }
        });
        statement.rewrite(&mut |inner| {
            if let StatementKind::For { counter, .. } = &mut inner.kind {
                shift(counter);
            }
        });
    }
}

fn read_from_locals(expression: &mut Expr, locals: &FxHashMap<Input, Expr>) {
    if let Some(input) = Input::named_by(expression) {
        *expression = locals[&input]
            .clone()
            .cast(expression.ty.clone())
            .at(expression.span);
    } else if let (Type::Real, ExprKind::Cast(time)) = (&expression.ty, &expression.kind)
        && let ExprKind::Cast(seconds) = &time.kind
        && locals
            .get(&Input::Time)
            .is_some_and(|local| local.kind == seconds.kind)
    {
        // `now as real` must not be rounded to femtoseconds on its way.
        *expression = (**seconds).clone();
    }
}

fn to_real(value: Expr) -> Expr {
    match value.ty {
        Type::Enum(_) => value.cast(Type::Int).cast(Type::Real),
        _ => value.cast(Type::Real),
    }
}

fn from_real(value: Expr, ty: Type) -> Expr {
    match ty {
        Type::Bool => value.binary(BinaryOperator::NotEqual, Expr::real(0.0)),
        Type::Enum(_) => value.cast(Type::Int).cast(ty),
        _ => value.cast(ty),
    }
}
