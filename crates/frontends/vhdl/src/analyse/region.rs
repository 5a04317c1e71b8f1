//! Declarative regions, and what is visible in them.

use devsc_diagnostics::Diagnostic;
use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{self, Ident};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::configuration::Specification;
use super::{Analyser, Part, Place};
use crate::codes::{AMBIGUOUS, DUPLICATE, UNKNOWN_NAME, WRONG_KIND};
use crate::design::{Implementation, Item, ItemId, ItemKind, RegionId, TypeId};
use crate::library;

#[derive(Default)]
pub struct Region<'a> {
    pub parent: Option<RegionId>,
    /// It is one region with its parent, as an architecture is with its entity.
    pub extends_parent: bool,
    /// In a configuration: the region whose names are visible besides those of the block.
    pub fallback: Option<RegionId>,
    /// The first part of an expanded name into this region.
    pub owner: Option<&'a str>,
    pub names: FxHashMap<&'a str, SmallVec<[ItemId; 2]>>,
    pub uses: Vec<Use<'a>>,
    /// What must be elaborated, in order.
    pub declared: Vec<ItemId>,
    pub specifications: Vec<Specification<'a>>,
}

#[derive(Clone, Copy)]
pub enum Use<'a> {
    Region(RegionId),
    Item(&'a str, ItemId),
    Library(&'a str),
}

impl<'a> Analyser<'a, '_, '_> {
    /// A place in a new region inside the present one.
    pub(super) fn inner(&mut self, owner: Option<&'a str>, part: Part) -> Place {
        let parent = Some(self.place.region);
        let region = self.regions.push(Region {
            parent,
            owner,
            ..Region::default()
        });
        Place {
            region,
            part,
            ..self.place
        }
    }

    pub(super) fn enclosing(&self) -> impl Iterator<Item = RegionId> + use<> {
        let mut found = SmallVec::<[RegionId; 8]>::new();
        let mut starts = SmallVec::<[RegionId; 2]>::from_slice(&[self.place.region]);
        while let Some(start) = starts.pop() {
            for region in std::iter::successors(Some(start), |&it| self.regions[it].parent) {
                found.push(region);
                starts.extend(self.regions[region].fallback);
            }
        }
        found.into_iter()
    }

    /// Adds an item that no name stands for yet.
    pub(super) fn add_item(&mut self, name: Ident<'a>, kind: ItemKind<'a>) -> ItemId {
        self.design.items.push(Item {
            name: name.text,
            kind,
            span: name.span,
            region: self.place.region,
            is_in_package: self.place.is_in_package(),
            is_built_in: self.place.is_built_in,
        })
    }

    pub(super) fn declare(&mut self, name: Ident<'a>, kind: ItemKind<'a>) -> ItemId {
        let item = self.add_item(name, kind);
        self.name_item(name, item);
        self.regions[self.place.region].declared.push(item);
        item
    }

    /// Makes a name stand for an item in the present region.
    pub(super) fn name_item(&mut self, name: Ident<'a>, item: ItemId) {
        let clashes = |&other: &ItemId| {
            other != item
                && !self.is_implicit(other)
                && !self.is_implicit(item)
                && self.clash(other, item)
        };
        if let Some(earlier) = self.declared_here(name.text).into_iter().find(clashes) {
            let problem = Diagnostic::error(
                DUPLICATE,
                name.span,
                format!("`{}` is declared twice", name.text),
            );
            self.context
                .report(problem.also(self.design[earlier].span, "first declared here"));
            return;
        }
        self.regions[self.place.region]
            .names
            .entry(name.text)
            .or_default()
            .push(item);
    }

    pub(super) fn declared_here(&self, name: &str) -> Vec<ItemId> {
        self.declared_in(self.place.region, name)
    }

    pub(super) fn declared_in(&self, region: RegionId, name: &str) -> Vec<ItemId> {
        let region = &self.regions[region];
        let mut found = region
            .names
            .get(name)
            .map_or_else(Vec::new, |items| items.to_vec());
        if let Some(parent) = region.parent.filter(|_| region.extends_parent) {
            found.extend(self.declared_in(parent, name));
        }
        found
    }

    pub(super) fn is_implicit(&self, item: ItemId) -> bool {
        self.design
            .subprogram(item)
            .is_some_and(|it| matches!(it.implementation, Implementation::Implicit(_)))
    }

    fn is_overloadable(&self, item: ItemId) -> bool {
        matches!(
            self.design[item].kind,
            ItemKind::Subprogram(_) | ItemKind::Literal(..)
        )
    }

    /// The subtypes of the parameters and of the result.
    pub(super) fn profile(&self, item: ItemId) -> Option<(Vec<TypeId>, Option<TypeId>)> {
        match self.design[item].kind {
            ItemKind::Literal(ty, _) => Some((Vec::new(), Some(ty))),
            ItemKind::Subprogram(it) => {
                Some((it.parameters.iter().map(|it| it.ty).collect(), it.result))
            }
            _ => None,
        }
    }

    pub(super) fn has_profile(
        &self,
        item: ItemId,
        parameters: &[TypeId],
        result: Option<TypeId>,
    ) -> bool {
        let base = |ty: &TypeId| self.design.base(*ty);
        self.profile(item).is_some_and(|own| {
            own.0.iter().map(base).eq(parameters.iter().map(base))
                && own.1.as_ref().map(base) == result.as_ref().map(base)
        })
    }

    pub(super) fn are_homographs(&self, a: ItemId, b: ItemId) -> bool {
        match self.profile(b) {
            Some((parameters, result)) if self.is_overloadable(a) => {
                self.has_profile(a, &parameters, result)
            }
            _ => true,
        }
    }

    /// VHDL-93 has `std_logic_vector` as a type of its own, so overloads may differ in just that.
    pub(super) fn clash(&self, a: ItemId, b: ItemId) -> bool {
        let unresolved = |item: ItemId| -> Vec<bool> {
            let (parameters, result) = self.profile(item).unwrap_or_default();
            parameters
                .into_iter()
                .chain(result)
                .map(|ty| self.type_name(ty) == "std_ulogic_vector")
                .collect()
        };
        let both_overload = self.is_overloadable(a) && self.is_overloadable(b);
        self.are_homographs(a, b) && !(both_overload && unresolved(a) != unresolved(b))
    }

    /// The items that a name may stand for, the innermost first.
    pub(super) fn visible(&mut self, name: &'a str) -> Vec<ItemId> {
        let mut found: Vec<ItemId> = Vec::new();
        for region in self.enclosing() {
            for &item in self.regions[region].names.get(name).into_iter().flatten() {
                match self.is_overloadable(item) {
                    true => found.push(item),
                    false if found.is_empty() => return vec![item],
                    false => return found,
                }
            }
        }
        let mut used = self.used(name);
        let best = used
            .iter()
            .filter(|&&item| !self.is_overloadable(item))
            .map(|&item| self.rank(item))
            .max();
        used.retain(|&item| best.is_none_or(|best| self.rank(item) >= best));
        if !found.is_empty() || used.iter().any(|&item| self.is_overloadable(item)) {
            used.retain(|&item| self.is_overloadable(item));
        }
        found.extend(used);
        if self.enclosing().all(|region| region != self.standard) {
            // Later standards have added to STANDARD, so its names give way to all others.
            let overloads = found.iter().all(|&item| self.is_overloadable(item));
            let mut standard = self.declared_in(self.standard, name);
            standard.retain(|item| {
                !found.contains(item)
                    && (found.is_empty() || overloads && self.is_overloadable(*item))
            });
            found.extend(standard);
        }
        found
    }

    fn used(&mut self, name: &'a str) -> Vec<ItemId> {
        let (mut found, mut libraries) = (Vec::new(), Vec::new());
        for used in self
            .enclosing()
            .flat_map(|region| &self.regions[region].uses)
        {
            match *used {
                Use::Region(region) if region == self.standard => {}
                Use::Region(region) => {
                    found.extend(self.regions[region].names.get(name).into_iter().flatten())
                }
                Use::Item(alias, item) if alias == name => found.push(item),
                Use::Item(..) => {}
                Use::Library(library) => libraries.push(library),
            }
        }
        if found.is_empty() {
            found.extend(
                libraries
                    .into_iter()
                    .find_map(|library| self.primary_unit(library, name)),
            );
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    pub(super) fn look_up(&mut self, name: &'a str, span: Span) -> Option<Vec<ItemId>> {
        let found = self.visible(name);
        match found[..] {
            [] => self.unknown(name, span),
            [first, second, ..] if !self.is_overloadable(first) => {
                let problem =
                    Diagnostic::error(AMBIGUOUS, span, format!("two packages declare `{name}`"))
                        .also(self.design[first].span, "one is here")
                        .also(self.design[second].span, "the other is here")
                        .help("drop one `use` clause, or write `library.package.name`");
                self.report(problem)
            }
            _ => Some(found),
        }
    }

    fn unknown<T>(&mut self, name: &str, span: Span) -> Option<T> {
        let mut regions: Vec<RegionId> = self.enclosing().chain([self.standard]).collect();
        for used in self
            .enclosing()
            .flat_map(|region| &self.regions[region].uses)
        {
            if let Use::Region(region) = *used {
                regions.push(region);
            }
        }
        let known = regions
            .iter()
            .flat_map(|&region| self.regions[region].names.keys());
        let problem = Diagnostic::error(UNKNOWN_NAME, span, format!("`{name}` is not declared"));
        let problem = match library::home_of(name) {
            Some(package) => problem.help(format!(
                "add `library ieee; use ieee.{package}.all;` before this unit"
            )),
            None => problem.suggest(name, known),
        };
        self.report(problem)
    }

    pub(super) fn use_clause(&mut self, name: ast::Expr<'a>) -> Option<()> {
        let (prefix, suffix) = match name.kind {
            ast::ExprKind::All(prefix) => (prefix, None),
            ast::ExprKind::Select(prefix, suffix) => (prefix, Some(suffix)),
            _ => {
                return self.fail(
                    WRONG_KIND,
                    name.span,
                    "a `use` clause names `library.package.all` or the like",
                );
            }
        };
        let holder = self.item(prefix)?;
        let uses = match (self.design[holder].kind, suffix) {
            (ItemKind::Package(region), None) => vec![Use::Region(region)],
            (ItemKind::Library, None) => vec![Use::Library(self.design[holder].name)],
            (ItemKind::Package(_) | ItemKind::Library, Some(suffix)) => {
                let items = self.members(holder, suffix)?;
                items
                    .into_iter()
                    .map(|item| Use::Item(suffix.text, item))
                    .collect()
            }
            _ => return self.fail(WRONG_KIND, prefix.span, "expected a library or a package"),
        };
        self.regions[self.place.region].uses.extend(uses);
        Some(())
    }

    /// What `holder.name` stands for, where the holder is a library or a package.
    pub(super) fn members(&mut self, holder: ItemId, name: Ident<'a>) -> Option<Vec<ItemId>> {
        let Item {
            name: owner, kind, ..
        } = self.design[holder];
        let ItemKind::Package(region) = kind else {
            return Some(vec![self.required_unit(owner, name)?]);
        };
        let found = self.declared_in(region, name.text);
        if found.is_empty() {
            let problem = Diagnostic::error(
                UNKNOWN_NAME,
                name.span,
                format!("`{owner}` does not declare `{}`", name.text),
            );
            return self.report(problem.suggest(name.text, self.regions[region].names.keys()));
        }
        Some(found)
    }
}
