//! Where processes and equations meet: inputs, thresholds, samples, breaks and the domain.

use devsc_ir::{
    self as ir, Action, Block, Equation, InputId, Model, Occasion, OutputId, Port, Span, Type,
    Value, Variable, When, WhenBranch,
};
use rustc_hash::FxHashMap;

use super::attribute::numbered;
use super::equation::TIME_DOMAIN;
use super::{Kind, QuantityId};
use crate::code::fold::Fold;
use crate::code::{Binding, Owner, Setting, Val, variables_of};
use crate::design::{BreakElement, Expr, Mode};
use crate::digital::parts::leaves;
use crate::digital::{Sender, Signal, SourceKind, Tap, Wakes};
use crate::elaborator::{Elaborator, Lowered, unsupported};

/// How many delta cycles the signals get to settle before the quiescent point is final.
const SETTLING_DELTAS: i64 = 50;

/// The input of the network that ends the search for the quiescent point.
const TIME_DOMAIN_PORT: &str = "time_domain";

impl<'a> Elaborator<'a, '_, '_> {
    /// The one signal that a built-in package declares.
    pub(super) fn domain(&mut self) -> Lowered<Signal> {
        let item = self
            .design
            .items
            .position(|item| item.is_built_in && item.name == "domain");
        match item.map(|item| self.binding(item)).transpose()? {
            Some(Binding::Signal(signal)) => Ok(signal),
            _ => unsupported(Span::NONE, "designs without `domain`"),
        }
    }

    pub fn drive_domain(&mut self, signal: &Signal) -> Lowered<()> {
        let variable = self.variable("domain", signal.default.ty.clone(), Owner::Domain);
        self.analog.domain = Some((signal.clone(), variable));
        self.implied_process("domain", Wakes::ByItself, Span::NONE, |this| {
            let always = || (Vec::new(), ir::Expr::bool(true));
            this.repeat(ir::Expr::int(SETTLING_DELTAS), |this, _| {
                this.suspend(Vec::new(), always(), Some(ir::Expr::int(0)));
                Ok(())
            })?;
            this.drive_at_once(
                signal,
                ir::Expr::constant(Value::Enum(TIME_DOMAIN), signal.default.ty.clone()),
            )?;
            this.suspend(Vec::new(), always(), None);
            Ok(())
        })
    }

    pub fn domain_in_equation(&self, signal: &Signal) -> Option<ir::Expr> {
        let (domain, variable) = self.analog.domain.as_ref()?;
        (self.frame.setting == Setting::Equation && domain.read == signal.read)
            .then(|| variable.clone())
    }

    fn has_started(&mut self) -> Lowered<ir::Expr> {
        let domain = self.domain()?;
        let view = self.view(&domain);
        Ok(self
            .aspect(view, crate::digital::Aspect::Value)
            .position()
            .is(ir::Expr::int(TIME_DOMAIN.into())))
    }

    pub(super) fn connect_domain(&mut self) -> Lowered<()> {
        let has_started = self.has_started()?;
        let signal = self.relay(TIME_DOMAIN_PORT, has_started, Span::NONE)?;
        let port = self.analog.inputs.push((
            Port {
                name: TIME_DOMAIN_PORT.into(),
                ty: Type::Bool,
                span: Span::NONE,
            },
            None,
        ));
        self.digital.nets[signal.read.net].tap = Some(Tap::Network(port));
        Ok(())
    }

    fn add_input(
        &mut self,
        name: &str,
        ty: Type,
        quantity: Option<QuantityId>,
        span: Span,
    ) -> InputId {
        let name = format!("{name}_{}", self.analog.inputs.len()).into();
        self.analog.inputs.push((Port { name, ty, span }, quantity))
    }

    fn add_output(&mut self, quantity: QuantityId, occasion: Occasion) -> OutputId {
        let declared = &self.analog.quantities[quantity];
        let port = Port {
            name: format!("{}_{}", declared.name, self.analog.outputs.len()).into(),
            ty: declared.variable.ty.clone(),
            span: declared.span,
        };
        self.analog.outputs.push((port, quantity, occasion))
    }

