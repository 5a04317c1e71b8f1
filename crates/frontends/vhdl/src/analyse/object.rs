//! The declarations of objects, generics, ports and parameters.

use devsc_vhdl_syntax::ast::{self, BranchAspect};

use super::call::class_name;
use super::{Analyser, Part};
use crate::codes::{MISPLACED, MISSING, TYPE_MISMATCH, WRONG_KIND};
use crate::design::{
    Class, ExprKind, Guarding, Interface, ItemId, ItemKind, Mode, Object, Role, TypeKind,
};

/// The kinds of interface list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum List {
    Generics,
    Ports,
    FunctionParameters,
    ProcedureParameters,
}

impl<'a> Analyser<'a, '_, '_> {
    /// Checks what all objects have in common.
    fn object(
        &mut self,
        syntax: ast::Object<'a>,
        class: Class,
        role: Role<'a>,
    ) -> Option<Object<'a>> {
        let ty = self.subtype_or_subnature(syntax.subtype, class == Class::Terminal)?;
        let is_file = matches!(self.design[ty].kind, TypeKind::File(_));
        let suits = match class {
            Class::Constant | Class::Signal => self.is_plain_data(ty),
            Class::Variable => !is_file,
            Class::File => is_file,
            Class::Quantity => self.is_floating(ty),
            Class::Terminal => true,
        };
        let span = syntax.subtype.mark.span;
        if !suits {
            return self.fail(
                TYPE_MISMATCH,
                span,
                format!(
                    "a {} cannot be of the type `{}`",
                    class_name(class),
                    self.type_name(ty)
                ),
            );
        }
        if matches!(
            (self.design[ty].kind, role),
            (TypeKind::Protected(..), Role::Parameter(_))
        ) {
            return self.unsupported(span, "parameters of protected types");
        }
        if syntax.guarding.is_some() {
            self.require(
                class == Class::Signal && self.design.is_resolved(ty),
                WRONG_KIND,
                span,
                "only a resolved signal can be a `bus` or a `register`",
            )?;
        }
        let value = match (class, role) {
            (_, Role::File(_)) => self.optional(syntax.value, self.design.standard.string)?,
            (Class::File | Class::Terminal, _) if syntax.value.is_some() => {
                return self.fail(MISPLACED, span, "this object cannot have a value");
            }
            _ => self.optional(syntax.value, ty)?,
        };
        Some(Object {
            class,
            role,
            ty,
            guarding: syntax.guarding,
            value,
        })
    }

    pub(super) fn objects(&mut self, syntax: ast::Object<'a>, role: Role<'a>) -> Option<()> {
        let (class, span) = (syntax.class?, syntax.subtype.mark.span);
        self.require(
            syntax.mode.is_none(),
            MISPLACED,
            span,
            "only a port or a parameter has a mode",
        )?;
        let object = self.object(syntax, class, role)?;
        if class == Class::Constant {
            self.require(
                object.value.is_some() || self.place.part == Part::Package,
                MISSING,
                span,
                "this constant needs a value",
            )?;
        } else if !self.design.is_constrained(object.ty) {
            return self.fail(
                MISSING,
                span,
                format!(
                    "a {} of the type `{}` needs bounds",
                    class_name(class),
                    self.type_name(object.ty)
                ),
            );
        }
        for &name in syntax.names {
            let is_deferred = |it: Object<'_>| {
                it.class == Class::Constant
                    && it.value.is_none()
                    && self.design.same_type(it.ty, object.ty)
            };
            let deferred = self
                .declared_here(name.text)
                .into_iter()
                .find(|&item| self.design.object(item).is_some_and(is_deferred));
            match deferred
                .filter(|_| class == Class::Constant && self.place.part == Part::PackageBody)
            {
                Some(item) => self.design.items[item].kind = ItemKind::Object(object),
                None => drop(self.declare(name, ItemKind::Object(object))),
            }
        }
        Some(())
    }

    pub(super) fn files_declaration(
        &mut self,
        syntax: ast::Object<'a>,
        open_kind: Option<ast::Expr<'a>>,
    ) -> Option<()> {
        let (kind_type, span) = (
            self.design.standard.file_open_kind,
            syntax.subtype.mark.span,
        );
        let open_kind = match syntax.mode {
            None => self.optional(open_kind, kind_type)?,
            // VHDL-87 says `is in` and `is out`.
            Some(mode @ (Mode::In | Mode::Out)) => Some(self.node(
                ExprKind::Integer((mode == Mode::Out).into()),
                kind_type,
                span,
            )),
            Some(_) => return self.fail(MISPLACED, span, "a file is either read or written"),
        };
        let object = self.object(syntax, Class::File, Role::File(open_kind))?;
        for &name in syntax.names {
            self.declare(name, ItemKind::Object(object));
        }
        Some(())
    }

    pub(super) fn branch_quantities(
        &mut self,
        aspects: [BranchAspect<'a>; 2],
        plus: ast::Expr<'a>,
        minus: Option<ast::Expr<'a>>,
    ) -> Option<()> {
        let plus = self.named(plus, Class::Terminal)?;
        let minus = self
            .each(minus, |this, it| this.named(it, Class::Terminal))?
            .first()
            .copied();
        let is_scalar =
            |ty: crate::design::TypeId| matches!(self.design[ty].kind, TypeKind::Nature(_));
        let nature = minus.filter(|_| is_scalar(plus.ty)).unwrap_or(plus).ty;
        for terminal in [plus, minus.unwrap_or(plus)] {
            let is_foreign = |leaf: TypeKind<'_>| !matches!((leaf, self.design[terminal.ty].kind), (TypeKind::Nature(a), TypeKind::Nature(b)) if a == b);
            let fits = self.design.same_type(terminal.ty, nature)
                || !self.design.has_leaf(nature, &is_foreign);
            self.require(
                fits,
                TYPE_MISMATCH,
                terminal.span,
                "the two terminals of a branch must be of one nature",
            )?;
        }
        for (aspect, is_through) in aspects.into_iter().zip([false, true]) {
            let ty = self.branch_type(nature, is_through)?;
            let value = self.optional(aspect.value, ty)?;
            let object = Object {
                value,
                ..Object::new(
                    Class::Quantity,
                    Role::Branch {
                        is_through,
                        plus,
                        minus,
                    },
                    ty,
                )
            };
            for &name in aspect.names {
                self.declare(name, ItemKind::Object(object));
            }
        }
        Some(())
    }

    pub(super) fn interface(&mut self, interface: ast::Interface<'a>) -> Option<Interface<'a>> {
        let generics = self.interface_list(interface.generics, List::Generics);
        let ports = self.interface_list(interface.ports, List::Ports);
        Some(Interface {
            generics: generics?,
            ports: ports?,
        })
    }

    pub(super) fn interface_list(
        &mut self,
        objects: &'a [ast::Object<'a>],
        list: List,
    ) -> Option<&'a [ItemId]> {
        let groups = self.each(objects, |this, &syntax| {
            let Some(object) = this.interface_object(syntax, list) else {
                this.declare_faulty(syntax.names);
                return None;
            };
            this.each(syntax.names, |this, &name| {
                Some(this.declare(name, ItemKind::Object(object)))
            })
        })?;
        Some(self.list(&groups.concat()))
    }

    fn interface_object(&mut self, syntax: ast::Object<'a>, list: List) -> Option<Object<'a>> {
        use Class::*;
        let (mode, span) = (syntax.mode.unwrap_or(Mode::In), syntax.names[0].span);
        let (implied, role, classes): (Class, Role<'a>, &[Class]) = match list {
            List::Generics => (Constant, Role::Generic, &[Constant]),
            List::Ports => (Signal, Role::Port(mode), &[Signal, Quantity, Terminal]),
            List::FunctionParameters => {
                (Constant, Role::Parameter(mode), &[Constant, Signal, File])
            }
            List::ProcedureParameters => (
                if mode == Mode::In { Constant } else { Variable },
                Role::Parameter(mode),
                &[Constant, Signal, Variable, File],
            ),
        };
        let class = syntax.class.unwrap_or(implied);
        self.require(
            classes.contains(&class),
            MISPLACED,
            span,
            &format!("a {} cannot stand in this list", class_name(class)),
        )?;
        let allows_mode = match (class, list) {
            (File | Terminal, _) => syntax.mode.is_none(),
            (Constant, _) | (_, List::FunctionParameters) => mode == Mode::In,
            (Quantity, _) => matches!(mode, Mode::In | Mode::Out),
            (_, List::Ports) => true,
            _ => !matches!(mode, Mode::Buffer | Mode::Linkage),
        };
        self.require(
            allows_mode,
            MISPLACED,
            span,
            &format!("this {} cannot have that mode", class_name(class)),
        )?;
        let allows_guarding = syntax
            .guarding
            .is_none_or(|it| it == Guarding::Bus && list == List::Ports);
        self.require(
            allows_guarding,
            MISPLACED,
            span,
            "only a port can be a `bus` here",
        )?;
        let allows_default =
            mode != Mode::Linkage && (list == List::Ports || class != Signal && mode == Mode::In);
        self.require(
            syntax.value.is_none() || allows_default,
            MISPLACED,
            span,
            "this cannot have a default value",
        )?;
        self.object(syntax, class, role)
    }
}
