//! Declaring, naming and reading signals.

use std::rc::Rc;

use devsc_ir::{self as ir, Builtin, Name, Span, Time, Type};

use super::parts::{Part, child_at, field_offsets, part_value, scalars};
use super::{Aspect, Net, Signal, Site, Source, SourceKind, View, ViewId};
use crate::code::fold::{self, Fold};
use crate::code::{Binding, Form, Owner, Setting, Shape, Val};
use crate::codes::CONSTRAINT;
use crate::design::{
    AnalogAttribute, Class, Expr, ExprKind, ItemId, Mode, Object, Role, SignalAttribute, TypeId,
};
use crate::elaborator::{Elaborator, Lowered, error};

impl Signal {
    pub fn count(&self) -> u64 {
        scalars(&self.default.ty)
    }

    fn value(&self) -> Val {
        Val::new(self.default.clone(), Rc::clone(&self.shape))
    }

    fn part(&self, offset: u64, default: &Val) -> Signal {
        let [read, drive] = [self.read, self.drive].map(|site| Site {
            offset: site.offset + offset,
            ..site
        });
        Signal {
            name: self.name.clone(),
            read,
            drive,
            shape: Rc::clone(&default.shape),
            default: default.whole(),
        }
    }

    fn element_offset(&self, position: &ir::Expr) -> Option<u64> {
        Some(u64::try_from(position.known_int()?).ok()? * scalars(self.default.ty.element()?))
    }
}

impl<'a> Elaborator<'a, '_, '_> {
    pub fn new_signal(&mut self, name: &str, first: Val, span: Span) -> Signal {
        let net = self.digital.nets.push(Net {
            name: self.hierarchy.qualified(name),
            shape: Rc::clone(&first.shape),
            ty: first.expr.ty.clone(),
            declared_value: first.expr.clone(),
            sources: Vec::new(),
            is_derived: false,
            guarding: None,
            tap: None,
            sends_all: false,
            remembers: Vec::new(),
            span,
            pieces: Vec::new(),
        });
        let site = Site { net, offset: 0 };
        Signal {
            name: name.into(),
            read: site,
            drive: site,
            shape: first.shape,
            default: first.expr,
        }
    }

    /// A signal that no declaration stands behind, so that nothing checks or resolves its values.
    pub fn plain_signal(&mut self, name: &str, first: ir::Expr, span: Span) -> Signal {
        self.new_signal(
            name,
            Val::new(
                first,
                Shape::scalar(self.design.standard.universal_integer, None),
            ),
            span,
        )
    }

    pub fn add_source(&mut self, site: Site, count: u64, kind: SourceKind, span: Span) {
        if count > 0 {
            let net = &mut self.digital.nets[site.net];
            net.is_derived |=
                matches!(&kind, SourceKind::Formula(it) if it.as_constant().is_none());
            net.sources.push(Source {
                offset: site.offset,
                count,
                kind,
                span,
            });
        }
    }

    pub fn first_value(
        &mut self,
        object: Object<'a>,
        shape: &Rc<Shape>,
        span: Span,
    ) -> Lowered<Val> {
        self.evaluate(span, true, |this| match object.value {
            Some(value) => this.value_as(value, shape),
            None => Ok(Val::new(this.default_value(shape)?, Rc::clone(shape))),
        })
    }

    pub fn declare_signal(
        &mut self,
        item: ItemId,
        object: Object<'a>,
        shape: Rc<Shape>,
    ) -> Lowered<Signal> {
        let declared = self.design[item];
        let first = self.first_value(object, &shape, declared.span)?;
        let signal = self.new_signal(declared.name, first, declared.span);
        self.digital.nets[signal.read.net].guarding = object.guarding;
        if let (Role::Guard, Some(condition)) = (object.role, object.value) {
            let formula = self.formula(condition.span, |this| this.value(condition))?;
            self.add_source(
                signal.read,
                1,
                SourceKind::Formula(formula.expr),
                condition.span,
            );
        } else if declared.is_built_in {
            self.drive_domain(&signal)?;
        } else {
            self.digital
                .named
                .push((self.hierarchy.qualified(declared.name), signal.clone()));
        }
        Ok(signal)
    }

    /// An expression that can be worked out wherever the signals in it are received.
    pub fn formula(
        &mut self,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Lowered<Val>,
    ) -> Lowered<Val> {
        let formula = self.pure(Setting::Function, span, lower)?;
        let is_foreign = |id: ir::LocalId| {
            !matches!(
                self.program.variables[id].owner,
                Owner::View(..) | Owner::Now
            )
        };
        if crate::code::variables_of(&[], [&formula.expr])
            .into_iter()
            .any(is_foreign)
        {
            return error(
                crate::codes::NOT_STATIC,
                span,
                "only signals and constants can stand here",
            );
        }
        Ok(formula)
    }

