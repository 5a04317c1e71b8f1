//! The attributes that are quantities.

use devsc_ir::{self as ir, Action, Builtin, Span, Type, Value, When, WhenBranch};

use super::equation::QUIESCENT_DOMAIN;
use super::{Kind, QuantityId};
use crate::code::fold::{self, Fold};
use crate::code::{Owner, Setting, Val, variables_of};
use crate::codes::CONSTRAINT;
use crate::design::{AnalogAttribute, Expr};
use crate::digital::Wakes;
use crate::digital::parts::leaves;
use crate::elaborator::{Elaborator, Lowered, error, unsupported};

/// A slew-limited quantity trails its input by this much when it moves at the full rate.
const SLEW_LAG: f64 = 1e-4;

fn numbers(constant: &ir::Expr) -> Vec<f64> {
    leaves(constant)
        .iter()
        .filter_map(|it| it.as_constant()?.as_real())
        .collect()
}

fn weighted(terms: impl Iterator<Item = (f64, ir::Expr)>) -> ir::Expr {
    let terms = terms
        .filter(|it| it.0 != 0.0)
        .map(|(weight, term)| ir::Expr::real(weight) * term);
    ir::Expr::balanced(ir::BinaryOperator::Add, terms.collect())
        .unwrap_or_else(|| ir::Expr::real(0.0))
}

/// A quantity inside the actions of a `when`.
pub fn numbered(id: QuantityId) -> ir::QuantityId {
    ir::QuantityId::new(id.index())
}

