//! Ports. Wherever it can, a port is only another name for its actual.

use std::rc::Rc;

use devsc_ir::Span;

use crate::code::{Binding, ScopeId, Shape, Val};
use crate::codes::{CONSTRAINT, MISSING, NOT_STATIC};
use crate::design::{Association, Class, Expr, ExprKind, ItemId, Mode, Object};
use crate::digital::parts::{part_value, type_of_part};
use crate::digital::{Signal, SourceKind};
use crate::elaborator::{Elaborator, Lowered, error};

/// A port that drives its actual directly.
pub struct Output {
    signal: Signal,
    /// How many sources the net had before the instance was elaborated.
    earlier_sources: usize,
    span: Span,
}

struct Port<'a, 'p> {
    item: ItemId,
    object: Object<'a>,
    mode: Mode,
    parts: &'p [&'a Association<'a>],
}

/// A conversion between array types changes no value.
fn behind_conversion<'a>(name: Expr<'a>) -> Expr<'a> {
    match name.kind {
        ExprKind::Convert(inner) | ExprKind::Qualify(inner) | ExprKind::Parenthesized(inner) => {
            behind_conversion(inner)
        }
        _ => name,
    }
}

impl<'a> Elaborator<'a, '_, '_> {
    pub(super) fn bind_port(
        &mut self,
        item: ItemId,
        map: &'a [Association<'a>],
        inner: ScopeId,
        is_named: bool,
    ) -> Lowered<Option<Output>> {
        let Some(object) = self.design.object(item) else {
            return Ok(None);
        };
        let parts: Vec<&Association<'a>> = map
            .iter()
            .filter(|it| it.object == item && it.actual.is_some())
            .collect();
        let mut shape = self.in_scope(inner, |this| this.shape(object.ty))?;
        let whole = parts
            .first()
            .filter(|it| matches!(it.formal.kind, ExprKind::Object(_)))
            .and_then(|it| it.actual);
        if whole.is_none() && !parts.is_empty() {
            shape = self.bounds_of_parts(&shape, &parts)?;
        }
        if object.class != Class::Signal {
            let value = self.analog_port(item, object, shape, &parts, inner, is_named)?;
            self.scopes.bind_in(inner, item, Binding::Value(value));
            return Ok(None);
        }
        let port = Port {
            item,
            object,
            mode: object.mode().unwrap_or(Mode::In),
            parts: &parts,
        };
        let actual = whole
            .map(|actual| self.static_signal(behind_conversion(actual)))
            .transpose()?
            .flatten();
        match (&actual, whole) {
            (Some(actual), _) => shape = shape.completed(&actual.shape),
            (None, Some(whole)) if !shape.is_constrained() => {
                shape = shape.completed(&self.formula(whole.span, |this| this.value(whole))?.shape)
            }
            _ => {}
        }
        let span = self.design[item].span;
        if !shape.is_constrained() && object.value.is_none() {
            return error(
                MISSING,
                span,
                "this port has no bounds, and nothing is connected that gives it any",
            );
        }
        let default = self.in_scope(inner, |this| this.first_value(object, &shape, span))?;
        let (signal, output) = match actual.filter(|actual| self.can_merge(&port, actual, &default))
        {
            Some(actual) => {
                let signal = Signal {
                    name: self.design[item].name.into(),
                    shape: default.shape,
                    default: default.expr,
                    ..actual
                };
                let earlier_sources = self.digital.nets[signal.drive.net].sources.len();
                (
                    signal.clone(),
                    (!matches!(port.mode, Mode::In | Mode::Linkage)).then_some(Output {
                        signal,
                        earlier_sources,
                        span,
                    }),
                )
            }
            None => (self.separate_port(&port, default)?, None),
        };
        self.digital
            .named
            .extend(is_named.then(|| (self.hierarchy.qualified(&signal.name), signal.clone())));
        self.scopes.bind_in(inner, item, Binding::Signal(signal));
        Ok(output)
    }

    fn can_merge(&self, port: &Port<'a, '_>, actual: &Signal, default: &Val) -> bool {
        let resolvers = default.shape.resolvers();
        // IEEE's resolution gives the same for all drivers at once as level by level.
        let is_associative = resolvers.iter().all(|&it| self.design[it].is_built_in)
            && resolvers == actual.shape.resolvers();
        let converts = port.parts[0]
            .outward
            .is_some_and(|it| !matches!(it.kind, ExprKind::Convert(_)));
        let resolves_alike =
            matches!(port.mode, Mode::In | Mode::Linkage) || resolvers.is_empty() || is_associative;
        actual.default.ty == default.expr.ty && !converts && resolves_alike
    }

    /// A port with a net of its own; an `inout` port has one for each direction.
    fn separate_port(&mut self, port: &Port<'a, '_>, default: Val) -> Lowered<Signal> {
        let (name, span) = (self.design[port.item].name, self.design[port.item].span);
        let driven = self.new_signal(name, default.clone(), span);
        self.digital.nets[driven.read.net].guarding = port.object.guarding;
        let read = match port.mode {
            Mode::InOut if !port.parts.is_empty() => {
                self.plain_signal(name, default.expr, span).read
            }
            _ => driven.read,
        };
        if matches!(port.mode, Mode::In | Mode::Linkage) {
            // What comes in is resolved already.
            self.digital.nets[read.net].shape =
                Shape::scalar(self.design.standard.universal_integer, None);
        }
        let scope = self.scopes.inside(self.scopes.current);
        self.scopes
            .bind_in(scope, port.item, Binding::Signal(driven.clone()));
        for (association, actual) in port.parts.iter().filter_map(|it| Some((it, it.actual?))) {
            let Some(formal) =
                self.in_scope(scope, |this| this.static_signal(association.formal))?
            else {
                return error(
                    NOT_STATIC,
                    association.formal.span,
                    "a formal needs a static name whose indices are in range",
                );
            };
            if matches!(port.mode, Mode::In | Mode::InOut) {
                let value = self.carried(actual, &formal.shape, actual.span)?;
                self.add_source(
                    crate::digital::Site {
                        net: read.net,
                        ..formal.read
                    },
                    formal.count(),
                    SourceKind::Formula(value),
                    actual.span,
                );
            }
            if matches!(port.mode, Mode::Out | Mode::InOut | Mode::Buffer) {
                let Some(target) =
                    self.static_signal(self.design.signal_in(actual).unwrap_or(actual))?
                else {
                    return error(
                        NOT_STATIC,
                        actual.span,
                        "a port needs a static name whose indices are in range",
                    );
                };
                let value = self.in_scope(scope, |this| {
                    this.carried(
                        association.outward.unwrap_or(association.formal),
                        &target.shape,
                        actual.span,
                    )
                })?;
                self.add_source(
                    target.drive,
                    target.count(),
                    SourceKind::Formula(value),
                    actual.span,
                );
            }
        }
        Ok(Signal { read, ..driven })
    }

    /// What one side of an association gives the other.
    fn carried(
        &mut self,
        value: Expr<'a>,
        wanted: &Rc<Shape>,
        span: Span,
    ) -> Lowered<devsc_ir::Expr> {
        let formula = self.formula(span, |this| {
            let value = this.hinted(value, Some(wanted))?;
            let lengths = [&value.shape, wanted].map(|it| {
                it.bounds()
                    .filter(|_| it.is_array())
                    .and_then(|it| it.length().as_constant()?.as_int())
            });
            if let [Some(actual), Some(needed)] = lengths
                && actual != needed
            {
                return error(
                    CONSTRAINT,
                    span,
                    format!(
                        "one side of this association has {actual} elements, and the other {needed}"
                    ),
                );
            }
            this.conform(value, wanted)
        })?;
        Ok(formula.expr)
    }

    /// Where nothing inside drives a port, its default value is a source of the actual.
    pub(super) fn close_output(
        &mut self,
        Output {
            signal,
            earlier_sources,
            span,
        }: Output,
    ) {
        let (start, end) = (signal.drive.offset, signal.drive.offset + signal.count());
        let sources = &self.digital.nets[signal.drive.net].sources[earlier_sources..];
        let mut driven: Vec<(u64, u64)> = sources
            .iter()
            .map(|it| (it.offset, it.offset + it.count))
            .chain([(end, end)])
            .collect();
        driven.sort_unstable();
        let mut next = start;
        for (from, to) in driven {
            while next < from.min(end) {
                let count = longest_part(&signal.default.ty, next - start, from.min(end) - next);
                let value = part_value(
                    &signal.default,
                    next - start,
                    &type_of_part(&signal.default.ty, next - start, count),
                );
                self.add_source(
                    crate::digital::Site {
                        offset: next,
                        ..signal.drive
                    },
                    count,
                    SourceKind::Formula(value),
                    span,
                );
                next += count;
            }
            next = next.max(to);
        }
    }
}

/// How many scalars from an offset on, and no more than `most`, make up one part or slice.
fn longest_part(ty: &devsc_ir::Type, offset: u64, most: u64) -> u64 {
    use crate::digital::parts::{child_at, scalars};
    match child_at(ty, offset) {
        _ if offset == 0 && scalars(ty) <= most => scalars(ty),
        Some((_, start, child))
            if start == offset && ty.element().is_some() && scalars(child) <= most =>
        {
            most.min(scalars(ty) - offset) / scalars(child) * scalars(child)
        }
        Some((_, start, child)) => longest_part(child, offset - start, most),
        None => 1,
    }
}
