//! Attribute names.

use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{self, Ident};

use super::Analyser;
use super::meaning::Meaning;
use crate::codes::{MISSING, TYPE_MISMATCH, UNKNOWN_NAME, WRONG_KIND};
use crate::design::{
    AnalogAttribute, BoundAttribute, Class, Expr, ExprKind, ItemKind, Range, RangeKind, Role,
    ScalarAttribute, SignalAttribute, TypeId, TypeKind,
};

/// What stands in parentheses after an attribute. It is left there if the attribute takes nothing.
type Arguments<'a> = &'a [ast::Association<'a>];

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn attribute(
        &mut self,
        prefix: ast::Expr<'a>,
        name: Ident<'a>,
        mut arguments: Arguments<'a>,
        span: Span,
    ) -> Option<Vec<Meaning<'a>>> {
        let meaning = self.attribute_meaning(prefix, name, &mut arguments, span)?;
        if arguments.is_empty() {
            Some(vec![meaning])
        } else {
            self.apply(&[meaning], span, arguments, span)
        }
    }

    fn attribute_meaning(
        &mut self,
        prefix: ast::Expr<'a>,
        name: Ident<'a>,
        arguments: &mut Arguments<'a>,
        span: Span,
    ) -> Option<Meaning<'a>> {
        let (kind, ty) = match name.text {
            "range" | "reverse_range" => {
                let range = self.range_of(prefix, std::mem::take(arguments), span)?;
                return Some(Meaning::Range(Range {
                    is_reversed: name.text != "range",
                    ..range
                }));
            }
            "base" => {
                return self
                    .type_mark(prefix)
                    .map(|ty| Meaning::Type(self.design.base(ty)));
            }
            "subtype" => return self.subtype_of(prefix).map(Meaning::Type),
            "across" | "through" => {
                let nature = self.subtype_of(prefix)?;
                self.require(
                    self.design.is_nature(nature),
                    WRONG_KIND,
                    prefix.span,
                    "expected a nature",
                )?;
                return self
                    .branch_type(nature, name.text == "through")
                    .map(Meaning::Type);
            }
            "simple_name" | "tolerance" => {
                let text = if name.text == "tolerance" {
                    ""
                } else {
                    self.item(prefix).map(|item| self.design[item].name)?
                };
                return self
                    .string(text.trim_matches('"'), self.design.standard.string, span)
                    .map(|it| self.done(it));
            }
            "path_name" | "instance_name" => (
                ExprKind::PathName(self.item(prefix)?),
                self.design.standard.string,
            ),
            _ => self.value_attribute(prefix, name, arguments, span)?,
        };
        Some(self.done(self.node(kind, ty, span)))
    }

    fn value_attribute(
        &mut self,
        prefix: ast::Expr<'a>,
        name: Ident<'a>,
        arguments: &mut Arguments<'a>,
        span: Span,
    ) -> Option<(ExprKind<'a>, TypeId)> {
        let standard = self.design.standard;
        let user = self
            .visible(name.text)
            .into_iter()
            .find(|&item| matches!(self.design[item].kind, ItemKind::Attribute(_)));
        let items: Vec<_> = self
            .designated(prefix)?
            .iter()
            .filter_map(Meaning::item)
            .collect();
        if let Some(attribute) = user {
            for item in items {
                let aliased = match self.design.object(item).map(|it| it.role) {
                    Some(Role::Alias(target)) => self.design.root(target).map(|it| it.0),
                    _ => None,
                };
                if let Some(&constant) = self
                    .attribute_values
                    .get(&(attribute, aliased.unwrap_or(item)))
                {
                    return Some((ExprKind::Object(constant), self.design.object(constant)?.ty));
                }
            }
        }
        if let Ok(attribute) = name.text.parse::<BoundAttribute>() {
            let range = self.range_of(prefix, std::mem::take(arguments), span)?;
            let is_scalar =
                matches!(range.kind, RangeKind::OfType(ty, _) if self.design.is_scalar(ty));
            let ty = match attribute {
                BoundAttribute::Length if is_scalar => {
                    return self.fail(WRONG_KIND, prefix.span, "only an array has a length");
                }
                BoundAttribute::Length => standard.universal_integer,
                BoundAttribute::Ascending => standard.boolean,
                _ => self.design.base(range.ty),
            };
            return Some((ExprKind::Bound(attribute, range), ty));
        }
        if let Ok(attribute) = name.text.parse() {
            return self.scalar_attribute(attribute, prefix, std::mem::take(arguments), span);
        }
        match (name.text.parse(), name.text.parse()) {
            (Err(_), Err(_)) if user.is_some() => self.fail(
                MISSING,
                span,
                format!("no value of `{}` is specified for this", name.text),
            ),
            (Err(_), Err(_)) => self.fail(
                UNKNOWN_NAME,
                name.span,
                format!("there is no attribute `{}`", name.text),
            ),
            (signal, analog) => {
                let prefix = self.standalone(prefix)?;
                match (signal, analog) {
                    (_, Ok(it))
                        if signal.is_err()
                            || self.design.class_of(prefix) == Some(Class::Quantity) =>
                    {
                        self.analog_attribute(it, prefix, arguments, span)
                    }
                    (signal, _) => self.signal_attribute(signal.ok()?, prefix, arguments, span),
                }
            }
        }
    }

    fn subtype_of(&mut self, prefix: ast::Expr<'a>) -> Option<TypeId> {
        if let Some(&Meaning::Type(ty)) = self.meanings(prefix)?.first() {
            return Some(ty);
        }
        let object = self.standalone(prefix)?;
        match self.design[object.ty].kind {
            TypeKind::Array { index, .. } if !self.design.has_index_constraint(object.ty) => {
                let range = Range {
                    kind: RangeKind::OfArray(object, 0),
                    ty: index,
                    is_reversed: false,
                    span: prefix.span,
                };
                Some(self.narrowed(object.ty, Some(range)))
            }
            _ => Some(object.ty),
        }
    }

    /// The range of a scalar subtype, or of one dimension of an array or an array subtype.
    fn range_of(
        &mut self,
        prefix: ast::Expr<'a>,
        arguments: Arguments<'a>,
        span: Span,
    ) -> Option<Range<'a>> {
        let dimension = match arguments {
            [] => 0,
            [ast::Association { choices: [], value }] => {
                let value = self.standalone(value)?;
                let number = self
                    .plain_integer(value)
                    .filter(|_| self.design.is_integer(value.ty));
                let number = number.and_then(|it| usize::try_from(it).ok()?.checked_sub(1));
                number.or_else(|| {
                    self.fail(
                        TYPE_MISMATCH,
                        value.span,
                        "expected the number of a dimension",
                    )
                })?
            }
            _ => return self.fail(TYPE_MISMATCH, span, "this attribute takes one dimension"),
        };
        let meanings = self.meanings(prefix)?;
        let (kind, mut ty) = match meanings.first() {
            Some(&Meaning::Range(range)) if arguments.is_empty() => return Some(range),
            Some(&Meaning::Type(ty)) if self.design.is_scalar(ty) && arguments.is_empty() => {
                return Some(Range {
                    kind: RangeKind::OfType(ty, 0),
                    ty,
                    is_reversed: false,
                    span,
                });
            }
            Some(&Meaning::Type(ty)) => {
                let is_open = self.design.is_array(ty) && !self.design.has_index_constraint(ty);
                self.require(
                    !is_open,
                    WRONG_KIND,
                    prefix.span,
                    "an unconstrained array type has no bounds",
                )?;
                (RangeKind::OfType(ty, dimension), ty)
            }
            _ => {
                let array = self.best_of(&self.prefix_readings(meanings), prefix)?;
                (RangeKind::OfArray(array, dimension), array.ty)
            }
        };
        for left in (0..=dimension).rev() {
            match self.design[ty].kind {
                TypeKind::Array { index, .. } if left == 0 => {
                    return Some(Range {
                        kind,
                        ty: index,
                        is_reversed: false,
                        span,
                    });
                }
                TypeKind::Array {
                    element,
                    dimensions: 2..,
                    ..
                } => ty = element,
                _ => break,
            }
        }
        self.fail(
            WRONG_KIND,
            prefix.span,
            if dimension == 0 {
                "expected an array or a scalar type"
            } else {
                "this has no such dimension"
            },
        )
    }

    /// The value of an integer that is written out, directly or as a constant.
    pub(super) fn plain_integer(&self, expression: Expr<'a>) -> Option<i64> {
        match expression.kind {
            ExprKind::Integer(value) => Some(value),
            ExprKind::Parenthesized(inner) | ExprKind::Qualify(inner) => self.plain_integer(inner),
            ExprKind::Object(item) => {
                let object = self.design.object(item)?;
                let is_constant =
                    object.class == Class::Constant && matches!(object.role, Role::Declared);
                self.plain_integer(object.value.filter(|_| is_constant)?)
            }
            _ => None,
        }
    }

    fn scalar_attribute(
        &mut self,
        attribute: ScalarAttribute,
        prefix: ast::Expr<'a>,
        arguments: Arguments<'a>,
        span: Span,
    ) -> Option<(ExprKind<'a>, TypeId)> {
        use ScalarAttribute::{Image, Pos, Val, Value};
        let (ty, standard) = (self.type_mark(prefix)?, self.design.standard);
        let applies = self.design.is_scalar(ty)
            && (matches!(attribute, Image | Value) || !self.design.is_real(ty));
        self.require(
            applies,
            WRONG_KIND,
            prefix.span,
            "this type does not have that attribute",
        )?;
        let [ast::Association { choices: [], value }] = *arguments else {
            return self.fail(TYPE_MISMATCH, span, "this attribute takes one argument");
        };
        let argument = match attribute {
            Value => self.expression(value, standard.string)?,
            Val => self.standalone(value)?,
            _ => self.expression(value, ty)?,
        };
        self.require(
            attribute != Val || self.design.is_integer(argument.ty),
            TYPE_MISMATCH,
            value.span,
            "expected an integer",
        )?;
        let result = match attribute {
            Image => standard.string,
            Pos => standard.universal_integer,
            _ => self.design.base(ty),
        };
        Some((ExprKind::Scalar(attribute, ty, argument), result))
    }

    fn signal_attribute(
        &mut self,
        attribute: SignalAttribute,
        prefix: Expr<'a>,
        arguments: &mut Arguments<'a>,
        span: Span,
    ) -> Option<(ExprKind<'a>, TypeId)> {
        use SignalAttribute::*;
        self.check_class(prefix, Class::Signal)?;
        let is_parameter = self
            .design
            .root(prefix)
            .is_some_and(|it| matches!(it.1.role, Role::Parameter(_)));
        self.require(
            !(is_parameter && attribute.is_signal()),
            WRONG_KIND,
            span,
            "a signal parameter does not have this attribute",
        )?;
        let standard = self.design.standard;
        let delay = match attribute {
            Delayed | Stable | Quiet => self
                .attribute_arguments(arguments, &[standard.time], 0, span)?
                .first()
                .copied(),
            _ => None,
        };
        let ty = match attribute {
            Event | Active | Driving | Stable | Quiet => standard.boolean,
            LastEvent | LastActive => standard.time,
            LastValue | DrivingValue | Delayed => prefix.ty,
            Transaction => standard.bit,
        };
        Some((ExprKind::Signal(attribute, prefix, delay), ty))
    }

    fn analog_attribute(
        &mut self,
        attribute: AnalogAttribute,
        prefix: Expr<'a>,
        arguments: &mut Arguments<'a>,
        span: Span,
    ) -> Option<(ExprKind<'a>, TypeId)> {
        use AnalogAttribute::*;
        let class = match attribute {
            Reference | Contribution => Class::Terminal,
            Ramp => Class::Signal,
            Slew if self.design.class_of(prefix) == Some(Class::Signal) => Class::Signal,
            _ => Class::Quantity,
        };
        self.check_class(prefix, class)?;
        self.require(
            class != Class::Signal || self.is_floating(prefix.ty),
            TYPE_MISMATCH,
            prefix.span,
            "expected a real signal",
        )?;
        let standard = self.design.standard;
        let (real, vector) = (standard.real, standard.real_vector);
        let (types, least): (&[TypeId], usize) = match attribute {
            Dot | Integ | Reference | Contribution => (&[], 0),
            Delayed => (&[real], 0),
            Above => (&[prefix.ty], 1),
            Ramp | Slew => (&[real, real], 0),
            Ltf => (&[vector, vector], 2),
            Zoh => (&[real, real], 1),
            Ztf => (&[vector, vector, real, real], 3),
        };
        let arguments = if types.is_empty() {
            &[]
        } else {
            self.attribute_arguments(arguments, types, least, span)?
        };
        let ty = match attribute {
            Above => standard.boolean,
            Reference | Contribution => self.branch_type(prefix.ty, attribute == Contribution)?,
            _ => prefix.ty,
        };
        Some((ExprKind::Analog(attribute, prefix, arguments), ty))
    }

    fn attribute_arguments(
        &mut self,
        arguments: &mut Arguments<'a>,
        types: &[TypeId],
        least: usize,
        span: Span,
    ) -> Option<&'a [Expr<'a>]> {
        let arguments = std::mem::take(arguments);
        if !(least..=types.len()).contains(&arguments.len())
            || arguments.iter().any(|it| !it.choices.is_empty())
        {
            return self.fail(
                TYPE_MISMATCH,
                span,
                format!(
                    "this attribute takes {least} to {} positional arguments",
                    types.len()
                ),
            );
        }
        self.each(arguments.iter().zip(types), |this, (argument, &ty)| {
            this.expression(argument.value, ty)
        })
    }

    /// Whether every scalar in the type is real.
    pub(super) fn is_floating(&self, ty: TypeId) -> bool {
        !self
            .design
            .has_leaf(ty, &|leaf| !matches!(leaf, TypeKind::Real))
    }
}
