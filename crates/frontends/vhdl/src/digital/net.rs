//! Cutting nets into the pieces that travel as messages, and working out the value of each.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use devsc_diagnostics::Diagnostic;
use devsc_ir::{BinaryOperator, Builtin, Expr, IndexVec, LocalId, Type};

use super::parts::{field_offsets, part_value, scalars};
use super::{Net, NetId, Sender, SourceKind, ViewId};
use crate::code::fold::{self, Fold};
use crate::code::{Argument, Bounds, Form, Setting, Shape, Val};
use crate::codes::{CONSTRAINT, UNRESOLVED};
use crate::elaborator::{Elaborator, Lowered, error};

/// With more processes than this reading only parts of a net, each part travels on its own, so that
/// they do not wake for each other's changes.
const MOST_PARTIAL_READERS: usize = 4;

/// Scalars of a net that have the same sources.
#[derive(Clone)]
pub struct Piece {
    pub offset: u64,
    pub ty: Type,
    pub feeds: Vec<Feed>,
    /// Its value, from the variables of its feeds and from views.
    pub formula: Expr,
}

/// A sender of a piece, and the variables that stand for what it has sent last.
#[derive(Clone)]
pub struct Feed {
    pub sender: Sender,
    pub value: Expr,
    pub is_on: Option<Expr>,
}

impl Piece {
    pub fn scalars(&self) -> Range<u64> {
        self.offset..self.offset + scalars(&self.ty)
    }

    /// Whether its value is simply what its one sender sends.
    pub fn is_direct(&self) -> bool {
        matches!(&self.feeds[..], [only] if only.value == self.formula)
    }
}

impl Net {
    /// The positions of the pieces that hold any of these scalars.
    pub(super) fn pieces_over(&self, offset: u64, count: u64) -> Range<usize> {
        let first = self
            .pieces
            .partition_point(|piece| piece.scalars().end <= offset);
        first
            ..self
                .pieces
                .partition_point(|piece| piece.offset < offset + count)
                .max(first)
    }
}

pub fn id_of(variable: &Expr) -> LocalId {
    match variable.root() {
        Some(devsc_ir::Variable::Local(id)) => id,
        _ => LocalId::new(0),
    }
}

/// Splits a value at the cuts. Each piece is as deep inside it as it can be.
fn split(
    shape: &Rc<Shape>,
    ty: &Type,
    offset: u64,
    cuts: &BTreeSet<u64>,
    found: &mut Vec<(u64, Type, Rc<Shape>)>,
) {
    let (count, end) = (scalars(ty), offset + scalars(ty));
    if count == 0 {
        return;
    }
    let is_cut = cuts
        .range(offset + 1..)
        .next()
        .is_some_and(|&cut| cut < end);
    match ty {
        _ if shape.resolver.is_some() => found.push((offset, ty.clone(), Rc::clone(shape))),
        Type::Record(record)
            if is_cut || record.fields.iter().any(|it| scalars(&it.ty) == count) =>
        {
            for ((position, field), start) in
                record.fields.iter().enumerate().zip(field_offsets(ty))
            {
                // A net that is never resolved has no shape for its parts.
                let shape = shape.fields().get(position).unwrap_or(shape);
                split(shape, &field.ty, offset + start, cuts, found);
            }
        }
        Type::Array(element, _) => {
            let (size, mut start) = (scalars(element), offset);
            while start < end {
                let next_cut = cuts
                    .range(start + 1..)
                    .next()
                    .map_or(end, |&cut| cut.min(end));
                let run = ((next_cut - start) / size).max(1);
                match run {
                    1 => split(&shape.element(), element, start, cuts, found),
                    _ => found.push((
                        start,
                        Type::array((**element).clone(), run as u32),
                        shape.bounded(Bounds::counted(Expr::int(run as i64))),
                    )),
                }
                start += run * size;
            }
        }
        _ => found.push((offset, ty.clone(), Rc::clone(shape))),
    }
}

