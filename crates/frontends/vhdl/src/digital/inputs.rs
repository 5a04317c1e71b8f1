//! The receiving side of a model: from messages to the values and events of its views.

use devsc_ir::{Block, Expr, LocalId, ReceiveArm, Statement, StatementKind, Type};
use indexmap::{IndexMap, IndexSet};

use super::memory::{receive_write, write_type};
use super::model::{Draft, Wire};
use super::net::{Piece, id_of};
use super::parts::{Part, part_value, scalars, type_of_part};
use super::{Aspect, NetId, Sender, Site, SourceKind, ViewId};
use crate::code::fold::{self, Fold};
use crate::code::{Owner, variables_of};
use crate::design::Guarding;
use crate::elaborator::{Elaborator, Lowered};

impl Elaborator<'_, '_, '_> {
    /// The variables, and all that their values are worked out from. Each view follows those it needs.
    pub(super) fn needed_views(&self, variables: &mut IndexSet<LocalId>) -> Vec<ViewId> {
        let (mut seen, mut ordered) = (IndexSet::new(), Vec::new());
        for id in variables.clone() {
            if let Owner::View(view, _) = self.program.variables[id].owner {
                self.need(view, variables, &mut seen, &mut ordered);
            }
        }
        ordered
    }

    fn need(
        &self,
        id: ViewId,
        variables: &mut IndexSet<LocalId>,
        seen: &mut IndexSet<ViewId>,
        ordered: &mut Vec<ViewId>,
    ) {
        if !seen.insert(id) {
            return;
        }
        let view = &self.digital.views[id];
        let (net, end) = (
            &self.digital.nets[view.site.net],
            view.site.offset + scalars(&view.ty),
        );
        let mut inner = net.remembers.clone();
        let sources = if net.is_derived {
            &net.sources[..]
        } else {
            &[]
        };
        for source in sources
            .iter()
            .filter(|it| it.offset < end && view.site.offset < it.offset + it.count)
        {
            let SourceKind::Formula(formula) = &source.kind else {
                continue;
            };
            for variable in variables_of(&[], [formula]) {
                variables.insert(variable);
                if let Owner::View(other, _) = self.program.variables[variable].owner {
                    inner.push(other);
                }
            }
        }
        inner
            .into_iter()
            .for_each(|other| self.need(other, variables, seen, ordered));
        ordered.push(id);
    }

    /// Declares the states and inputs for the views, and gives the code that takes in a bag.
    pub(super) fn receiver(&mut self, draft: &mut Draft, views: &[ViewId]) -> Lowered<Block> {
        let mut readers: IndexMap<(NetId, usize), Vec<ViewId>> = IndexMap::new();
        for &view in views {
            self.declare_view(draft, view)?;
            let (site, count) = (
                self.digital.views[view].site,
                scalars(&self.digital.views[view].ty),
            );
            for position in self.digital.nets[site.net].pieces_over(site.offset, count) {
                // A piece is worked out after all that any of its readers needs.
                let mut earlier = readers
                    .shift_remove(&(site.net, position))
                    .unwrap_or_default();
                earlier.push(view);
                readers.insert((site.net, position), earlier);
            }
        }
        let (mut arms, mut afterwards) = (Vec::new(), Vec::new());
        for ((net, position), views) in readers {
            afterwards.extend(self.receive_piece(draft, net, position, &views, &mut arms));
        }
        let receive = Some(Statement::new(StatementKind::Receive(arms)))
            .filter(|_| !draft.model.inputs.is_empty());
        Ok(receive.into_iter().chain(afterwards).collect())
    }

    fn declare_view(&mut self, draft: &mut Draft, view: ViewId) -> Lowered<()> {
        let value = self.aspect(view, Aspect::Value);
        draft.used.insert(id_of(&value));
        if self.kept(draft, view, Aspect::LastValue).is_some() && !value.ty.is_scalar() {
            draft.used.insert(id_of(&self.aspect(view, Aspect::Event)));
        }
        let name = draft.view_name(view);
        for (aspect, variable) in self.digital.views[view]
            .aspects
            .iter()
            .filter(|it| draft.used.contains(&id_of(&it.1)))
            .cloned()
            .collect::<Vec<_>>()
        {
            let name = if aspect == Aspect::Value {
                name.to_string()
            } else {
                format!("{name}'{aspect}")
            };
            draft.add_state(&variable, &name, Some(self.first_aspect(view, aspect)?));
            if matches!(aspect, Aspect::Event | Aspect::Active) {
                draft.flags.push(variable);
            }
        }
        Ok(())
    }

    fn kept(&self, draft: &Draft, view: ViewId, wanted: Aspect) -> Option<Expr> {
        let mut aspects = self.digital.views[view].aspects.iter();
        aspects
            .find(|it| it.0 == wanted && draft.used.contains(&id_of(&it.1)))
            .map(|it| it.1.clone())
    }

    /// Adds an arm for each feed of a piece, and gives what is left to do once the bag is read.
    fn receive_piece(
        &mut self,
        draft: &mut Draft,
        net: NetId,
        position: usize,
        views: &[ViewId],
        arms: &mut Vec<ReceiveArm>,
    ) -> Block {
        let (piece, name) = (
            self.digital.nets[net].pieces[position].clone(),
            draft.view_name(views[0]),
        );
        let mut arm = |this: &mut Self,
                       draft: &mut Draft,
                       wire,
                       ty: &Type,
                       body: &dyn Fn(&Self, &Draft, Expr) -> Block| {
            let message = this.local("message", ty.clone());
            let port = draft.add_input(&name, ty.clone(), wire);
            arms.push(ReceiveArm {
                port,
                value: id_of(&message),
                body: body(this, draft, message),
            });
        };
        let wire = |sender, is_switch| Wire {
            sender,
            net,
            piece: position,
            is_switch,
        };
        if piece.is_direct() {
            let sender = piece.feeds[0].sender;
            if matches!(sender, Sender::Driver(id) if self.digital.drivers[id].written.is_some()) {
                arm(
                    self,
                    draft,
                    wire(sender, false),
                    &write_type(&piece.ty),
                    &|this, draft, message| {
                        let [copy, has_event] =
                            [Aspect::Value, Aspect::Event].map(|it| this.kept(draft, views[0], it));
                        let note = has_event.into_iter().flat_map(|flag| draft.raise(flag));
                        copy.map(|copy| receive_write(copy, message))
                            .into_iter()
                            .chain(note)
                            .collect()
                    },
                );
                return Vec::new();
            }
            let is_change =
                matches!(sender, Sender::Driver(_)) && !self.digital.nets[net].sends_all;
            arm(
                self,
                draft,
                wire(sender, false),
                &piece.ty,
                &|this, draft, message| this.update(draft, views, &piece, &message, is_change),
            );
            return Vec::new();
        }
        let derives = variables_of(&[], [&piece.formula])
            .iter()
            .any(|&id| matches!(self.program.variables[id].owner, Owner::View(..)));
        if piece.feeds.is_empty() && !derives {
            return Vec::new();
        }
        let is_stale = self.local("stale", Type::Bool);
        for feed in &piece.feeds {
            let first = self.sent(Site { net, offset: 0 }, &piece, feed.sender, None);
            let copies = [
                (Some(&feed.value), first.clone().map(|it| it.0), false),
                (feed.is_on.as_ref(), first.map(|it| it.1), true),
            ];
            for (copy, first, is_switch) in copies {
                let Some(copy) = copy else { continue };
                draft.add_state(copy, &format!("{name}'source"), first);
                let keep = |_: &Self, _: &Draft, message| {
                    vec![
                        Statement::assign(copy.clone(), message),
                        Statement::assign(is_stale.clone(), Expr::bool(true)),
                    ]
                };
                arm(self, draft, wire(feed.sender, is_switch), &copy.ty, &keep);
            }
        }
        let value = self.local("resolved", piece.ty.clone());
        let mut steps = vec![Statement::assign(value.clone(), piece.formula.clone())];
        steps.extend(self.update(draft, views, &piece, &value, false));
        let switches: Option<Vec<Expr>> =
            piece.feeds.iter().map(|feed| feed.is_on.clone()).collect();
        let is_driven = match (self.digital.nets[net].guarding, switches) {
            (Some(Guarding::Register), Some(switches)) if !derives => fold::any(switches),
            _ => Expr::bool(true),
        };
        let is_due = if derives {
            self.has_news(draft, &piece).or(is_stale.clone())
        } else {
            is_stale.clone()
        };
        steps.push(Statement::assign(is_stale, Expr::bool(false)));
        vec![Statement::branch(
            is_due.and(is_driven).folded(),
            steps,
            Vec::new(),
        )]
    }

    /// Whether a piece that is worked out from views may have a new value.
    fn has_news(&self, draft: &Draft, piece: &Piece) -> Expr {
        let flag = |id: LocalId| match self.program.variables[id].owner {
            Owner::View(view, Aspect::Value) => self
                .kept(draft, view, Aspect::Event)
                .filter(|_| !self.digital.nets[self.digital.views[view].site.net].sends_all),
            _ => None,
        };
        variables_of(&[], [&piece.formula])
            .into_iter()
            .map(flag)
            .collect::<Option<Vec<Expr>>>()
            .map_or(Expr::bool(true), fold::any)
    }

    /// Gives each view its share of a piece's new value. `is_change` says that the value differs.
    fn update(
        &self,
        draft: &Draft,
        views: &[ViewId],
        piece: &Piece,
        value: &Expr,
        is_change: bool,
    ) -> Block {
        let mut steps = Vec::new();
        for &id in views {
            let (view, kept) = (&self.digital.views[id], |aspect| {
                self.kept(draft, id, aspect)
            });
            let Some(whole) = kept(Aspect::Value) else {
                continue;
            };
            let shared = view.site.offset.max(piece.offset)
                ..(view.site.offset + scalars(&view.ty)).min(piece.scalars().end);
            let ty = match shared == piece.scalars() {
                true if scalars(&view.ty) > shared.end - shared.start || view.ty == piece.ty => {
                    piece.ty.clone()
                }
                _ => type_of_part(
                    &view.ty,
                    shared.start - view.site.offset,
                    shared.end - shared.start,
                ),
            };
            let (part, new) = (
                Part::of(whole.clone(), shared.start - view.site.offset, &ty),
                part_value(value, shared.start - piece.offset, &ty),
            );
            let set =
                |aspect, value: Expr| kept(aspect).map(|place| Statement::assign(place, value));
            let remember = set(Aspect::LastValue, whole.clone()).map(|save| {
                match kept(Aspect::Event).filter(|_| !whole.ty.is_scalar()) {
                    Some(has_event) => Statement::branch(has_event, Vec::new(), vec![save]),
                    None => save,
                }
            });
            let raise = |aspect| kept(aspect).into_iter().flat_map(|flag| draft.raise(flag));
            let mut change: Block = remember.into_iter().chain(raise(Aspect::Event)).collect();
            change.extend(
                set(Aspect::LastEvent, Expr::now())
                    .into_iter()
                    .chain([part.assign(new.clone())]),
            );
            if change.len() == 1 || is_change && shared == piece.scalars() {
                steps.extend(change);
            } else {
                steps.push(Statement::branch(
                    part.value().differs_from(new),
                    change,
                    Vec::new(),
                ));
            }
            steps.extend(raise(Aspect::Active).chain(set(Aspect::LastActive, Expr::now())));
        }
        steps
    }
}
