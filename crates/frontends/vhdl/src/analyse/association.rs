//! Generic maps and port maps.

use devsc_diagnostics::Diagnostic;
use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{self, ExprKind as Syntax};

use super::Analyser;
use crate::codes::{DUPLICATE, MISPLACED, MISSING, UNKNOWN_NAME, WRONG_KIND};
use crate::design::{Association, Class, Expr, ExprKind, Interface, ItemId, Maps, Mode, Object};

/// The names that may be the formal: the first of `f(x)`, and then that of `x` if `f` converts it.
pub fn formal_names<'a>(formal: ast::Expr<'a>) -> impl Iterator<Item = &'a str> {
    fn first(mut name: ast::Expr<'_>) -> Option<&str> {
        loop {
            match name.kind {
                Syntax::Name(name) => return Some(name),
                Syntax::Select(prefix, _) | Syntax::Apply(prefix, _) => name = prefix,
                _ => return None,
            }
        }
    }
    let converted = match formal.kind {
        Syntax::Apply(_, [operand]) => first(operand.value),
        _ => None,
    };
    first(formal).into_iter().chain(converted)
}

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn check_association_order(&mut self, list: &[ast::Association<'a>]) -> Option<()> {
        let mut has_named = false;
        for association in list {
            let span = association.value.span;
            self.require(
                association.choices.len() < 2,
                MISPLACED,
                span,
                "an association has one formal",
            )?;
            self.require(
                !has_named || !association.choices.is_empty(),
                MISPLACED,
                span,
                "a positional association cannot follow a named one",
            )?;
            has_named |= !association.choices.is_empty();
        }
        Some(())
    }

    pub(super) fn maps(
        &mut self,
        interface: Interface<'a>,
        maps: ast::Maps<'a>,
    ) -> Option<Maps<'a>> {
        let (generics, ports) = (
            self.map(interface.generics, maps.generics),
            self.map(interface.ports, maps.ports),
        );
        Some(Maps {
            generics: generics?,
            ports: ports?,
        })
    }

    /// Maps that must give a value to every generic and input that has no default.
    pub(super) fn complete_maps(
        &mut self,
        interface: Interface<'a>,
        maps: ast::Maps<'a>,
        span: Span,
    ) -> Option<Maps<'a>> {
        let maps = self.maps(interface, maps)?;
        self.each(
            interface.generics.iter().chain(interface.ports),
            |this, &item| {
                let object = this.design.object(item)?;
                let is_given = maps
                    .generics
                    .iter()
                    .chain(maps.ports)
                    .any(|it| it.object == item && it.actual.is_some());
                let is_input = object.class != Class::Terminal
                    && object.mode().is_none_or(|mode| mode == Mode::In);
                if is_given || object.value.is_some() || !is_input {
                    return Some(());
                }
                let problem = Diagnostic::error(
                    MISSING,
                    span,
                    format!(
                        "`{}` has no default, so it must be associated",
                        this.design[item].name
                    ),
                );
                this.report(problem.also(this.design[item].span, "declared here"))
            },
        )?;
        Some(maps)
    }

    fn map(
        &mut self,
        formals: &'a [ItemId],
        list: &'a [ast::Association<'a>],
    ) -> Option<&'a [Association<'a>]> {
        self.check_association_order(list)?;
        let map = self.each(list.iter().enumerate(), |this, (position, association)| {
            let span = association.value.span;
            let (object, formal, outward) = match (association.choices, formals.get(position)) {
                ([formal], _) => this.formal(formals, formal)?,
                (_, Some(&item)) => (
                    item,
                    this.node(ExprKind::Object(item), this.design.object(item)?.ty, span),
                    None,
                ),
                (_, None) => {
                    return this.fail(
                        MISPLACED,
                        span,
                        format!("there are only {} to associate", formals.len()),
                    );
                }
            };
            let actual = match association.value.kind {
                Syntax::Open => None,
                _ => Some(this.actual(
                    this.design.object(object)?,
                    formal,
                    outward,
                    association.value,
                )?),
            };
            Some(Association {
                object,
                formal,
                outward,
                actual,
            })
        })?;
        for (position, association) in map.iter().enumerate() {
            let is_whole = |it: &Association<'_>| matches!(it.formal.kind, ExprKind::Object(_));
            if map[..position].iter().any(|it| {
                it.object == association.object && (is_whole(it) || is_whole(association))
            }) {
                return self.fail(
                    DUPLICATE,
                    association.formal.span,
                    format!(
                        "`{}` is associated twice",
                        self.design[association.object].name
                    ),
                );
            }
        }
        Some(map)
    }

    /// The object, the part of it that is named, and the conversion around that.
    fn formal(
        &mut self,
        formals: &[ItemId],
        formal: ast::Expr<'a>,
    ) -> Option<(ItemId, Expr<'a>, Option<Expr<'a>>)> {
        let named = |name| {
            formals
                .iter()
                .copied()
                .find(|&item| self.design[item].name == name)
        };
        let Some(item) = formal_names(formal).find_map(named) else {
            let name = formal_names(formal).next().unwrap_or_default();
            let problem = Diagnostic::error(
                UNKNOWN_NAME,
                formal.span,
                format!("there is no `{name}` to associate"),
            );
            return self
                .report(problem.suggest(name, formals.iter().map(|&item| self.design[item].name)));
        };
        let place = self.inner(None, self.place.part);
        self.regions[place.region]
            .names
            .entry(self.design[item].name)
            .or_default()
            .push(item);
        let whole = self.at(place, |this| this.standalone(formal))?;
        let (name, outward) = match whole.kind {
            ExprKind::Convert(name) | ExprKind::Call(_, &[name]) => (name, Some(whole)),
            _ => (whole, None),
        };
        let is_formal = self.design.root(name).is_some_and(|root| root.0 == item);
        self.require(
            is_formal,
            WRONG_KIND,
            formal.span,
            "expected a formal, a part of one, or a conversion of one",
        )?;
        Some((item, name, outward))
    }

    fn actual(
        &mut self,
        object: Object<'a>,
        formal: Expr<'a>,
        outward: Option<Expr<'a>>,
        value: ast::Expr<'a>,
    ) -> Option<Expr<'a>> {
        let mode = object.mode().unwrap_or(Mode::In);
        self.require(
            outward.is_none() || mode != Mode::In,
            MISPLACED,
            formal.span,
            "an input cannot be converted on its way out",
        )?;
        let is_read_back =
            mode == Mode::InOut || mode == Mode::Linkage && self.fit(value, formal.ty).is_some();
        let actual = self.expression(
            value,
            outward.filter(|_| !is_read_back).unwrap_or(formal).ty,
        )?;
        match (object.class, mode) {
            (Class::Terminal, _) | (Class::Quantity, Mode::Out) => {
                self.check_class(actual, object.class)?
            }
            (Class::Signal, Mode::Linkage) | (_, Mode::In) => {}
            _ => {
                let signal = self
                    .design
                    .signal_in(actual)
                    .filter(|_| mode == Mode::InOut)
                    .unwrap_or(actual);
                self.check_target(signal, Class::Signal)?;
                let fits = self
                    .design
                    .same_type(outward.unwrap_or(formal).ty, signal.ty);
                self.require(
                    fits,
                    WRONG_KIND,
                    actual.span,
                    "an `inout` port needs a conversion each way",
                )?;
            }
        }
        Some(actual)
    }
}