impl<'a> Elaborator<'a, '_, '_> {
    pub fn analog_attribute(
        &mut self,
        attribute: AnalogAttribute,
        prefix: Expr<'a>,
        arguments: &'a [Expr<'a>],
        whole: Expr<'a>,
    ) -> Lowered<Val> {
        let span = whole.span;
        if let AnalogAttribute::Reference | AnalogAttribute::Contribution = attribute {
            let (nodes, nature) = self.nodes_of(prefix)?;
            let parts = nodes.into_iter().map(|node| match attribute {
                AnalogAttribute::Reference => self.potential(node, span),
                _ => {
                    let id = self.new_quantity("contribution", Type::Real, Kind::Continuous, span);
                    self.analog
                        .contributions
                        .push((id, node, self.hierarchy.path.clone()));
                    self.read_quantity(id)
                }
            });
            let parts = parts.collect();
            let shape = self.shape(whole.ty)?.completed(&nature);
            return Ok(self.composed(&shape, parts));
        }
        let prefix = self.pure(Setting::Equation, prefix.span, |this| this.value(prefix))?;
        if variables_of(&[], [&prefix.expr])
            .iter()
            .any(|&id| matches!(self.program.variables[id].owner, Owner::Local))
        {
            return unsupported(
                span,
                "attributes of quantities that are chosen by a variable or assigned in the same procedural",
            );
        }
        let arguments = self.each(arguments, |this, argument| {
            Ok(this.constant(argument, None)?.expr)
        })?;
        let parts = self.each(leaves(&prefix.expr), |this, leaf| {
            let key = (
                attribute,
                std::iter::once(leaf.clone())
                    .chain(arguments.iter().cloned())
                    .collect(),
            );
            if let Some(known) = this.analog.implicit.get(&key) {
                return Ok(known.clone());
            }
            let quantity = this.implicit_quantity(attribute, leaf, &arguments, span)?;
            this.analog.implicit.insert(key, quantity.clone());
            Ok(quantity)
        })?;
        Ok(self.composed(&prefix.shape, parts))
    }

    fn implicit_quantity(
        &mut self,
        attribute: AnalogAttribute,
        input: ir::Expr,
        arguments: &[ir::Expr],
        span: Span,
    ) -> Lowered<ir::Expr> {
        use AnalogAttribute::*;
        let name = match input.root() {
            Some(ir::Variable::Local(id)) => {
                format!("{}'{attribute}", self.program.variables[id].name)
            }
            _ => attribute.to_string(),
        };
        let number = |position: usize| {
            arguments
                .get(position)
                .and_then(|it| it.as_constant()?.as_real())
        };
        if matches!(self.owner_of(&input), Some(Owner::View(..)))
            && matches!(attribute, Ramp | Slew)
        {
            return self.ramp(
                &name,
                input,
                attribute == Slew,
                [number(0), number(1)],
                span,
            );
        }
        let input = self.in_network(input, span)?;
        if attribute == Dot {
            let of = self.as_quantity(input, span);
            let id = self.new_quantity(
                &name,
                Type::Real,
                Kind::Derivative {
                    of,
                    is_needed: false,
                },
                span,
            );
            self.analog.quantities[id].part = self.analog.quantities[of].part;
            return Ok(self.read_quantity(id));
        }
        let (left, right) = match (attribute, number(0)) {
            (Ltf, _) => {
                return self.transfer_function(
                    &name,
                    input,
                    [numbers(&arguments[0]), numbers(&arguments[1])],
                    span,
                );
            }
            (Zoh, Some(period)) => {
                return self.sampled(
                    &name,
                    input,
                    [vec![1.0], vec![1.0]],
                    period,
                    number(1),
                    span,
                );
            }
            (Ztf, _) => {
                return self.sampled(
                    &name,
                    input,
                    [numbers(&arguments[0]), numbers(&arguments[1])],
                    number(2).unwrap_or_default(),
                    number(3),
                    span,
                );
            }
            (Integ, _) => (self.unknown(&name, span).derivative(), input),
            (Delayed, Some(delay)) if delay < 0.0 => {
                return error(CONSTRAINT, span, "a delay cannot be negative");
            }
            (Delayed, Some(delay)) if delay > 0.0 => (
                self.unknown(&name, span),
                input.delayed(ir::Expr::real(delay)),
            ),
            (Slew, Some(rise)) => {
                let (output, fall) = (self.unknown(&name, span), number(1).unwrap_or(-rise));
                let wanted =
                    (input.clone() - output.clone()) * ir::Expr::real(rise.min(-fall) / SLEW_LAG);
                let limited = fold::builtin(
                    Builtin::Max,
                    [
                        fold::builtin(Builtin::Min, [wanted, ir::Expr::real(rise)]),
                        ir::Expr::real(fall),
                    ],
                );
                let residual = ir::Expr::choose(
                    ir::Expr::is_initial(),
                    output.clone() - input,
                    output.clone().derivative() - limited,
                );
                self.add_equation(ir::Expr::real(0.0), residual, span);
                return Ok(output);
            }
            _ => return Ok(input),
        };
        self.add_equation(left.clone(), right, span);
        Ok(left.operands().first().cloned().unwrap_or(left))
    }

    /// The controllable form, with time scaled so that all states are of the size of the input.
    fn transfer_function(
        &mut self,
        name: &str,
        input: ir::Expr,
        [numerator, denominator]: [Vec<f64>; 2],
        span: Span,
    ) -> Lowered<ir::Expr> {
        let degree = |coefficients: &[f64]| coefficients.iter().rposition(|&it| it != 0.0);
        let (Some(lowest), Some(highest)) = (
            denominator.iter().position(|&it| it != 0.0),
            degree(&denominator),
        ) else {
            return error(CONSTRAINT, span, "the denominator is zero");
        };
        let rate = if lowest == highest {
            1.0
        } else {
            (denominator[lowest] / denominator[highest])
                .abs()
                .powf(1.0 / (highest - lowest) as f64)
        };
        let scale = denominator[lowest] * rate.powi(lowest as i32);
        let states: Vec<ir::Expr> = (0..=highest.max(degree(&numerator).unwrap_or(0)))
            .map(|k| self.unknown(&format!("{name}'state{k}"), span))
            .collect();
        for pair in states.windows(2) {
            self.add_equation(
                pair[0].clone().derivative(),
                ir::Expr::real(rate) * pair[1].clone(),
                span,
            );
        }
        let sum = |coefficients: &[f64]| {
            weighted(
                (0..)
                    .zip(coefficients)
                    .map(|(k, it)| it * rate.powi(k) / scale)
                    .zip(states.iter().cloned()),
            )
        };
        let output = self.unknown(name, span);
        self.add_equation(sum(&denominator), input, span);
        self.add_equation(output.clone(), sum(&numerator), span);
        Ok(output)
    }

    /// A difference equation in powers of `1/z`, which starts at rest.
    fn sampled(
        &mut self,
        name: &str,
        input: ir::Expr,
        [numerator, denominator]: [Vec<f64>; 2],
        period: f64,
        delay: Option<f64>,
        span: Span,
    ) -> Lowered<ir::Expr> {
        let Some(&lead) = denominator
            .first()
            .filter(|&&it| it != 0.0 && period > 0.0 && !numerator.is_empty())
        else {
            return error(
                CONSTRAINT,
                span,
                "the period must be positive, and the first coefficient of the denominator must not be zero",
            );
        };
        let mut history = |role: &str, count| {
            (0..count)
                .map(|k| {
                    self.new_quantity(
                        &format!("{name}'{role}{k}"),
                        Type::Real,
                        Kind::Discrete,
                        span,
                    )
                })
                .collect::<Vec<_>>()
        };
        let (inputs, outputs) = (
            history("in", numerator.len()),
            history("out", denominator.len()),
        );
        let past = |ids: &[QuantityId]| {
            ids.iter()
                .map(|&id| ir::Expr::pre(numbered(id), Type::Real))
                .collect::<Vec<_>>()
        };
        let sample = ir::Expr::pre(numbered(self.as_quantity(input.clone(), span)), Type::Real);
        let new_inputs = [vec![sample], past(&inputs)].concat();
        let feedback = denominator[1..]
            .iter()
            .map(|it| -it / lead)
            .zip(past(&outputs));
        let new_outputs = [
            vec![weighted(
                numerator
                    .iter()
                    .map(|it| it / lead)
                    .zip(new_inputs.clone())
                    .chain(feedback),
            )],
            past(&outputs),
        ]
        .concat();
        let gain = Some(numerator.iter().sum::<f64>() / denominator.iter().sum::<f64>())
            .filter(|it| it.is_finite())
            .unwrap_or(0.0);
        let at_rest = inputs.iter().map(|&id| (id, input.clone())).chain(
            outputs
                .iter()
                .map(|&id| (id, ir::Expr::real(gain) * input.clone())),
        );
        let assign = |(id, value): (QuantityId, ir::Expr)| Action::Assign(numbered(id), value);
        let updates = inputs
            .iter()
            .copied()
            .zip(new_inputs)
            .chain(outputs.iter().copied().zip(new_outputs));
        let tick = ir::Expr::sample(ir::Expr::real(delay.unwrap_or(0.0)), ir::Expr::real(period));
        let branches = vec![
            WhenBranch {
                conditions: vec![ir::Expr::is_initial()],
                actions: at_rest.map(assign).collect(),
            },
            WhenBranch {
                conditions: vec![tick],
                actions: updates.map(assign).collect(),
            },
        ];
        let part = self.part_here();
        self.analog.parts[part].whens.push(When { branches, span });
        Ok(self.read_quantity(outputs[0]))
    }

    /// `s'ramp` or `s'slew`. At each event a process plans a line that ends at the new value.
    fn ramp(
        &mut self,
        name: &str,
        signal: ir::Expr,
        is_slew: bool,
        [up, down]: [Option<f64>; 2],
        span: Span,
    ) -> Lowered<ir::Expr> {
        let Some(up) = up.filter(|&up| up != 0.0 || down.is_some_and(|down| down != 0.0)) else {
            return self.in_network(signal, span);
        };
        let first = self.before_run(
            Vec::new(),
            signal.clone(),
            self.program.variables.next_idx(),
            true,
            span,
        )?;
        let firsts = [
            ("goal", first),
            ("slope", ir::Expr::real(0.0)),
            ("end", ir::Expr::real(0.0)),
        ];
        let [goal, slope, end] =
            firsts.map(|(role, first)| self.network_input(&format!("{name}'{role}"), first, span));
        let line = |[goal, slope, end]: [ir::Expr; 3], now: ir::Expr| {
            ir::Expr::choose(
                now.clone().below(end.clone()),
                goal.clone() + slope * (now - end),
                goal,
            )
        };
        let domain = self.domain()?;
        self.implied_process(name, Wakes::OnReads, span, |this| {
            let now = this.now(Type::Real);
            let plan = [
                this.target(&goal.0)?.expr,
                this.target(&slope.0)?.expr,
                this.target(&end.0)?.expr,
            ];
            let distance = this.save(signal.clone() - line(plan.clone(), now.clone()));
            let limit = fold::choose(
                distance.clone().below(ir::Expr::real(0.0)),
                ir::Expr::real(down.unwrap_or(up).abs()),
                ir::Expr::real(up),
            );
            let domain = this.read_signal(&domain)?.expr;
            let is_at_rest = domain
                .clone()
                .is(ir::Expr::constant(Value::Enum(QUIESCENT_DOMAIN), domain.ty));
            let time = if is_slew {
                fold::builtin(Builtin::Abs, [distance.clone()]) / limit
            } else {
                limit
            };
            let time = this.save(fold::choose(is_at_rest, ir::Expr::real(0.0), time));
            let (steps, ()) = this.apart(|this| {
                this.drive_at_once(&goal.0, signal.clone())?;
                this.drive_at_once(
                    &slope.0,
                    fold::choose(
                        ir::Expr::real(0.0).below(time.clone()),
                        distance / time.clone(),
                        ir::Expr::real(0.0),
                    ),
                )?;
                this.drive_at_once(&end.0, now + time)
            })?;
            this.branch(signal.differs_from(plan[0].clone()), steps, Vec::new());
            Ok(())
        })?;
        let output = self.unknown(name, span);
        self.add_equation(
            output.clone(),
            line([goal.1, slope.1, end.1], ir::Expr::continuous_time()),
            span,
        );
        Ok(output)
    }
}