    /// The quantity that follows a signal which has no other use.
    fn tapped(&mut self, signal: &Signal, span: Span) -> ir::Expr {
        let id = self.new_quantity(&signal.name, signal.default.ty.clone(), Kind::Input, span);
        self.analog.quantities[id].start = Some(signal.default.clone());
        let port = self.add_input(&signal.name, signal.default.ty.clone(), Some(id), span);
        self.digital.nets[signal.read.net].tap = Some(Tap::Network(port));
        self.read_quantity(id)
    }

    /// A new signal, and the quantity that follows it.
    pub(super) fn network_input(
        &mut self,
        name: &str,
        first: ir::Expr,
        span: Span,
    ) -> (Signal, ir::Expr) {
        let signal = self.plain_signal(name, first, span);
        let quantity = self.tapped(&signal, span);
        (signal, quantity)
    }

    /// The quantity that follows a scalar expression of signals.
    pub(super) fn input_for(&mut self, value: ir::Expr, span: Span) -> Lowered<ir::Expr> {
        if let Some(known) = self.analog.received.get(&value) {
            return Ok(known.clone());
        }
        let read = variables_of(&[], [&value]);
        let name = format!(
            "{}'input",
            read.first()
                .map_or("signal", |&id| &self.program.variables[id].name)
        );
        let signal = self.relay(&name, value.clone(), span)?;
        let quantity = self.tapped(&signal, span);
        self.analog.received.insert(value, quantity.clone());
        Ok(quantity)
    }

    /// A signal that the network drives.
    fn sent_signal(
        &mut self,
        quantity: QuantityId,
        first: ir::Expr,
        occasion: Occasion,
        span: Span,
    ) -> Signal {
        let (name, port) = (
            self.analog.quantities[quantity].name.clone(),
            self.add_output(quantity, occasion),
        );
        let signal = self.plain_signal(&name, first, span);
        self.add_source(
            signal.read,
            1,
            SourceKind::Sender(Sender::Network(port)),
            span,
        );
        signal
    }

    pub fn above(&mut self, quantity: Expr<'a>, level: Expr<'a>, span: Span) -> Lowered<Signal> {
        let [quantity, level] = [quantity, level]
            .map(|it| self.pure(Setting::Equation, it.span, |this| this.value(it)));
        let is_above = level?.expr.below(quantity?.expr);
        if let Some(known) = self.analog.thresholds.get(&is_above) {
            return Ok(known.clone());
        }
        let first = self.before_run(
            Vec::new(),
            is_above.clone(),
            self.program.variables.next_idx(),
            true,
            span,
        )?;
        let id = self.new_quantity("above", Type::Bool, Kind::Discrete, span);
        let condition = self.in_network(is_above.clone(), span)?;
        self.add_equation(self.read_quantity(id), condition, span);
        let signal = Signal {
            shape: self.shape(self.design.standard.boolean)?,
            ..self.sent_signal(id, first, Occasion::Change, span)
        };
        self.analog.thresholds.insert(is_above, signal.clone());
        Ok(signal)
    }

    /// Makes a process read copies of its quantities, and gives the port by which it asks for them.
    pub fn sample_quantities(&mut self, blocks: [&mut Block; 2], span: Span) -> Option<InputId> {
        let (mut request, mut copies) = (None, FxHashMap::default());
        for statement in blocks.into_iter().flatten() {
            statement.rewrite_expressions(&mut |inner| {
                let ir::ExprKind::Variable(Variable::Local(id)) = inner.kind else {
                    return;
                };
                let Owner::Quantity(quantity) = self.program.variables[id].owner else {
                    return;
                };
                let copy = copies.entry(quantity).or_insert_with(|| {
                    let request = *request
                        .get_or_insert_with(|| self.add_input("request", Type::Bool, None, span));
                    let (quantity, first) = (
                        self.as_quantity(inner.clone(), span),
                        ir::Expr::real(self.analog.start_of(quantity)),
                    );
                    let signal =
                        self.sent_signal(quantity, first, Occasion::Request(request), span);
                    let view = self.view(&signal);
                    self.aspect(view, crate::digital::Aspect::Value)
                });
                *inner = copy.clone();
            });
        }
        request
    }

