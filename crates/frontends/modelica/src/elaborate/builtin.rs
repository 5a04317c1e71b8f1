//! The built-in operators on time and events (Modelica 3.6, section 3.7).

use devsc_diagnostics::Span;
use devsc_ir::{BinaryOperator, EquationOperator, Expr, ExprKind, Type};
use strum::VariantNames;

use super::Elaborator;
use super::reshaping::Reshaping;
use crate::problems::{Outcome, TYPE, VARIABILITY};
use crate::term::math::Math;
use crate::term::scalar::{self, Dependence};
use crate::term::{Checked, Term, element_count};
use devsc_modelica_syntax::ast::{Call, Expression};

#[derive(Clone, Copy)]
pub enum Builtin {
    Math(Math),
    Reshaping(Reshaping),
    Special(Special),
}

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "camelCase")]
pub enum Special {
    Der,
    Pre,
    Edge,
    Change,
    Initial,
    Sample,
    Delay,
    NoEvent,
    Smooth,
    Homotopy,
    Pure,
    GetInstanceName,
    #[strum(serialize = "String")]
    String,
    #[strum(
        serialize = "terminal",
        serialize = "cardinality",
        serialize = "inStream",
        serialize = "actualStream",
        serialize = "spatialDistribution",
        serialize = "Clock",
        serialize = "previous",
        serialize = "hold",
        serialize = "subSample",
        serialize = "superSample",
        serialize = "transition",
        serialize = "initialState"
    )]
    Unsupported,
}

impl Builtin {
    pub fn named(name: &str) -> Option<Builtin> {
        (name.parse().map(Builtin::Math))
            .or_else(|_| name.parse().map(Builtin::Special))
            .or_else(|_| name.parse().map(Builtin::Reshaping))
            .ok()
    }

    pub fn names() -> Vec<&'static str> {
        [Math::VARIANTS, Special::VARIANTS, Reshaping::VARIANTS].concat()
    }
}