    /// `None` unless this is the name of a signal whose indices are known and in range.
    pub fn static_signal(&mut self, name: Expr<'a>) -> Lowered<Option<Signal>> {
        if self.design.class_of(name) != Some(Class::Signal) {
            return Ok(None);
        }
        let prefix = match name.kind {
            ExprKind::Object(item) => {
                return Ok(if let Binding::Signal(signal) = self.binding(item)? {
                    Some(signal)
                } else {
                    None
                });
            }
            ExprKind::Signal(attribute, prefix, delay) => {
                return self
                    .implicit_signal(attribute, prefix, delay, name.span)
                    .map(Some);
            }
            ExprKind::Analog(AnalogAttribute::Above, quantity, &[level]) => {
                return self.above(quantity, level, name.span).map(Some);
            }
            ExprKind::Index(prefix, _)
            | ExprKind::Slice(prefix, _)
            | ExprKind::Field(prefix, _) => prefix,
            _ => return Ok(None),
        };
        let Some(whole) = self.static_signal(prefix)? else {
            return Ok(None);
        };
        let (checks, found) = self.apart(|this| {
            Ok(match name.kind {
                ExprKind::Index(_, index) => {
                    let index = this.folded_value(index, None)?;
                    let offset = whole.element_offset(
                        &whole
                            .value()
                            .bounds()
                            .offset_of(index.expr.clone().position()),
                    );
                    offset.map(|offset| (offset, this.index(&whole.value(), index)))
                }
                ExprKind::Slice(_, range) => {
                    let bounds = this.range(range)?;
                    let slice = this.slice(whole.value(), bounds);
                    slice
                        .start
                        .as_ref()
                        .and_then(|start| whole.element_offset(start))
                        .map(|offset| (offset, slice))
                }
                ExprKind::Field(_, position) => field_offsets(&whole.default.ty)
                    .nth(position)
                    .map(|offset| (offset, whole.value().field(position))),
                _ => None,
            })
        })?;
        Ok(found
            .filter(|(_, part)| checks.is_empty() && part.is_constant())
            .map(|(offset, part)| whole.part(offset, &part)))
    }

    /// The same signal under the bounds of another subtype.
    pub fn reshaped(&mut self, signal: Signal, wanted: &Rc<Shape>, span: Span) -> Lowered<Signal> {
        let shape = wanted.completed(&signal.shape);
        let ty = self.ir_type(&shape);
        if ty != signal.default.ty {
            return error(
                CONSTRAINT,
                span,
                format!(
                    "this signal has {} elements, but {} are needed",
                    signal.count(),
                    scalars(&ty)
                ),
            );
        }
        Ok(Signal { shape, ..signal })
    }

    /// What must be read or driven to reach a part: a resolved composite is never split.
    pub(super) fn indivisible(&self, site: Site, wanted: &Type) -> (Site, Type) {
        let net = &self.digital.nets[site.net];
        let (mut shape, mut ty, mut start) = (&net.shape, &net.ty, 0);
        while let Some((position, offset, child)) = child_at(ty, site.offset - start) {
            if shape.resolver.is_some() && ty != wanted {
                return (
                    Site {
                        offset: start,
                        ..site
                    },
                    ty.clone(),
                );
            }
            if ty == wanted || scalars(child) < scalars(wanted) {
                break;
            }
            shape = match &shape.form {
                Form::Array(_, element) => element,
                Form::Record(fields) => &fields[position as usize],
                Form::Scalar(_) => break,
            };
            (ty, start) = (child, start + offset);
        }
        (site, wanted.clone())
    }

    pub fn view(&mut self, signal: &Signal) -> ViewId {
        let (site, ty) = self.indivisible(signal.read, &signal.default.ty);
        let digital = &mut self.digital;
        let view = *digital
            .view_ids
            .entry((site, ty.clone()))
            .or_insert_with(|| {
                digital.views.push(View {
                    site,
                    ty,
                    aspects: Vec::new(),
                })
            });
        digital
            .open
            .names
            .entry(view)
            .or_insert_with(|| signal.name.clone());
        view
    }

    pub fn aspect(&mut self, view: ViewId, aspect: Aspect) -> ir::Expr {
        let View { site, ty, aspects } = &self.digital.views[view];
        if let Some(known) = aspects.iter().find(|it| it.0 == aspect) {
            return known.1.clone();
        }
        let net = &mut self.digital.nets[site.net];
        net.sends_all |= matches!(aspect, Aspect::Active | Aspect::LastActive);
        let ty = match aspect {
            Aspect::Value | Aspect::LastValue => ty.clone(),
            Aspect::Event | Aspect::Active => Type::Bool,
            Aspect::LastEvent | Aspect::LastActive => Type::Time,
        };
        let name: Name = net.name.rsplit('.').next().unwrap_or_default().into();
        let variable = self.variable(name, ty, Owner::View(view, aspect));
        self.digital.views[view]
            .aspects
            .push((aspect, variable.clone()));
        variable
    }

