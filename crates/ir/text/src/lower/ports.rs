//! Ports, and arrays of them.

use devsc_ir::{
    BinaryOperator, Block, Case, Expr, Model, Name, ReceiveArm, Statement, StatementKind, Type,
};

use super::Lowering;
use super::bindings::element_name;
use crate::ast::{self, Direction, Word};

impl Lowering<'_, '_> {
    pub(super) fn declare_port(&mut self, model: &mut Model, port: &ast::Port) -> Option<()> {
        let Some(counting) = &port.counting else {
            return self.add_port(model, port, port.name.text.clone());
        };
        let range = self.range(counting)?;
        self.scope
            .port_arrays
            .insert((port.direction, port.name.text.clone()), range.clone());
        self.for_each(&counting.name.text, range, |this, index| {
            this.add_port(model, port, element_name(&port.name.text, &[index]))
        })
    }

    fn add_port(&mut self, model: &mut Model, port: &ast::Port, name: Name) -> Option<()> {
        let (ty, span) = (self.ty(&port.ty)?, port.name.span);
        match port.direction {
            Direction::Input => drop(
                self.scope
                    .inputs
                    .insert(name.clone(), (model.add_input(name, ty.clone(), span), ty)),
            ),
            Direction::Output => drop(
                self.scope
                    .outputs
                    .insert(name.clone(), (model.add_output(name, ty.clone(), span), ty)),
            ),
        }
        Some(())
    }

    fn port_array(&mut self, direction: Direction, name: &Word) -> Option<std::ops::Range<i64>> {
        let range = self
            .scope
            .port_arrays
            .get(&(direction, name.text.clone()))
            .cloned();
        range.or_else(|| {
            self.invalid(
                name.span,
                format!("`{}` is not an array of ports", name.text),
            )
        })
    }

    pub(super) fn send(
        &mut self,
        port: &Word,
        index: Option<&ast::Expr>,
        value: &ast::Expr,
    ) -> Option<StatementKind> {
        let Some(index) = index else {
            let known = self.scope.outputs.get(&port.text).cloned();
            let (port, ty) = known.or_else(|| {
                self.unknown("output", port, self.scope.outputs.keys().cloned().collect())
            })?;
            return Some(StatementKind::Send {
                port,
                value: self.expression(value, Some(&ty))?,
            });
        };
        let range = self.port_array(Direction::Output, port)?;
        let ports: Vec<_> = range
            .clone()
            .map(|at| self.scope.outputs[&element_name(&port.text, &[at])].clone())
            .collect();
        let (index, value) = (
            self.expression(index, None)?,
            self.expression(value, ports.first().map(|(_, ty)| ty))?,
        );

        // Both are worked out once, whichever port is chosen.
        let body = &mut self.scope.frame.body;
        let (chosen, message) = (
            body.declare("port", Type::Int),
            body.declare("message", value.ty.clone()).at(value.span),
        );
        let case = |(at, (port, _))| Case {
            values: vec![at..=at],
            body: vec![Statement::send(port, message.clone())],
        };
        let refusal = Expr::text(format!("`{}` has no port number ", port.text))
            .binary(BinaryOperator::Concatenate, chosen.clone().cast(Type::Text));
        let choice = StatementKind::Match {
            value: chosen.clone(),
            cases: range.zip(ports).map(case).collect(),
            otherwise: vec![Statement::new(StatementKind::Fail(refusal)).at(index.span)],
        };
        let steps: Block = vec![
            Statement::assign(chosen, index),
            Statement::assign(message, value),
            Statement::new(choice),
        ];
        Some(Statement::branch(Expr::bool(true), steps, Vec::new()).kind)
    }

    /// An arm for an array of ports becomes one for each port, with the index as a constant.
    pub(super) fn add_arms(&mut self, arm: &ast::Arm, arms: &mut Vec<ReceiveArm>) -> Option<()> {
        let Some(index) = &arm.index else {
            arms.push(self.arm(arm, &arm.port)?);
            return Some(());
        };
        let range = self.port_array(Direction::Input, &arm.port)?;
        let errors = self.context.diagnostics.error_count();
        self.for_each(&index.text, range, |this, at| {
            let port = Word {
                text: element_name(&arm.port.text, &[at]),
                span: arm.port.span,
            };
            arms.push(this.arm(arm, &port)?);
            (this.context.diagnostics.error_count() == errors).then_some(())
        })
    }

    fn arm(&mut self, arm: &ast::Arm, port: &Word) -> Option<ReceiveArm> {
        let known = self.scope.inputs.get(&port.text).cloned();
        let (port, ty) = known
            .or_else(|| self.unknown("input", port, self.scope.inputs.keys().cloned().collect()))?;
        let name = arm
            .value
            .as_ref()
            .map_or(Name::from("_"), |value| value.text.clone());
        let (value, body) = self.inner(true, &arm.body, |frame| frame.bind(&name, ty));
        Some(ReceiveArm { port, value, body })
    }
}
