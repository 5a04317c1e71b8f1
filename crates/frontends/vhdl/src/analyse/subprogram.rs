//! The declarations and bodies of subprograms.

use devsc_diagnostics::Diagnostic;
use devsc_vhdl_syntax::ast::{self, Ident};

use super::object::List;
use super::{Analyser, Part, Place};
use crate::codes::{TYPE_MISMATCH, WRONG_KIND};
use crate::design::{
    Implementation, ItemId, ItemKind, Parameter, Primitive, Subprogram, SubprogramBody, TypeKind,
};

/// How many operands an operator symbol may be declared with.
fn operand_counts(symbol: &str) -> &'static [usize] {
    match symbol {
        "abs" | "not" | "??" => &[1],
        "+" | "-" | "and" | "or" | "xor" | "nand" | "nor" | "xnor" => &[1, 2],
        "*" | "/" | "**" | "&" | "mod" | "rem" | "=" | "/=" | "<" | "<=" | ">" | ">=" => &[2],
        "sll" | "srl" | "sla" | "sra" | "rol" | "ror" | "?=" | "?/=" | "?<" | "?<=" | "?>"
        | "?>=" => &[2],
        _ => &[],
    }
}

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn subprogram(&mut self, syntax: ast::Subprogram<'a>) -> Option<()> {
        let name = syntax.name;
        let result = self
            .each(syntax.result, |this, mark| {
                let ty = this.type_mark(mark)?;
                this.require(
                    !matches!(this.design[ty].kind, TypeKind::File(_)),
                    WRONG_KIND,
                    mark.span,
                    "a function cannot return a file",
                )
                .map(|()| ty)
            })?
            .first()
            .copied();
        let place = self.inner(Some(name.text), Part::Subprogram);
        let list = if result.is_some() {
            List::FunctionParameters
        } else {
            List::ProcedureParameters
        };
        let items = self.at(place, |this| this.interface_list(syntax.parameters, list))?;
        let parameters = self.each(items, |this, &item| {
            let object = this.design.object(item)?;
            Some(Parameter {
                name: this.design[item].name,
                class: object.class,
                mode: object.mode()?,
                ty: object.ty,
                default: object.value,
            })
        })?;
        if !name
            .text
            .starts_with(|first: char| first.is_alphabetic() || first == '\\')
        {
            let fits = result.is_some()
                && operand_counts(name.text.trim_matches('"')).contains(&parameters.len());
            self.require(
                fits,
                WRONG_KIND,
                name.span,
                "no operator has this symbol and that many operands",
            )?;
        }
        let primitive =
            Primitive::named(name.text).filter(|_| self.place.is_built_in && syntax.body.is_none());
        let implementation = primitive.map_or(Implementation::Missing, Implementation::Primitive);
        let subprogram = Subprogram {
            parameters,
            result,
            is_impure: syntax.is_impure,
            implementation,
        };
        let Some(body) = syntax.body else {
            self.declare(name, ItemKind::Subprogram(subprogram));
            return Some(());
        };
        let item = self.declaration_of(name, subprogram)?;
        let pure = if result.is_some() && !syntax.is_impure {
            Some(place.region)
        } else {
            place.pure
        };
        let (declarations, statements) = self.at(
            Place {
                subprogram: Some(item),
                pure,
                ..place
            },
            |this| this.sequential_body(body),
        )?;
        let body = self.keep(SubprogramBody {
            parameters: items,
            declarations,
            statements,
        });
        if let ItemKind::Subprogram(subprogram) = &mut self.design.items[item].kind {
            subprogram.implementation = Implementation::Body(body);
        }
        Some(())
    }

    /// The earlier declaration that a body belongs to, or else a new one.
    fn declaration_of(&mut self, name: Ident<'a>, subprogram: Subprogram<'a>) -> Option<ItemId> {
        let item = self.add_item(name, ItemKind::Subprogram(subprogram));
        let earlier = self.declared_here(name.text).into_iter().find_map(|other| {
            let declared = self.design.subprogram(other)?;
            (matches!(declared.implementation, Implementation::Missing) && self.clash(other, item))
                .then_some((other, declared))
        });
        let Some((earlier, declared)) = earlier else {
            self.name_item(name, item);
            self.regions[self.place.region].declared.push(item);
            return Some(item);
        };
        let outline = |it: &Parameter<'a>| (it.name, it.class, it.mode, it.default.is_some());
        if !declared
            .parameters
            .iter()
            .map(outline)
            .eq(subprogram.parameters.iter().map(outline))
        {
            let problem = Diagnostic::error(
                TYPE_MISMATCH,
                name.span,
                "the parameters of this body differ from those of its declaration",
            );
            return self.report(problem.also(self.design[earlier].span, "declared here"));
        }
        Some(earlier)
    }
}