impl<'a> Elaborator<'a, '_> {
    pub(super) fn call_builtin(&mut self, builtin: Builtin, call: &'a Call<'a>) -> Outcome<Term> {
        match builtin {
            Builtin::Math(function) => {
                let arguments = self.positional(call, function.arity()..=function.arity())?;
                self.apply_math(function, &arguments, call.span)
            }
            Builtin::Reshaping(function) => self.call_reshaping(function, call),
            Builtin::Special(operator) => self.call_special(operator, call),
        }
    }

    /// The arguments in the order of `names`, of which the first `required` must be there.
    pub(super) fn named_arguments<const N: usize>(
        &mut self,
        call: &'a Call<'a>,
        names: [&str; N],
        required: usize,
    ) -> Outcome<Vec<&'a Expression<'a>>> {
        let given = self.match_arguments(call, &names)?;
        let present: Vec<&Expression> = given.into_iter().map_while(|value| value).collect();
        match names[..required].get(present.len()) {
            Some(name) => Err(self.missing_argument(call, name)),
            None => Ok(present),
        }
    }

    pub(super) fn positional(
        &mut self,
        call: &'a Call<'a>,
        counts: std::ops::RangeInclusive<usize>,
    ) -> Outcome<Vec<Term>> {
        let function = call.function;
        if let Some(name) = call.arguments.iter().find_map(|argument| argument.name) {
            let message = format!("the arguments of `{function}` have no names");
            return Err(self.error(TYPE, name.span, message));
        }
        let found = call.arguments.len();
        if !counts.contains(&found) {
            let wanted = match counts.into_inner() {
                (1, 1) => "one argument".to_owned(),
                (least, most) if least == most => format!("{least} arguments"),
                (least, usize::MAX) => format!("{least} or more arguments"),
                (least, most) => format!("{least} or {most} arguments"),
            };
            let message = format!("`{function}` takes {wanted}, not {found}");
            return Err(self.error(TYPE, call.span, message));
        }
        call.arguments
            .iter()
            .map(|argument| self.expression(argument.value))
            .collect()
    }

    /// Arrays are taken element by element.
    pub(super) fn apply_math(
        &mut self,
        function: Math,
        arguments: &[Term],
        span: Span,
    ) -> Outcome<Term> {
        let shapes = arguments.iter().map(Term::shape);
        let shape = shapes.max_by_key(|shape| shape.len()).unwrap_or_default();
        let fits = |argument: &&Term| argument.shape().is_empty() || argument.shape() == shape;
        if let Some(odd) = arguments.iter().find(|argument| !fits(argument)) {
            return self.check(Err(arguments[0].mismatch(odd, span)));
        }
        let results = (0..element_count(shape)).map(|offset| {
            let items = arguments.iter().map(Term::items);
            let items = items.map(|items| items[offset.min(items.len() - 1)].scalar(span));
            let result = function.apply(&items.collect::<Result<Vec<_>, _>>()?, span)?;
            Ok(Term::Scalar(result))
        });
        let results: Vec<Term> = self.check(results.collect())?;
        let result = Term::array(shape, results);
        Ok(if function.jumps() {
            self.quieted(result)
        } else {
            result
        })
    }

    fn call_special(&mut self, operator: Special, call: &'a Call<'a>) -> Outcome<Term> {
        let span = call.span;
        match operator {
            Special::Der => self.each_variable(call, Self::derivative),
            Special::Pre => self.each_variable(call, |this, item, span| this.previous(item, span)),
            Special::Edge => self.each_variable(call, |this, item, span| {
                let truth = this.check(scalar::convert(item, &Type::Bool, span))?;
                Ok(scalar::and(truth, scalar::not(this.previous(item, span)?)))
            }),
            Special::Change => self.each_variable(call, |this, item, span| {
                let before = this.previous(item, span)?;
                Ok(scalar::binary(
                    item.clone(),
                    BinaryOperator::NotEqual,
                    before,
                ))
            }),
            Special::Initial => self
                .positional(call, 0..=0)
                .map(|_| Expr::is_initial().at(span).into()),
            Special::Sample => {
                let arguments = self.named_arguments(call, ["start", "interval"], 2)?;
                let start = self.steady_number(arguments[0])?;
                Ok(Expr::sample(start, self.steady_number(arguments[1])?)
                    .at(span)
                    .into())
            }
            Special::Delay => {
                let arguments = self.named_arguments(call, ["expr", "delayTime", "delayMax"], 2)?;
                let seconds = self.scalar_of(arguments[1], &Type::Real)?;
                let values = self.expression(arguments[0])?;
                self.check(values.try_map(&mut |item| {
                    Ok(scalar::convert(item, &Type::Real, span)?
                        .delayed(seconds.clone())
                        .at(span))
                }))
            }
            Special::NoEvent => {
                let operand = self.named_arguments(call, ["expr"], 1)?[0];
                let before = std::mem::replace(&mut self.frame.suppresses_events, true);
                let value = self.expression(operand);
                self.frame.suppresses_events = before;
                value
            }
            Special::Smooth => self.pass_argument(call, ["order", "expr"], 1),
            Special::Homotopy => {
                let arguments = self.named_arguments(call, ["actual", "simplified"], 2)?;
                let actual = self.expression(arguments[0])?;
                let simplified = self.expression(arguments[1])?;
                self.check(simplified.zip(&actual, span, &mut |simplified, actual| {
                    homotopy(actual, simplified, span)
                }))
            }
            Special::Pure => self.pass_argument(call, ["expr"], 0),
            Special::GetInstanceName => {
                self.positional(call, 0..=0)?;
                Ok(Expr::text(self.instance_name()).into())
            }
            Special::String => {
                let names = [
                    "value",
                    "significantDigits",
                    "minimumLength",
                    "leftJustified",
                    "format",
                ];
                let value = self.named_arguments(call, names, 1)?[0];
                let value = self.expression(value)?;
                Ok(value.map(|item| scalar::cast(item.clone(), Type::Text)))
            }
            Special::Unsupported => Err(self.unsupported(span, &format!("`{}`", call.function))),
        }
    }

    /// A unit that knows its own name cannot be shared, nor can those around it.
    fn instance_name(&mut self) -> String {
        let mut names = Vec::new();
        let mut unit = self.frame.unit;
        while let Some(placement) = self.units[unit].origin {
            self.units[unit].is_private = true;
            names.push(self.placements[placement].name.as_str());
            unit = self.placements[placement].parent;
        }
        names.extend(self.units[unit].class.name.rsplit('.').next());
        names.reverse();
        names.join(".")
    }

    fn pass_argument<const N: usize>(
        &mut self,
        call: &'a Call<'a>,
        names: [&str; N],
        position: usize,
    ) -> Outcome<Term> {
        let argument = self.named_arguments(call, names, N)?[position];
        self.expression(argument)
    }

    fn steady_number(&mut self, argument: &'a Expression<'a>) -> Outcome<Expr> {
        let value = self.scalar_of(argument, &Type::Real)?;
        match self.unit().is_steady(&value) {
            true => Ok(value),
            false => Err(self.error(
                VARIABILITY,
                argument.span,
                "the times of `sample` may not vary",
            )),
        }
    }

    /// Applies an operator to the variables of its argument, whatever an algorithm has assigned.
    fn each_variable(
        &mut self,
        call: &'a Call<'a>,
        apply: impl Fn(&mut Self, &Expr, Span) -> Outcome<Expr>,
    ) -> Outcome<Term> {
        if self.is_in_function() {
            let message = format!("a function may not use `{}`", call.function);
            return Err(self.error(VARIABILITY, call.span, message));
        }
        let assigned = std::mem::take(&mut self.frame.assigned);
        let operand = self.positional(call, 1..=1);
        self.frame.assigned = assigned;
        operand?[0].try_map(&mut |item| apply(self, item, call.span))
    }

    fn derivative(&mut self, item: &Expr, span: Span) -> Outcome<Expr> {
        let item = self.check(scalar::convert(item, &Type::Real, span))?;
        Ok(match scalar::dependence(&item) {
            Dependence::Variables => item.derivative().at(span),
            _ => Expr::real(0.0),
        })
    }

    pub(super) fn previous(&mut self, item: &Expr, span: Span) -> Outcome<Expr> {
        match item.kind {
            ExprKind::Equation(EquationOperator::Quantity(id), _) => {
                Ok(Expr::pre(id, item.ty.clone()).at(span))
            }
            _ if scalar::dependence(item) < Dependence::Variables => Ok(item.clone()),
            _ => Err(self.error(TYPE, span, "only a variable has a previous value")),
        }
    }
}

/// The simplified value serves only to find the guess for the initial problem.
fn homotopy(actual: &Expr, simplified: &Expr, span: Span) -> Checked<Expr> {
    let actual = scalar::convert(actual, &Type::Real, span)?;
    let simplified = scalar::convert(simplified, &Type::Real, span)?;
    if scalar::dependence(&actual) < Dependence::Variables {
        return Ok(actual);
    }
    let is_guessing = Expr::equation(EquationOperator::Simplified, Vec::new(), Type::Bool);
    Ok(Expr::choose(is_guessing, simplified, actual).at(span))
}
