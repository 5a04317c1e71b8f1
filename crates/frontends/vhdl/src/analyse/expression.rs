//! The second half of overload resolution: from the root down, the reading that fits its place.

use devsc_diagnostics::Diagnostic;
use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{self, ExprKind as Syntax};

use super::Analyser;
use super::meaning::{Meaning, Reading, Recipe};
use crate::codes::{AMBIGUOUS, TYPE_MISMATCH, WRONG_KIND};
use crate::design::{Class, Expr, ExprKind, Expression, TypeId, TypeKind};

/// Converting a universal result is the last resort, so that the operators of a type are preferred.
const RESULT_CONVERSION_COST: u32 = 100;

impl<'a> Analyser<'a, '_, '_> {
    fn reading_cost(&self, reading: &Reading<'a>, wanted: TypeId) -> Option<u32> {
        let standard = self.design.standard;
        if self.design.same_type(reading.ty, wanted) {
            return Some(reading.cost);
        }
        let converts = reading.ty == standard.universal_integer && self.design.is_integer(wanted)
            || reading.ty == standard.universal_real && self.design.is_real(wanted);
        let price = if let Recipe::Call(..) = reading.recipe {
            RESULT_CONVERSION_COST
        } else {
            1
        };
        converts.then_some(reading.cost + price)
    }

    /// The cost of reading an expression as a value of a type, if it can be.
    pub(super) fn fit(&mut self, expression: ast::Expr<'a>, wanted: TypeId) -> Option<u32> {
        let kind = self.design[wanted].kind;
        match expression.kind {
            Syntax::Parenthesized(inner) => self
                .meanings(expression)
                .and_then(|_| self.fit(inner, wanted)),
            Syntax::String(_) => self.design.is_string_like(wanted).then_some(0),
            Syntax::Aggregate(_) => {
                matches!(kind, TypeKind::Array { .. } | TypeKind::Record(_)).then_some(0)
            }
            Syntax::Null | Syntax::New(_) => matches!(kind, TypeKind::Access(_)).then_some(0),
            Syntax::Open => None,
            _ => self
                .meanings(expression)?
                .iter()
                .filter_map(|it| self.reading_cost(it.reading()?, wanted))
                .min(),
        }
    }