    pub fn break_statement(
        &mut self,
        elements: &'a [BreakElement<'a>],
        condition: Option<Expr<'a>>,
    ) -> Lowered<()> {
        let holds = condition.map_or(Ok(ir::Expr::bool(true)), |it| self.scalar(it))?;
        if holds.known_bool() == Some(false) {
            return Ok(());
        }
        let is_at_start = !self.frame.has_begun && holds.known_bool() == Some(true);
        let (steps, ()) = self.apart(|this| {
            for element in elements {
                let span = element.quantity.span;
                let target =
                    this.pure(Setting::Equation, span, |this| this.value(element.quantity))?;
                let value = this.value_as(element.value, &target.shape)?;
                let value = this.reusable(value);
                for (quantity, value) in leaves(&target.expr).into_iter().zip(leaves(&value.expr)) {
                    let quantity = this.as_quantity(quantity, span);
                    this.reinitialise(quantity, value, is_at_start, span)?;
                }
            }
            Ok(())
        })?;
        self.branch(holds, steps, Vec::new());
        Ok(())
    }

    /// A constant that the process sets as it starts is an initial condition. Any break is sent as
    /// its value and a count; the network acts on it once it is in the time domain.
    fn reinitialise(
        &mut self,
        quantity: QuantityId,
        value: ir::Expr,
        is_at_start: bool,
        span: Span,
    ) -> Lowered<()> {
        let part = self.analog.quantities[quantity].part;
        let is_initial = is_at_start && value.as_constant().is_some();
        if is_initial {
            let equation = Equation::new(self.read_quantity(quantity), value.clone(), span);
            self.analog.parts[part].initial_equations.push(equation);
            if self.runs_once() {
                return Ok(());
            }
        }
        let name = format!("{}'break", self.analog.quantities[quantity].name);
        let (new, count) = (
            self.network_input(&name, ir::Expr::real(0.0), span),
            self.network_input(&format!("{name}s"), ir::Expr::int(0), span),
        );
        self.drive_at_once(&new.0, value)?;
        let sent = self.target(&count.0)?.expr;
        self.drive_at_once(&count.0, sent + ir::Expr::int(1))?;

        let seen = self.new_quantity(&format!("{name}s_seen"), Type::Int, Kind::Discrete, span);
        self.analog.quantities[seen].part = part;
        self.analog.quantities[seen].start = Some(ir::Expr::int(is_initial.into()));
        let has_started = self.has_started()?;
        let is_new = self
            .input_for(has_started, span)?
            .and(ir::Expr::pre(numbered(seen), Type::Int).below(count.1.clone()));
        let actions = vec![
            Action::Assign(numbered(seen), count.1),
            Action::Reinit(numbered(quantity), new.1),
        ];
        self.analog.parts[part].whens.push(When {
            branches: vec![WhenBranch {
                conditions: vec![is_new],
                actions,
            }],
            span,
        });
        Ok(())
    }

    /// Makes a quantity port of the top entity a port of the model.
    pub fn top_quantity(
        &mut self,
        name: &str,
        quantity: &Val,
        mode: Mode,
        model: &mut Model,
        span: Span,
    ) -> Lowered<()> {
        for leaf in leaves(&quantity.expr) {
            let id = self.as_quantity(leaf, span);
            let (own, first) = (
                self.analog.quantities[id].name.clone(),
                ir::Expr::real(self.analog.start_of(id)),
            );
            if mode == Mode::In {
                let outside = self.plain_signal(name, first, span);
                self.add_source(
                    outside.read,
                    1,
                    SourceKind::Sender(Sender::TopInput(model.add_input(own, Type::Real, span))),
                    span,
                );
                let value = self.read_signal(&outside)?.expr;
                let value = self.input_for(value, span)?;
                self.add_equation(self.read_quantity(id), value, span);
            } else {
                let sent = self.sent_signal(id, first, Occasion::Change, span);
                let value = self.read_signal(&sent)?.expr;
                self.send_out(&own, value, model, span)?;
            }
        }
        Ok(())
    }
}
