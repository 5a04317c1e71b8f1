//! Protected types.

use devsc_vhdl_syntax::ast::{Declaration, Ident};

use super::{Analyser, Part};
use crate::codes::UNKNOWN_NAME;
use crate::design::{Implementation, ItemId, ItemKind, RegionId, Subprogram, TypeKind};

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn protected_type(
        &mut self,
        name: Ident<'a>,
        methods: &'a [Declaration<'a>],
    ) -> (Ident<'a>, ItemKind<'a>) {
        let place = self.inner(Some(name.text), Part::Protected);
        let methods = self.at(place, |this| this.declarations(methods));
        (
            name,
            ItemKind::Type(self.new_type(name.text, TypeKind::Protected(place.region, methods))),
        )
    }

    pub(super) fn protected_body(
        &mut self,
        name: Ident<'a>,
        body: &'a [Declaration<'a>],
    ) -> Option<()> {
        let declared = self.declared_here(name.text).into_iter().find_map(|item| {
            let ItemKind::Type(ty) = self.design[item].kind else {
                return None;
            };
            let TypeKind::Protected(region, methods) = self.design[ty].kind else {
                return None;
            };
            Some((ty, region, methods))
        });
        let (ty, region, methods) = declared.or_else(|| {
            self.fail(
                UNKNOWN_NAME,
                name.span,
                "no protected type of this name is declared here",
            )
        })?;
        // The body sees what the package body around it has declared, and its own methods.
        let place = self.inner(Some(name.text), Part::Subprogram);
        self.regions[place.region].names = self.regions[region].names.clone();
        let items = self.at(place, |this| this.declarations(body));
        self.check_completed(region);
        self.design.types[ty].kind =
            TypeKind::Protected(region, self.list(&[methods, items].concat()));
        Some(())
    }

    /// The methods of this name, each as a subprogram that belongs to one variable.
    pub(super) fn methods(
        &mut self,
        variable: ItemId,
        region: RegionId,
        name: Ident<'a>,
    ) -> Option<Vec<ItemId>> {
        let declared = self.declared_in(region, name.text);
        self.require(
            !declared.is_empty(),
            UNKNOWN_NAME,
            name.span,
            "the protected type has no such method",
        )?;
        let bound = |method| {
            let implementation = Implementation::Method { variable, method };
            let subprogram = Subprogram {
                implementation,
                ..self.design.subprogram(method)?
            };
            Some(self.add_item(name, ItemKind::Subprogram(subprogram)))
        };
        declared.into_iter().map(bound).collect()
    }
}