    pub(super) fn expression(
        &mut self,
        expression: ast::Expr<'a>,
        wanted: TypeId,
    ) -> Option<Expr<'a>> {
        let span = expression.span;
        let meanings = self.meanings(expression)?;
        if self.fit(expression, wanted).is_none() {
            let message = format!(
                "expected `{}`, but this is {}",
                self.type_name(wanted),
                self.describe(expression)
            );
            return self.fail(TYPE_MISMATCH, span, message);
        }
        match expression.kind {
            Syntax::Parenthesized(inner) => {
                let inner = self.expression(inner, wanted)?;
                Some(self.node(ExprKind::Parenthesized(inner), inner.ty, span))
            }
            Syntax::String(text) => self.string(text, wanted, span),
            Syntax::Aggregate(elements) => {
                self.nested(span, |this| this.aggregate(elements, wanted, span))
            }
            Syntax::Null => Some(self.node(ExprKind::Null, wanted, span)),
            Syntax::New(what) => self.allocator(what, wanted, span),
            _ => {
                let fitting = meanings.iter().filter_map(|it| {
                    Some((self.reading_cost(it.reading()?, wanted)?, it.reading()?))
                });
                let built = self.build_best(fitting.collect(), span)?;
                if self.design.same_type(built.ty, wanted) {
                    return Some(built);
                }
                let ty = self.design.base(wanted);
                Some(match built.kind {
                    ExprKind::Integer(_) | ExprKind::Real(_) => {
                        self.keep(Expression { ty, ..*built })
                    }
                    _ => self.node(ExprKind::Parenthesized(built), ty, span),
                })
            }
        }
    }

    pub(super) fn optional(
        &mut self,
        expression: Option<ast::Expr<'a>>,
        wanted: TypeId,
    ) -> Option<Option<Expr<'a>>> {
        expression.map_or(Some(None), |it| self.expression(it, wanted).map(Some))
    }

    /// An expression that must tell its own type.
    pub(super) fn standalone(&mut self, expression: ast::Expr<'a>) -> Option<Expr<'a>> {
        let readings: Vec<_> = self
            .meanings(expression)?
            .iter()
            .filter_map(Meaning::reading)
            .collect();
        self.best_of(&readings, expression)
    }

    pub(super) fn best_of(
        &mut self,
        readings: &[&'a Reading<'a>],
        expression: ast::Expr<'a>,
    ) -> Option<Expr<'a>> {
        if readings.is_empty() {
            let message = format!(
                "expected a value that tells its own type, but this is {}",
                self.describe(expression)
            );
            return self.fail(WRONG_KIND, expression.span, message);
        }
        let built = self.build_best(
            readings.iter().map(|&it| (it.cost, it)).collect(),
            expression.span,
        )?;
        Some(match expression.kind {
            Syntax::Parenthesized(_) => {
                self.node(ExprKind::Parenthesized(built), built.ty, expression.span)
            }
            _ => built,
        })
    }

    pub(super) fn named(&mut self, name: ast::Expr<'a>, class: Class) -> Option<Expr<'a>> {
        let name = self.standalone(name)?;
        self.check_class(name, class).map(|()| name)
    }

    /// A `boolean`, or what `??` turns into one.
    pub(super) fn condition(&mut self, expression: ast::Expr<'a>) -> Option<Expr<'a>> {
        let boolean = self.design.standard.boolean;
        self.meanings(expression)?;
        if self.fit(expression, boolean).is_none() {
            for item in self.visible("\"??\"") {
                let Some([operand]) = self.design.subprogram(item).map(|it| it.parameters) else {
                    continue;
                };
                if self.fit(expression, operand.ty).is_some() {
                    let operand = self.expression(expression, operand.ty)?;
                    return Some(self.node(
                        ExprKind::Call(item, self.keep([operand])),
                        boolean,
                        expression.span,
                    ));
                }
            }
        }
        self.expression(expression, boolean)
    }

    pub(super) fn optional_condition(
        &mut self,
        condition: Option<ast::Expr<'a>>,
    ) -> Option<Option<Expr<'a>>> {
        condition.map_or(Some(None), |it| self.condition(it).map(Some))
    }

    /// The cheapest type that both expressions can have and that passes the test.
    pub(super) fn common_type(
        &mut self,
        sides: [ast::Expr<'a>; 2],
        test: impl Fn(&Self, TypeId) -> bool,
    ) -> Option<TypeId> {
        let (left, right) = (self.meanings(sides[0]), self.meanings(sides[1]));
        let mut best: Option<(u32, TypeId)> = None;
        for reading in left?.iter().chain(right?).filter_map(Meaning::reading) {
            if let (Some(left), Some(right)) = (
                self.fit(sides[0], reading.ty),
                self.fit(sides[1], reading.ty),
            ) && test(self, reading.ty)
                && best.is_none_or(|(least, _)| left + right < least)
            {
                best = Some((left + right, self.design.base(reading.ty)));
            }
        }
        best.map(|it| it.1).or_else(|| {
            let message = format!(
                "{} and {} do not go together here",
                self.describe(sides[0]),
                self.describe(sides[1])
            );
            self.fail(TYPE_MISMATCH, sides[0].span.to(sides[1].span), message)
        })
    }

    fn build_best(
        &mut self,
        mut readings: Vec<(u32, &'a Reading<'a>)>,
        span: Span,
    ) -> Option<Expr<'a>> {
        readings.sort_by_key(|it| it.0);
        if let [(least, first), (next, second), ..] = readings[..]
            && least == next
        {
            let message = format!(
                "this is ambiguous: it may be {} or {}",
                self.describe_reading(first),
                self.describe_reading(second)
            );
            return self.report(
                Diagnostic::error(AMBIGUOUS, span, message)
                    .help("qualify an operand, as in `type'(value)`"),
            );
        }
        self.build(readings.first()?.1)
    }

    fn build(&mut self, reading: &Reading<'a>) -> Option<Expr<'a>> {
        let index_of = |this: &Self, array: &Reading<'_>| match this.design[array.ty].kind {
            TypeKind::Array { index, .. } => Some(index),
            _ => None,
        };
        let kind = match reading.recipe {
            Recipe::Done(expression) => return Some(expression),
            Recipe::Call(item, actuals) => {
                ExprKind::Call(item, self.arguments(item, actuals, reading.span)?)
            }
            Recipe::Index(array, index) => ExprKind::Index(
                self.build(array)?,
                self.expression(index, index_of(self, array)?)?,
            ),
            Recipe::Slice(array, range) => ExprKind::Slice(
                self.build(array)?,
                self.range(range, index_of(self, array))?,
            ),
            Recipe::Field(record, position) => ExprKind::Field(self.build(record)?, position),
            Recipe::Dereference(pointer) => ExprKind::Dereference(self.build(pointer)?),
        };
        Some(self.node(kind, reading.ty, reading.span))
    }

    fn describe_reading(&self, reading: &Reading<'a>) -> String {
        let result = self.type_name(reading.ty);
        let Recipe::Call(item, _) = reading.recipe else {
            return format!("`{result}`");
        };
        let parameters: Vec<&str> = self
            .profile(item)
            .unwrap_or_default()
            .0
            .into_iter()
            .map(|ty| self.type_name(ty))
            .collect();
        format!(
            "`{}({}) return {result}`",
            self.design[item].name,
            parameters.join(", ")
        )
    }

    /// What an expression is, in a few words.
    pub(super) fn describe(&mut self, expression: ast::Expr<'a>) -> String {
        let words = match expression.kind {
            Syntax::Parenthesized(inner) => return self.describe(inner),
            Syntax::String(_) => "a string",
            Syntax::Aggregate(_) => "an aggregate",
            Syntax::Null | Syntax::New(_) => "a pointer",
            Syntax::Open => "`open`",
            _ => {
                let meanings = self.meanings(expression).unwrap_or_default();
                let best = meanings
                    .iter()
                    .filter_map(Meaning::reading)
                    .min_by_key(|it| it.cost);
                match (best, meanings.first()) {
                    (Some(reading), _) => return format!("`{}`", self.type_name(reading.ty)),
                    (_, Some(Meaning::Type(_))) => "a type",
                    (_, Some(Meaning::Range(_))) => "a range",
                    _ => "not a value",
                }
            }
        };
        words.to_owned()
    }

    pub(super) fn string(&mut self, text: &str, ty: TypeId, span: Span) -> Option<Expr<'a>> {
        let element = self.design.vector_element(ty)?;
        let is_character = self
            .design
            .same_type(element, self.design.standard.character);
        let mut positions = Vec::with_capacity(text.len());
        for character in text.chars() {
            if is_character {
                // VHDL has no character past Latin-1; such text passes through as its UTF-8.
                match u8::try_from(character) {
                    Ok(code) => positions.push(code.into()),
                    Err(_) => positions.extend(character.to_string().bytes().map(u32::from)),
                }
                continue;
            }
            let is_it = |literal: &&str| {
                literal
                    .strip_prefix('\'')
                    .is_some_and(|rest| rest.starts_with(character))
            };
            let Some(position) = self.design.literals(element).iter().position(is_it) else {
                return self.fail(
                    TYPE_MISMATCH,
                    span,
                    format!(
                        "'{character}' is not a value of `{}`",
                        self.type_name(element)
                    ),
                );
            };
            positions.push(position as u32);
        }
        Some(self.node(ExprKind::String(self.list(&positions)), ty, span))
    }

    fn allocator(&mut self, what: ast::Expr<'a>, pointer: TypeId, span: Span) -> Option<Expr<'a>> {
        let TypeKind::Access(designated) = self.design[pointer].kind else {
            return None;
        };
        let (ty, value) = match what.kind {
            Syntax::Qualified(..) => self.standalone(what).map(|value| (value.ty, Some(value)))?,
            _ => (self.constrained_mark(what)?, None),
        };
        if !self.design.same_type(ty, designated) {
            let message = format!(
                "expected a new `{}`, not `{}`",
                self.type_name(designated),
                self.type_name(ty)
            );
            return self.fail(TYPE_MISMATCH, span, message);
        }
        self.require(
            value.is_some() || self.design.is_constrained(ty),
            TYPE_MISMATCH,
            span,
            "a new array needs bounds or a value",
        )?;
        Some(self.node(ExprKind::New(ty, value), pointer, span))
    }

    pub(super) fn conversion_operand(
        &mut self,
        operand: ast::Expr<'a>,
        target: TypeId,
    ) -> Option<Expr<'a>> {
        let operand = self.standalone(operand)?;
        if !self.are_closely_related(operand.ty, target) {
            let message = format!(
                "`{}` cannot be converted to `{}`",
                self.type_name(operand.ty),
                self.type_name(target)
            );
            return self.fail(TYPE_MISMATCH, operand.span, message);
        }
        Some(operand)
    }

    fn are_closely_related(&self, a: TypeId, b: TypeId) -> bool {
        use TypeKind::{Array, Integer, Real};
        match (self.design[a].kind, self.design[b].kind) {
            (Integer | Real, Integer | Real) => true,
            (
                Array {
                    index: i,
                    element: e,
                    dimensions: m,
                },
                Array {
                    index: j,
                    element: f,
                    dimensions: n,
                },
            ) if m == n => {
                self.are_closely_related(i, j)
                    && if n > 1 {
                        self.are_closely_related(e, f)
                    } else {
                        self.design.same_type(e, f)
                    }
            }
            _ => self.design.same_type(a, b),
        }
    }
}
