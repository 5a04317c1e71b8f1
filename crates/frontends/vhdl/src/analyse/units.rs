//! Design units and libraries. A unit is analysed when it is first needed, so files go in any order.

use devsc_diagnostics::{Diagnostic, FileId};
use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{self, DeclarationKind, Ident, UnitKind};

use super::region::Region;
use super::{Analyser, Part, Place};
use crate::codes::{MISPLACED, UNKNOWN_NAME, WRONG_KIND};
use crate::design::{Architecture, Entity, ItemId, ItemKind, RegionId};
use crate::library;

const WORK: &str = "work";

pub struct Source<'a> {
    library: &'a str,
    unit: ast::Unit<'a>,
    is_built_in: bool,
    progress: Progress,
}

#[derive(Clone, Copy)]
enum Progress {
    Waiting,
    Started,
    /// A secondary unit has no item.
    Done(Option<ItemId>),
}

impl Source<'_> {
    fn is_primary(&self) -> bool {
        !matches!(
            self.unit.kind,
            UnitKind::Architecture(..) | UnitKind::PackageBody(_)
        )
    }
}

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn files(&mut self, files: &[FileId]) -> Option<()> {
        self.each(files, |this, &file| this.add_file(WORK, file, false))?;
        self.universal_types();
        self.primary_unit("std", "standard")?;
        let mut position = 0;
        while position < self.sources.len() {
            self.source(position);
            position += 1;
        }
        let in_file_order = |span: Span| (span.file, span.start);
        self.design
            .architectures
            .sort_by_key(|it| in_file_order(it.span));
        self.design
            .entities
            .sort_by_key(|&it| in_file_order(self.design.items[it].span));
        Some(())
    }

    fn add_file(&mut self, library: &'a str, file: FileId, is_built_in: bool) -> Option<()> {
        let units = devsc_vhdl_syntax::parse(self.arena, file, &self.context.text(file));
        let source = |unit| Source {
            library,
            unit,
            is_built_in,
            progress: Progress::Waiting,
        };
        self.sources
            .extend(self.context.accept(units)?.into_iter().map(source));
        Some(())
    }

    /// The position of a primary unit. Of several with one name it is the last before the present
    /// unit in its file, or else the last of all.
    fn find_source(&self, library: &str, name: &str) -> Option<usize> {
        let here = self.sources.get(self.place.source);
        let library = match library {
            WORK => here.map_or(WORK, |source| source.library),
            _ if self.libraries.contains(&library) || library::is_built_in(library) => library,
            _ => WORK,
        };
        let named = (0..self.sources.len()).rev().filter(|&position| {
            let source = &self.sources[position];
            source.unit.name.text == name && source.library == library && source.is_primary()
        });
        let is_near = |&position: &usize| {
            position <= self.place.source
                && here.is_some_and(|here| {
                    here.unit.name.span.file == self.sources[position].unit.name.span.file
                })
        };
        named.clone().find(is_near).or_else(|| named.clone().next())
    }

    fn locate_unit(&mut self, library: &'a str, name: &str) -> Option<usize> {
        let Some(package @ library::Package { library, name, .. }) =
            library::package(library, name)
        else {
            // The user's own files may stand in for a package of `ieee` that is not built in.
            let stand_in = || {
                self.find_source(WORK, name)
                    .filter(|_| library.starts_with("ieee"))
            };
            return self.find_source(library, name).or_else(stand_in);
        };
        if self.find_source(library, name).is_none() {
            let file = self
                .context
                .sources
                .add(format!("<{library}>/{name}.vhd"), package.text());
            self.add_file(library, file, true)?;
        }
        self.find_source(library, name)
    }

    pub(super) fn primary_unit(&mut self, library: &'a str, name: &str) -> Option<ItemId> {
        let position = self.locate_unit(library, name)?;
        self.source(position)
    }

    pub(super) fn required_unit(&mut self, library: &'a str, name: Ident<'a>) -> Option<ItemId> {
        let position = self.required_source(library, name)?;
        if let Progress::Started = self.sources[position].progress {
            // Inside a package, its own expanded name is in reach already.
            let own = self
                .visible(name.text)
                .first()
                .copied()
                .filter(|_| position == self.place.source);
            return own.or_else(|| {
                self.fail(
                    MISPLACED,
                    name.span,
                    format!("`{}` depends on itself", name.text),
                )
            });
        }
        self.source(position)
    }

    fn required_source(&mut self, library: &'a str, name: Ident<'a>) -> Option<usize> {
        self.locate_unit(library, name.text).or_else(|| {
            let own = self
                .sources
                .iter()
                .filter(|it| it.is_primary())
                .map(|it| it.unit.name.text);
            let known: Vec<&str> = own.chain(library::package_names()).collect();
            let problem = Diagnostic::error(
                UNKNOWN_NAME,
                name.span,
                format!("the library `{library}` has no unit `{}`", name.text),
            );
            self.report(
                problem
                    .help("name its file on the command line too")
                    .suggest(name.text, known),
            )
        })
    }

    /// The architecture that a configuration names.
    pub(super) fn architecture_named(
        &mut self,
        entity: ItemId,
        name: Ident<'a>,
    ) -> Option<&'a Architecture<'a>> {
        let owner = self.design[entity].name;
        for position in 0..self.sources.len() {
            let unit = self.sources[position].unit;
            if unit.name.text == name.text
                && matches!(unit.kind, UnitKind::Architecture(of, _) if of.text == owner)
            {
                self.source(position);
            }
        }
        let found = self
            .design
            .architectures
            .iter()
            .rfind(|it| it.entity == entity && it.name == name.text)
            .copied();
        if found.is_none() && !self.context.diagnostics.has_errors() {
            return self.fail(
                UNKNOWN_NAME,
                name.span,
                format!("`{owner}` has no architecture `{}`", name.text),
            );
        }
        found
    }

    fn source(&mut self, position: usize) -> Option<ItemId> {
        let Source {
            unit,
            is_built_in,
            progress,
            ..
        } = self.sources[position];
        match progress {
            Progress::Done(item) => return item,
            Progress::Started => return None,
            Progress::Waiting => self.sources[position].progress = Progress::Started,
        }
        let region = self.regions.push(Region::default());
        let place = Place {
            source: position,
            is_built_in,
            ..Place::new(region)
        };
        let item = self.nested(unit.name.span, |this| {
            this.at(place, |this| this.unit(unit))
        });
        self.sources[position].progress = Progress::Done(item);
        item
    }

    fn unit(&mut self, unit: ast::Unit<'a>) -> Option<ItemId> {
        let name = unit.name;
        let primary = match *unit.kind {
            UnitKind::Architecture(of, _) | UnitKind::Configuration(of, ..) => {
                Some((self.required_unit(WORK, of)?, of))
            }
            UnitKind::PackageBody(_) => Some((self.required_unit(WORK, name)?, name)),
            _ => None,
        };
        let extended = match (
            primary.map(|(item, of)| (self.design[item].kind, of)),
            unit.kind,
        ) {
            (None, _) => None,
            (Some((ItemKind::Package(region), _)), UnitKind::PackageBody(_)) => Some(region),
            (Some((_, of)), UnitKind::PackageBody(_)) => {
                return self.fail(WRONG_KIND, of.span, "this is not a package");
            }
            (Some((ItemKind::Entity(entity), _)), _) => Some(entity.body.region),
            (Some((_, of)), _) => return self.fail(WRONG_KIND, of.span, "this is not an entity"),
        };
        let outermost = self.place.region;
        self.regions[outermost].fallback = extended.and_then(|region| self.regions[region].parent);
        for library in ["std", WORK] {
            self.library_clause(Ident {
                text: library,
                span: Span::NONE,
            });
        }
        self.context_items(unit.context)?;
        let own = self.add_item(name, ItemKind::Label);
        match (*unit.kind, primary, extended) {
            (UnitKind::Entity(interface, body), ..) => self.entity(own, interface, body),
            (UnitKind::Package(declarations), ..) => self.package(own, declarations),
            (UnitKind::Architecture(_, body), Some((entity, _)), Some(region)) => {
                self.extension(own, region, Part::Block);
                let body = self.concurrent_body(body)?;
                let architecture = Architecture {
                    name: name.text,
                    entity,
                    body,
                    span: name.span,
                };
                self.design.architectures.push(self.keep(architecture));
                None
            }
            (UnitKind::PackageBody(declarations), Some((package, _)), Some(region)) => {
                self.extension(package, region, Part::PackageBody);
                self.package_declarations(declarations);
                self.check_completed(region);
                None
            }
            (UnitKind::Configuration(_, declarations, block), Some((entity, _)), _) => {
                self.configuration(own, entity, declarations, block)
            }
            _ => Some(own),
        }
    }

    /// Goes on in a region that is one with that of a primary unit.
    fn extension(&mut self, own: ItemId, primary: RegionId, part: Part) {
        let (name, context) = (self.design[own].name, self.place.region);
        self.regions[context]
            .names
            .entry(name)
            .or_default()
            .push(own);
        let region = Region {
            parent: Some(primary),
            extends_parent: true,
            fallback: Some(context),
            owner: Some(name),
            ..Region::default()
        };
        self.place = Place {
            region: self.regions.push(region),
            part,
            ..self.place
        };
    }

    fn open_unit(&mut self, own: ItemId, part: Part) {
        let name = self.design[own].name;
        self.regions[self.place.region]
            .names
            .entry(name)
            .or_default()
            .push(own);
        self.place = self.inner(Some(name), part);
    }

    fn entity(
        &mut self,
        own: ItemId,
        interface: ast::Interface<'a>,
        body: ast::Body<'a>,
    ) -> Option<ItemId> {
        self.open_unit(own, Part::Entity);
        let interface = self.interface(interface)?;
        let body = self.concurrent_body(body)?;
        self.design.items[own].kind = ItemKind::Entity(self.keep(Entity { interface, body }));
        self.design.entities.push(own);
        Some(own)
    }

    fn package(&mut self, own: ItemId, declarations: &'a [ast::Declaration<'a>]) -> Option<ItemId> {
        self.open_unit(own, Part::Package);
        self.design.items[own].kind = ItemKind::Package(self.place.region);
        if self.place.is_built_in && self.design[own].name == "standard" {
            self.standard = self.place.region;
        }
        self.package_declarations(declarations);
        Some(own)
    }

    fn package_declarations(&mut self, declarations: &'a [ast::Declaration<'a>]) {
        let items = self.declarations(declarations);
        if !self.place.is_built_in {
            self.design.package_items.extend(items);
        }
    }

    fn context_items(&mut self, items: &'a [ast::Declaration<'a>]) -> Option<()> {
        self.each(items, |this, item| match *item.kind {
            DeclarationKind::Library(names) => {
                this.each(names, |this, &name| this.library_clause(name))
            }
            DeclarationKind::Context(names) => {
                this.each(names, |this, name| this.context_reference(name))
            }
            DeclarationKind::Use(names) => this.each(names, |this, name| this.use_clause(name)),
            _ => None,
        })?;
        Some(())
    }

    fn context_reference(&mut self, name: ast::Expr<'a>) -> Option<()> {
        let unit = self.item(name)?;
        self.require(
            matches!(self.design[unit].kind, ItemKind::Label),
            WRONG_KIND,
            name.span,
            "this is not a context",
        )?;
        let declared = self.design[unit].span;
        let source = self
            .sources
            .iter()
            .find(|source| source.unit.name.span == declared)?;
        let UnitKind::Context(items) = *source.unit.kind else {
            return self.fail(WRONG_KIND, name.span, "this is not a context");
        };
        self.nested(name.span, |this| this.context_items(items))
    }

    /// A library is the folder of its name, if there is one, and otherwise another name for `work`.
    fn library_clause(&mut self, name: Ident<'a>) -> Option<()> {
        if self.declared_here(name.text).is_empty() {
            self.declare(name, ItemKind::Library);
        }
        if name.text == WORK
            || library::is_built_in(name.text)
            || self.libraries.contains(&name.text)
        {
            return Some(());
        }
        let folder = self.context.find(name.text, name.span.file);
        let mut paths = folder
            .and_then(|folder| self.context.files.list(&folder).ok())
            .unwrap_or_default();
        paths.retain(|path| {
            path.extension().is_some_and(|it| {
                crate::EXTENSIONS
                    .iter()
                    .any(|known| it.eq_ignore_ascii_case(known))
            })
        });
        if paths.is_empty() {
            return Some(());
        }
        self.libraries.push(name.text);
        self.each(paths, |this, path| match this.context.load(&path) {
            Ok(file) => this.add_file(name.text, file, false),
            Err(cause) => this.fail(
                devsc_diagnostics::UNREADABLE_FILE,
                name.span,
                format!("cannot read `{}`: {cause}", path.display()),
            ),
        })?;
        Some(())
    }
}
