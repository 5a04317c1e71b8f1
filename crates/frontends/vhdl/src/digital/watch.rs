//! The value of a signal as an expression: before the run, or from the states of its drivers.

use devsc_diagnostics::Diagnostic;
use devsc_ir::{BinaryOperator, Expr, Type};

use super::net::{Piece, id_of};
use super::parts::{field_offsets, part_value, scalars};
use super::{Aspect, DriverId, Sender, Site, ViewId};
use crate::code::Owner;
use crate::code::fold::{self, Fold};
use crate::elaborator::{Elaborator, Lowered};

/// Gives a driver's value and whether it is on. Without one, the values are those before the run.
pub type Drivers<'d> = Option<&'d dyn Fn(DriverId) -> (Expr, Option<Expr>)>;

impl Elaborator<'_, '_, '_> {
    /// `None` if the value depends on more than the drivers.
    pub(super) fn net_value(&self, site: Site, ty: &Type, drivers: Drivers<'_>) -> Option<Expr> {
        let net = &self.digital.nets[site.net];
        if !net.remembers.is_empty() {
            return drivers.is_none().then(|| net.declared_value.clone());
        }
        let inner = |offset, ty: &Type| self.net_value(Site { offset, ..site }, ty, drivers);
        let pieces = &net.pieces[net.pieces_over(site.offset, scalars(ty))];
        match (pieces, ty) {
            ([], _) => Some(Expr::zero(ty.clone())),
            ([piece], _) if holds(&piece.ty, ty) => Some(part_value(
                &self.piece_value(site, piece, drivers)?,
                site.offset - piece.offset,
                ty,
            )),
            (_, Type::Array(element, _)) => {
                let (size, end) = (scalars(element), site.offset + scalars(ty));
                let (mut runs, mut start) = (Vec::new(), site.offset);
                while start < end {
                    let piece = &net.pieces[net.pieces_over(start, 1).start];
                    let run = ((piece.scalars().end.min(end) - start) / size).max(1);
                    runs.push(if run == 1 {
                        inner(start, element)?
                    } else {
                        inner(start, &Type::array((**element).clone(), run as u32))?
                    });
                    start += run * size;
                }
                Some(joined(runs, element, ty))
            }
            _ => {
                let fields = ty
                    .fields()
                    .iter()
                    .zip(field_offsets(ty))
                    .map(|(field, start)| inner(site.offset + start, &field.ty));
                Some(fold::composite(fields.collect::<Option<_>>()?, ty.clone()))
            }
        }
    }

    fn piece_value(&self, site: Site, piece: &Piece, drivers: Drivers<'_>) -> Option<Expr> {
        let mut is_known = true;
        let value = fold::substitute(piece.formula.clone(), |id| {
            let feed = piece.feeds.iter().find(|feed| {
                id_of(&feed.value) == id || feed.is_on.iter().any(|it| id_of(it) == id)
            });
            let value = match (feed, &self.program.variables[id].owner) {
                (Some(feed), _) => {
                    self.sent(site, piece, feed.sender, drivers)
                        .map(|(value, is_on)| {
                            if id_of(&feed.value) == id {
                                value
                            } else {
                                is_on
                            }
                        })
                }
                (None, &Owner::View(view, Aspect::Value)) => self.net_value(
                    self.digital.views[view].site,
                    &self.digital.views[view].ty,
                    drivers,
                ),
                _ if drivers.is_some() => None,
                (None, &Owner::View(view, aspect)) => Some(self.declared_value(view, aspect)),
                _ => Some(Expr::zero(self.program.variables[id].ty.clone())),
            };
            is_known &= value.is_some();
            value
        });
        is_known.then_some(value)
    }

    /// What a sender gives a piece, and whether it is on.
    pub(super) fn sent(
        &self,
        site: Site,
        piece: &Piece,
        sender: Sender,
        drivers: Drivers<'_>,
    ) -> Option<(Expr, Expr)> {
        let Sender::Driver(id) = sender else {
            return drivers.is_none().then(|| {
                (
                    self.digital.nets[site.net].declared_value.clone(),
                    Expr::bool(true),
                )
            });
        };
        let driver = &self.digital.drivers[id];
        let (value, is_on) =
            drivers.map_or_else(|| (driver.default.clone(), None), |states| states(id));
        Some((
            part_value(&value, piece.offset - driver.site.offset, &piece.ty),
            is_on.unwrap_or_else(|| Expr::bool(true)),
        ))
    }

    /// What a process sees of a view as it runs for the first time.
    pub(super) fn first_aspect(&self, view: ViewId, aspect: Aspect) -> Lowered<Expr> {
        let (site, ty) = (self.digital.views[view].site, &self.digital.views[view].ty);
        let Some(value) = self
            .net_value(site, ty, None)
            .filter(|_| matches!(aspect, Aspect::Value | Aspect::LastValue))
        else {
            return Ok(self.declared_value(view, aspect));
        };
        let value = devsc_interpreter::evaluate(&self.program.module, &value, &[]);
        value
            .map(|value| Expr::constant(value, ty.clone()))
            .map_err(|fault| Diagnostic::from(fault.at(self.digital.nets[site.net].span)))
    }
}

/// Whether a value of one type has a part or a slice of the other.
fn holds(whole: &Type, part: &Type) -> bool {
    whole == part
        || whole
            .element()
            .is_some_and(|element| part.element() == Some(element) || holds(element, part))
        || whole.fields().iter().any(|field| holds(&field.ty, part))
}

/// An array from its elements and its slices.
fn joined(runs: Vec<Expr>, element: &Type, ty: &Type) -> Expr {
    if runs.iter().all(|run| run.ty == *element) {
        return fold::composite(runs, ty.clone());
    }
    let list = Type::list(element.clone());
    let lists = runs.into_iter().map(|run| {
        if run.ty == *element {
            fold::composite(vec![run], list.clone())
        } else {
            run.to(list.clone())
        }
    });
    Expr::balanced(BinaryOperator::Concatenate, lists.collect())
        .map_or_else(|| Expr::zero(ty.clone()), |all| all.to(ty.clone()))
}