    /// What an aspect is before any process has run, were no source to say otherwise.
    pub fn declared_value(&self, view: ViewId, aspect: Aspect) -> ir::Expr {
        let View { site, ty, .. } = &self.digital.views[view];
        match aspect {
            Aspect::Value | Aspect::LastValue => {
                part_value(&self.digital.nets[site.net].declared_value, site.offset, ty)
            }
            Aspect::Event | Aspect::Active => ir::Expr::bool(false),
            Aspect::LastEvent | Aspect::LastActive => {
                ir::Expr::time(Time::ZERO - Time::FEMTOSECOND)
            }
        }
    }

    fn read_aspect(&mut self, signal: &Signal, aspect: Aspect) -> Val {
        if signal.count() == 0 {
            return signal.value();
        }
        let view = self.view(signal);
        let offset = signal.read.offset - self.digital.views[view].site.offset;
        let Part { expr, start, .. } =
            Part::of(self.aspect(view, aspect), offset, &signal.default.ty);
        Val {
            expr,
            start,
            shape: Rc::clone(&signal.shape),
        }
    }

    pub fn read_signal(&mut self, signal: &Signal) -> Lowered<Val> {
        match self.domain_in_equation(signal) {
            Some(domain) => Ok(Val::new(domain, Rc::clone(&signal.shape))),
            None => Ok(self.read_aspect(signal, Aspect::Value)),
        }
    }

    /// Notes that a signal is passed to a subprogram, which counts as reading it.
    pub fn touch(&mut self, signal: &Signal, mode: Mode) -> Lowered<()> {
        if mode != Mode::Out && signal.count() > 0 {
            let view = self.view(signal);
            self.digital.open.passed.push(view);
        }
        Ok(())
    }

    /// The longest static prefix of a signal's name.
    pub fn static_prefix(&mut self, mut name: Expr<'a>) -> Lowered<Signal> {
        loop {
            name = match (self.static_signal(name)?, name.kind) {
                (Some(signal), _) => return Ok(signal),
                (
                    None,
                    ExprKind::Index(prefix, _)
                    | ExprKind::Slice(prefix, _)
                    | ExprKind::Field(prefix, _),
                ) => prefix,
                _ => return error(crate::codes::WRONG_KIND, name.span, "expected a signal"),
            };
        }
    }

    pub fn signal_attribute(
        &mut self,
        attribute: SignalAttribute,
        name: Expr<'a>,
        ty: TypeId,
    ) -> Lowered<Val> {
        let signal = self.static_prefix(name)?;
        let mut aspect = |aspect| {
            let view = self.view(&signal);
            self.aspect(view, aspect)
        };
        let expr = match attribute {
            SignalAttribute::LastValue => {
                return self.name(name, |this, signal| {
                    Ok(this.read_aspect(signal, Aspect::LastValue))
                });
            }
            SignalAttribute::DrivingValue => return self.name(name, Self::target),
            SignalAttribute::Driving => self.is_driving(&signal),
            SignalAttribute::Active => aspect(Aspect::Active),
            SignalAttribute::LastEvent | SignalAttribute::LastActive => {
                let last = aspect(if attribute == SignalAttribute::LastEvent {
                    Aspect::LastEvent
                } else {
                    Aspect::LastActive
                });
                let since =
                    fold::builtin(Builtin::ToFemtoseconds, [ir::Expr::now() - last.clone()]);
                fold::choose(
                    last.below(ir::Expr::time(Time::ZERO)),
                    ir::Expr::int(i64::MAX),
                    since,
                )
            }
            _ => {
                let has_event = aspect(Aspect::Event);
                if self.static_signal(name)?.is_some() {
                    has_event
                } else {
                    let before = self
                        .signal_attribute(SignalAttribute::LastValue, name, ty)?
                        .whole();
                    has_event.and(before.differs_from(self.value(name)?.whole()))
                }
            }
        };
        Ok(Val::new(expr, self.open_shape(ty)?))
    }

    /// `rising_edge` or `falling_edge` of a `bit`, a `boolean` or a `std_ulogic`.
    pub fn edge(&mut self, name: Expr<'a>, is_rising: bool) -> Lowered<ir::Expr> {
        let boolean = self.design.standard.boolean;
        let has_event = self
            .signal_attribute(SignalAttribute::Event, name, boolean)?
            .expr;
        let now = self.scalar(name)?.position();
        if self.design.literals(name.ty).len() == 2 {
            return Ok(has_event.and(now.is(ir::Expr::int(is_rising.into()))));
        }
        // '0' and 'L' stand at 2 and 6, '1' and 'H' at 3 and 7.
        let level = |position: ir::Expr, is_high: bool| {
            (position & ir::Expr::int(0b1011)).is(ir::Expr::int(2 + i64::from(is_high)))
        };
        let before = self
            .signal_attribute(SignalAttribute::LastValue, name, boolean)?
            .expr
            .position();
        Ok(has_event
            .and(level(now, is_rising))
            .and(level(before, !is_rising)))
    }
}
