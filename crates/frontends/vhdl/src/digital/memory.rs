//! Memories: large array signals that are written an element at a time. Only the elements that change
//! are compared, sent and copied, so a write costs the same whatever the size.

use devsc_ir::{Block, Builtin, Expr, ExprKind, Field, ListEdit, OutputId, Statement, Type};

use super::driver::Future;
use super::net::id_of;
use super::parts::{Part, scalars};
use super::{Aspect, DriverId, Sender};
use crate::code::fold::{self, Fold};
use crate::elaborator::Elaborator;

/// A smaller array is copied whole faster than its changes are listed.
const LEAST_SCALARS: u64 = 512;

/// The message about one element.
pub fn write_type(memory: &Type) -> Type {
    let element = memory.element().cloned().unwrap_or(Type::Bool);
    let fields = [("offset", Type::Int), ("value", element)].map(|(name, ty)| Field {
        name: name.into(),
        ty,
    });
    Type::record("memory_write", fields.into())
}

fn length(list: &Expr) -> Expr {
    fold::builtin(Builtin::Length, [list.clone()])
}

/// Takes a message into a reader's copy.
pub fn receive_write(copy: Expr, message: Expr) -> Statement {
    Statement::assign(copy.index(message.clone().field(0)), message.field(1))
}

impl Elaborator<'_, '_, '_> {
    /// Picks the nets that have one driver without delays, and that are read only as a whole.
    pub(super) fn find_memories(&mut self) {
        let mut is_read_otherwise = vec![false; self.digital.nets.len()];
        for view in &self.digital.views {
            let is_plain = view
                .aspects
                .iter()
                .all(|it| matches!(it.0, Aspect::Value | Aspect::Event));
            is_read_otherwise[view.site.net.index()] |=
                !is_plain || view.ty != self.digital.nets[view.site.net].ty;
        }
        for id in self
            .digital
            .nets
            .indices()
            .filter(|id| !is_read_otherwise[id.index()])
        {
            let net = &self.digital.nets[id];
            let [piece] = &net.pieces[..] else { continue };
            let is_large = piece.ty == net.ty
                && net.ty.element().is_some()
                && scalars(&net.ty) >= LEAST_SCALARS;
            let Some(Sender::Driver(driver)) = piece.feeds.first().map(|feed| feed.sender) else {
                continue;
            };
            let is_delta = matches!(self.digital.drivers[driver].future, Future::Delta { .. });
            if is_large
                && is_delta
                && piece.is_direct()
                && net.tap.is_none()
                && !net.sends_all
                && self.digital.drivers[driver].is_indexed
            {
                self.digital.drivers[driver].written =
                    Some(self.local("written", Type::list(Type::Int)));
            }
        }
    }

    /// Lists the elements that an assignment to a part of the memory touches.
    pub(super) fn note_write(&mut self, written: Expr, part: &Part) -> Statement {
        let push = |offset| Statement::edit(written.clone(), ListEdit::Push(offset));
        let mut place = &part.expr;
        while let Some(whole) = place.operands().first() {
            if let (ExprKind::Variable(_), [_, offset]) = (&whole.kind, place.operands()) {
                return push(offset.clone());
            }
            place = whole;
        }
        let offset = self.local("k", Type::Int);
        Statement::count(
            id_of(&offset),
            Expr::int(0),
            length(place),
            vec![push(offset)],
        )
    }

    /// For a memory's driver: the code that sends its changes, and the code that makes them present.
    pub(super) fn memory_steps(&mut self, driver: DriverId, port: OutputId) -> Option<[Block; 2]> {
        let position = self.local("k", Type::Int);
        let driver = &self.digital.drivers[driver];
        let (Future::Delta { next, is_pending }, Some(written)) = (&driver.future, &driver.written)
        else {
            return None;
        };
        let offset = written.clone().index(position.clone());
        let [new, old] = [next, &driver.current].map(|memory| memory.clone().index(offset.clone()));
        let each =
            |step| Statement::count(id_of(&position), Expr::int(0), length(written), vec![step]);
        let send = Statement::send(
            port,
            fold::composite(vec![offset, new.clone()], write_type(&next.ty)),
        );
        let commit = vec![
            each(Statement::assign(old.clone(), new.clone())),
            Statement::edit(
                written.clone(),
                ListEdit::Resize {
                    length: Expr::int(0),
                },
            ),
            Statement::assign(is_pending.clone(), Expr::bool(false)),
        ];
        Some([
            vec![each(Statement::branch(
                new.differs_from(old),
                vec![send],
                Vec::new(),
            ))],
            commit,
        ])
    }
}
