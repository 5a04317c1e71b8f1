//! Elaborating declarations.

use std::rc::Rc;

use devsc_ir::{self as ir, Variable};

use super::{Binding, Frame, Owner, Setting, Shape, Val};
use crate::codes::{CONSTRAINT, MISSING, NOT_STATIC};
use crate::design::{Class, Expr, ItemId, ItemKind, Object, Role, TypeKind};
use crate::elaborator::{Elaborator, Lowered, error};

impl<'a> Elaborator<'a, '_, '_> {
    pub fn declare_all(&mut self, items: &[ItemId]) -> Lowered<()> {
        items.iter().try_for_each(|&item| self.declare(item))
    }

    pub fn declare(&mut self, item: ItemId) -> Lowered<()> {
        let declared = self.design[item];
        let outer = self.frame.span;
        if !declared.is_built_in {
            self.frame.span = declared.span;
        }
        let binding = match declared.kind {
            ItemKind::Object(object) => Some(self.object(item, object)?),
            ItemKind::Subprogram(_) => Some(Binding::Subprogram(self.scopes.current)),
            ItemKind::Type(ty) => self.declare_shape(ty).map(|_| None)?,
            ItemKind::Disconnection(signal, after) => {
                self.disconnection(signal, after).map(|()| None)?
            }
            _ => None,
        };
        self.frame.span = outer;
        binding
            .into_iter()
            .for_each(|binding| self.scopes.bind(item, binding));
        Ok(())
    }

    fn object(&mut self, item: ItemId, object: Object<'a>) -> Lowered<Binding> {
        let (name, span) = (self.design[item].name, self.design[item].span);
        if let TypeKind::Protected(_, items) = self.design[self.design.base(object.ty)].kind {
            let scope = self.scopes.inside(self.scopes.current);
            self.in_scope(scope, |this| this.declare_all(items))?;
            return Ok(Binding::Subprogram(scope));
        }
        let shape = self.shape(object.ty)?;
        let value = match (object.class, object.role, object.value) {
            (_, Role::Alias(target), _) => return self.alias(object, target, &shape),
            (Class::Signal, ..) => {
                return self
                    .declare_signal(item, object, shape)
                    .map(Binding::Signal);
            }
            (Class::Quantity, ..) => self.declare_quantity(item, object, shape)?,
            (Class::Terminal, role, _) => {
                self.declare_terminal(name, &shape, matches!(role, Role::Reference))?
            }
            (Class::Constant, _, None) => {
                return error(
                    MISSING,
                    span,
                    format!("`{name}` has no value; the file of its package body may be missing"),
                );
            }
            (Class::Constant, _, Some(value)) if self.frame.setting == Setting::Elaboration => {
                self.evaluate(value.span, true, |this| this.value_as(value, &shape))?
            }
            (Class::Constant, _, Some(value)) => {
                let value = self.folded_value(value, Some(&shape))?;
                Val::new(self.save(value.expr), value.shape)
            }
            _ if self.frame.setting == Setting::Elaboration => {
                self.shared_variable(item, object, shape)?
            }
            _ => {
                let ty = self.ir_type(&shape);
                let variable = Val::new(self.local(name, ty), shape);
                self.initialise(&variable, object)?;
                variable
            }
        };
        Ok(Binding::Value(value))
    }

    fn initialise(&mut self, variable: &Val, object: Object<'a>) -> Lowered<()> {
        let first = match object.value.filter(|_| object.class != Class::File) {
            Some(value) => self.value_as(value, &variable.shape)?.expr,
            None => self.default_value(&variable.shape)?,
        };
        self.assign(variable.expr.clone(), first);
        match (object.role, object.value) {
            (Role::File(kind), Some(name)) => self.open_file(variable.expr.clone(), name, kind),
            _ => Ok(()),
        }
    }

    /// A variable or a file outside all processes.
    fn shared_variable(
        &mut self,
        item: ItemId,
        object: Object<'a>,
        shape: Rc<Shape>,
    ) -> Lowered<Val> {
        let (declared, ty) = (self.design[item], self.ir_type(&shape));
        let variable = Val::new(
            self.variable(declared.name, ty, Owner::Shared(Rc::default())),
            shape,
        );
        let (frame, ()) = self
            .in_frame(Frame::new(Setting::Function, self.frame.span), |this| {
                this.initialise(&variable, object)
            })?;
        if let Some(Variable::Local(id)) = variable.expr.root() {
            // Standard output keeps no state that processes would need to share.
            let owner = if declared.is_built_in {
                Owner::Private
            } else {
                Owner::Shared
            };
            self.program.variables[id].owner = owner(Rc::new(frame.statements));
        }
        Ok(variable)
    }

    fn alias(
        &mut self,
        object: Object<'a>,
        target: Expr<'a>,
        shape: &Rc<Shape>,
    ) -> Lowered<Binding> {
        if object.class == Class::Signal {
            let Some(signal) = self.static_signal(target)? else {
                return error(NOT_STATIC, target.span, "an alias needs a static name");
            };
            return self
                .reshaped(signal, shape, target.span)
                .map(Binding::Signal);
        }
        let place = self.value(target)?;
        let place = if place.expr.root().is_some() {
            self.pinned(place)
        } else {
            self.reusable(place)
        };
        if !shape.is_array() {
            return Ok(Binding::Value(place));
        }
        let renamed = Val {
            shape: shape.completed(&place.shape),
            ..place.clone()
        };
        let lengths: [ir::Expr; 2] = [place.length(), renamed.length()];
        if let (Setting::Elaboration, true) = (self.frame.setting, lengths[0] != lengths[1]) {
            return error(
                CONSTRAINT,
                target.span,
                "the alias and its object differ in length",
            );
        }
        self.fail_if(
            super::fold::Fold::differs_from(lengths[0].clone(), lengths[1].clone()),
            "length_fault",
            lengths.into(),
        );
        Ok(Binding::Value(renamed))
    }
}