fn is_resolved(shape: &Shape) -> bool {
    shape.resolver.is_some()
        || match &shape.form {
            Form::Scalar(_) => false,
            Form::Array(_, element) => is_resolved(element),
            Form::Record(fields) => fields.iter().all(|field| is_resolved(field)),
        }
}

impl Elaborator<'_, '_, '_> {
    /// `read` has the views of each process.
    pub(super) fn cut_nets(&mut self, read: &[Vec<ViewId>]) {
        let mut cuts: IndexVec<NetId, (BTreeSet<u64>, usize)> = self
            .digital
            .nets
            .iter()
            .map(|_| Default::default())
            .collect();
        for views in read {
            let mut partly_read = BTreeSet::new();
            for view in views
                .iter()
                .map(|&view| &self.digital.views[view])
                .filter(|it| scalars(&it.ty) < scalars(&self.digital.nets[it.site.net].ty))
            {
                cuts[view.site.net]
                    .0
                    .extend([view.site.offset, view.site.offset + scalars(&view.ty)]);
                partly_read.insert(view.site.net);
            }
            partly_read.into_iter().for_each(|net| cuts[net].1 += 1);
        }
        for (net, (mut cuts, readers)) in cuts.into_iter_enumerated() {
            if readers <= MOST_PARTIAL_READERS && !self.digital.nets[net].sends_all {
                cuts.clear();
            }
            cuts.extend(
                self.digital.nets[net]
                    .sources
                    .iter()
                    .flat_map(|it| [it.offset, it.offset + it.count]),
            );
            let pieces = self.cut_net(net, &cuts);
            self.digital.nets[net].pieces = self.context.accept(pieces).unwrap_or_default();
        }
    }

    fn cut_net(&mut self, id: NetId, cuts: &BTreeSet<u64>) -> Lowered<Vec<Piece>> {
        let net = &self.digital.nets[id];
        let mut places = Vec::new();
        let comes_whole = net
            .sources
            .iter()
            .any(|it| matches!(it.kind, SourceKind::Sender(Sender::TopInput(_))));
        if net.tap.is_some() || comes_whole {
            places.push((0, net.ty.clone(), Rc::clone(&net.shape)));
        } else {
            split(&net.shape, &net.ty, 0, cuts, &mut places);
        }
        let mut sources = vec![Vec::new(); places.len()];
        for (position, source) in net.sources.iter().enumerate() {
            let first = places.partition_point(|it| it.0 + scalars(&it.1) <= source.offset);
            let last = places.partition_point(|it| it.0 < source.offset + source.count);
            if places[first..last].iter().any(|it| {
                it.0 < source.offset || it.0 + scalars(&it.1) > source.offset + source.count
            }) {
                return error(
                    CONSTRAINT,
                    source.span,
                    format!(
                        "`{}` is resolved as a whole, so each source must drive all of it",
                        net.name
                    ),
                );
            }
            sources[first..last]
                .iter_mut()
                .for_each(|list| list.push(position));
        }
        self.each(
            places.into_iter().zip(sources),
            |this, ((offset, ty, shape), sources)| this.piece(id, offset, ty, &shape, &sources),
        )
    }

    fn piece(
        &mut self,
        id: NetId,
        offset: u64,
        ty: Type,
        shape: &Rc<Shape>,
        sources: &[usize],
    ) -> Lowered<Piece> {
        let net = &self.digital.nets[id];
        if let ([first, second, ..], false) = (sources, is_resolved(shape)) {
            let problem = Diagnostic::error(
                UNRESOLVED,
                net.span,
                format!(
                    "`{}` has several sources, but its type is not resolved",
                    net.name
                ),
            );
            return Err(problem
                .also(net.sources[*first].span, "one is here")
                .also(net.sources[*second].span, "another is here"));
        }
        let (span, declared) = (net.span, part_value(&net.declared_value, offset, &ty));
        let (mut feeds, mut inputs) = (Vec::new(), Vec::new());
        for &position in sources {
            let source = &self.digital.nets[id].sources[position];
            inputs.push(match source.kind.clone() {
                SourceKind::Formula(formula) => (part_value(&formula, offset - source.offset, &ty), None),
                SourceKind::Sender(sender) => {
                    let can_be_off = matches!(sender, Sender::Driver(driver) if self.digital.drivers[driver].is_on.is_some());
                    let (value, is_on) = (self.local("source", ty.clone()), can_be_off.then(|| self.local("is_on", Type::Bool)));
                    feeds.push(Feed { sender, value: value.clone(), is_on: is_on.clone() });
                    (value, is_on)
                }
            });
        }
        // IEEE's function gives a lone driver's value back.
        let is_plain = shape
            .resolvers()
            .iter()
            .all(|&function| self.design[function].is_built_in);
        let formula = match &inputs[..] {
            [] => declared,
            [(only, None)] if is_plain => only.clone(),
            _ => {
                self.pure(Setting::Function, span, |this| {
                    Ok(Val::new(this.resolve(shape, &inputs)?, Rc::clone(shape)))
                })?
                .expr
            }
        };
        Ok(Piece {
            offset,
            ty,
            feeds,
            formula,
        })
    }

    /// Each source comes with whether it is on, if it can be off.
    fn resolve(&mut self, shape: &Rc<Shape>, sources: &[(Expr, Option<Expr>)]) -> Lowered<Expr> {
        let ty = sources[0].0.ty.clone();
        let parts = |part: &dyn Fn(Expr) -> Expr| {
            sources
                .iter()
                .map(|it| (part(it.0.clone()), it.1.clone()))
                .collect::<Vec<_>>()
        };
        let (function, scope) = match (shape.resolver, &shape.form) {
            (Some(resolver), _) => resolver,
            (None, Form::Array(Some(bounds), element)) => {
                let element_type = self.ir_type(element);
                return self.tabulate(element_type, bounds.length(), |this, at| {
                    this.resolve(element, &parts(&|it| it.element(at.clone())))
                });
            }
            (None, Form::Record(fields)) => {
                let fields = self.each(fields.iter().enumerate(), |this, (at, field)| {
                    this.resolve(field, &parts(&|it| fold::field(it, at)))
                })?;
                return Ok(fold::composite(fields, ty));
            }
            (None, _) => return Ok(sources[0].0.clone()),
        };
        let list = Type::list(ty.clone());
        let mut values = fold::composite(
            sources.iter().map(|it| it.0.clone()).collect(),
            Type::array(ty, sources.len() as u32),
        );
        if sources.iter().any(|it| it.1.is_some()) {
            let connected = sources.iter().map(|(value, is_on)| {
                fold::choose(
                    is_on.clone().unwrap_or_else(|| Expr::bool(true)),
                    fold::composite(vec![value.clone()], list.clone()),
                    Expr::zero(list.clone()),
                )
            });
            values = self.save(
                Expr::balanced(BinaryOperator::Concatenate, connected.collect()).unwrap_or(values),
            );
        }
        let array = self
            .design
            .subprogram(function)
            .map(|it| it.parameters[0].ty)
            .unwrap_or_default();
        let (formal, bounds) = (
            self.in_scope(scope, |this| this.shape(array))?,
            self.natural_bounds(array, fold::builtin(Builtin::Length, [values.clone()]))?,
        );
        let drivers = Val::new(
            values,
            formal.array(Some(bounds), formal.element().completed(shape)),
        );
        let result = self.invoke(
            function,
            scope,
            vec![Argument::Value(formal, drivers)],
            self.frame.span,
        )?;
        result.map_or_else(
            || Ok(sources[0].0.clone()),
            |result| Ok(self.conform(result, shape)?.expr),
        )
    }
}
