//! Declarative parts, aliases and specifications.

use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{self, DeclarationKind as Kind, Ident, Selection};

use super::call::class_name;
use super::meaning::Meaning;
use super::{Analyser, Part};
use crate::codes::{DUPLICATE, MISPLACED, MISSING, TYPE_MISMATCH, UNKNOWN_NAME, WRONG_KIND};
use crate::design::{
    Class, Expr, ExprKind, Implementation, ItemId, ItemKind, Object, RegionId, Role, TypeKind,
};

/// What a declaration is called, and the declarative parts that may hold it.
fn homes(kind: &Kind<'_>) -> Option<(&'static str, &'static [Part])> {
    use Part::*;
    Some(match kind {
        Kind::Object(object) => match object.class? {
            Class::Signal => ("a signal", &[Entity, Block, Package]),
            Class::Variable => ("a variable that is not shared", &[Process, Subprogram]),
            Class::Quantity => ("a quantity", &[Entity, Block]),
            Class::Terminal => ("a terminal", &[Entity, Block, Package]),
            _ => return None,
        },
        Kind::Branch { .. } | Kind::Source(..) => ("a quantity", &[Entity, Block]),
        Kind::Shared(_) => ("a shared variable", &[Entity, Block, Package, PackageBody]),
        Kind::Component(..) => ("a component", &[Block, Package]),
        Kind::Configuration(_) => ("a configuration specification", &[Block]),
        Kind::Disconnect { .. } => ("a disconnection specification", &[Entity, Block, Package]),
        Kind::Attribute(..) | Kind::AttributeValue { .. } => (
            "an attribute",
            &[Entity, Block, Package, Process, Subprogram],
        ),
        Kind::Subprogram(it) if it.body.is_some() => (
            "a subprogram body",
            &[Entity, Block, PackageBody, Process, Subprogram],
        ),
        _ => return None,
    })
}

fn declared_names<'a>(kind: &Kind<'a>) -> Vec<Ident<'a>> {
    match *kind {
        Kind::Object(object)
        | Kind::Shared(object)
        | Kind::File { object, .. }
        | Kind::Source(object, _) => object.names.to_vec(),
        Kind::Branch {
            across, through, ..
        } => [across.names, through.names].concat(),
        Kind::Type(name, _)
        | Kind::Nature(name, _)
        | Kind::Subtype(name, _)
        | Kind::Subnature(name, _) => vec![name],
        Kind::Alias(name, ..) | Kind::Attribute(name, _) | Kind::Component(name, _) => vec![name],
        Kind::Subprogram(subprogram) => vec![subprogram.name],
        _ => Vec::new(),
    }
}

impl<'a> Analyser<'a, '_, '_> {
    /// Gives the items to elaborate.
    pub(super) fn declarations(
        &mut self,
        declarations: &'a [ast::Declaration<'a>],
    ) -> &'a [ItemId] {
        let region = self.place.region;
        let before = self.regions[region].declared.len();
        for declaration in declarations {
            if self
                .nested(declaration.span, |this| this.declaration(declaration))
                .is_none()
            {
                self.declare_faulty(&declared_names(declaration.kind));
            }
        }
        if !matches!(self.place.part, Part::Package | Part::Protected) {
            self.check_completed(region);
        }
        self.list(&self.regions[region].declared[before..])
    }

    pub(super) fn declare_faulty(&mut self, names: &[Ident<'a>]) {
        for &name in names {
            if self.declared_here(name.text).is_empty() {
                self.declare(name, ItemKind::Faulty);
            }
        }
    }

    /// Reports what a region has announced and never defined.
    pub(super) fn check_completed(&mut self, region: RegionId) {
        for item in self.regions[region].declared.clone() {
            let lack = match self.design[item].kind {
                ItemKind::Subprogram(it)
                    if matches!(it.implementation, Implementation::Missing) =>
                {
                    "has no body"
                }
                ItemKind::Type(ty) if matches!(self.design[ty].kind, TypeKind::Incomplete) => {
                    "is never completed"
                }
                ItemKind::Object(Object {
                    class: Class::Constant,
                    role: Role::Declared,
                    value: None,
                    ..
                }) => "has no value",
                _ => continue,
            };
            // A body that has an error leaves its declaration open; that is no second error.
            if !self.context.diagnostics.has_errors() {
                self.fail::<()>(
                    MISSING,
                    self.design[item].span,
                    format!("`{}` {lack}", self.design[item].name),
                );
            }
        }
    }

    fn declaration(&mut self, declaration: &'a ast::Declaration<'a>) -> Option<()> {
        let span = declaration.span;
        if let Some((what, parts)) = homes(declaration.kind)
            && !parts.contains(&self.place.part)
            && !self.place.is_built_in
        {
            return self.fail(
                MISPLACED,
                span,
                format!("{what} cannot be declared in {}", self.place.part),
            );
        }
        let (name, kind) = match *declaration.kind {
            Kind::Object(object) => return self.objects(object, Role::Declared),
            Kind::Shared(object) => return self.objects(object, Role::Shared),
            Kind::File { object, open_kind } => return self.files_declaration(object, open_kind),
            Kind::Source(object, spectrum) => {
                self.each(spectrum, |this, it| {
                    this.expression(it, this.design.standard.real)
                })?;
                return self.objects(
                    ast::Object {
                        class: Some(Class::Quantity),
                        ..object
                    },
                    Role::Source,
                );
            }
            Kind::Branch {
                across,
                through,
                plus,
                minus,
            } => return self.branch_quantities([across, through], plus, minus),
            Kind::Type(name, ast::Definition::Protected(methods)) => {
                self.protected_type(name, methods)
            }
            Kind::Type(name, ast::Definition::ProtectedBody(body)) => {
                return self.protected_body(name, body);
            }
            Kind::Type(name, definition) => return self.type_declaration(name, definition, false),
            Kind::Nature(name, definition) => return self.type_declaration(name, definition, true),
            Kind::Subtype(name, subtype) | Kind::Subnature(name, subtype) => {
                let parent = self.subtype_or_subnature(
                    subtype,
                    matches!(declaration.kind, Kind::Subnature(..)),
                )?;
                let ty = self.narrowed(parent, None);
                self.design.types[ty].name = name.text;
                (name, ItemKind::Type(ty))
            }
            Kind::Alias(name, subtype, target) => return self.alias(name, subtype, target),
            Kind::Attribute(name, mark) => {
                let ty = self.type_mark(mark)?;
                self.require(
                    self.is_plain_data(ty),
                    WRONG_KIND,
                    mark.span,
                    "an attribute cannot hold a pointer or a file",
                )?;
                (name, ItemKind::Attribute(ty))
            }
            Kind::AttributeValue {
                attribute,
                targets,
                class,
                value,
            } => return self.attribute_value(attribute, targets, class, value),
            Kind::Component(name, interface) => {
                let place = self.inner(Some(name.text), Part::Block);
                (
                    name,
                    ItemKind::Component(self.at(place, |this| this.interface(interface))?),
                )
            }
            Kind::Subprogram(subprogram) => return self.subprogram(subprogram),
            Kind::Use(names) => return names.iter().try_for_each(|name| self.use_clause(name)),
            Kind::Library(_) | Kind::Context(_) => {
                return self.fail(MISPLACED, span, "this clause stands before a design unit");
            }
            Kind::Configuration(configuration) => return self.specification(configuration),
            Kind::Disconnect {
                signals,
                mark,
                after,
            } => return self.disconnection(signals, mark, after, span),
            Kind::StepLimit {
                quantities,
                mark,
                limit,
            } => {
                // The solver chooses its steps by their error, so the limit is checked and not used.
                self.selected_objects(quantities, mark, Class::Quantity)?;
                return self.expression(limit, self.design.standard.real).map(drop);
            }
            Kind::GroupTemplate(name) | Kind::Group(name, _) => (name, ItemKind::Group),
        };
        self.declare(name, kind);
        Some(())
    }

    fn alias(
        &mut self,
        name: Ident<'a>,
        subtype: Option<ast::Subtype<'a>>,
        target: ast::Expr<'a>,
    ) -> Option<()> {
        let meanings = self.designated(target)?;
        let items: Vec<ItemId> = meanings
            .iter()
            .filter_map(Meaning::item)
            .filter(|&item| self.design.object(item).is_none())
            .collect();
        if let Some(&first) = items.first() {
            self.require(
                subtype.is_none(),
                WRONG_KIND,
                target.span,
                "only the alias of an object has a subtype",
            )?;
            self.require(
                !matches!(self.design[first].kind, ItemKind::Label),
                WRONG_KIND,
                target.span,
                "a label cannot have an alias",
            )?;
            // The built-in packages alias all the overloads of a name at once.
            let count = if self.place.is_built_in {
                items.len()
            } else {
                1
            };
            items
                .iter()
                .take(count)
                .for_each(|&item| self.name_item(name, item));
            if let ItemKind::Type(ty) = self.design[first].kind {
                self.alias_literals(first, ty);
            }
            return Some(());
        }
        let target = self.standalone(target)?;
        let class = self
            .design
            .class_of(target)
            .or_else(|| self.fail(WRONG_KIND, target.span, "expected the name of an object"))?;
        let ty = subtype.map_or(Some(target.ty), |subtype| self.subtype(subtype))?;
        if !self.design.same_type(ty, target.ty) {
            return self.fail(
                TYPE_MISMATCH,
                target.span,
                format!(
                    "expected `{}`, but this is `{}`",
                    self.type_name(ty),
                    self.type_name(target.ty)
                ),
            );
        }
        self.declare(
            name,
            ItemKind::Object(Object::new(class, Role::Alias(target), ty)),
        );
        Some(())
    }

    /// The alias of a type brings along its literals, units and operators.
    fn alias_literals(&mut self, declaration: ItemId, ty: crate::design::TypeId) {
        let mut brought = Vec::new();
        for (&name, items) in &self.regions[self.design[declaration].region].names {
            let belongs = |&item: &ItemId| match self.design[item].kind {
                ItemKind::Literal(of, _) | ItemKind::Unit(of, _) => self.design.same_type(of, ty),
                _ => {
                    self.is_implicit(item)
                        && self.design[item].span == self.design[declaration].span
                }
            };
            brought.extend(
                items
                    .iter()
                    .copied()
                    .filter(belongs)
                    .map(|item| (name, item)),
            );
        }
        for (name, item) in brought {
            let items = self.regions[self.place.region]
                .names
                .entry(name)
                .or_default();
            if !items.contains(&item) {
                items.push(item);
            }
        }
    }

    fn entity_class(&self, item: ItemId) -> &'static [&'static str] {
        match self.design[item].kind {
            ItemKind::Object(object) => match object.class {
                Class::Constant => &["constant"],
                Class::Signal => &["signal"],
                Class::Variable => &["variable"],
                Class::File => &["file"],
                Class::Quantity => &["quantity"],
                Class::Terminal => &["terminal"],
            },
            ItemKind::Type(_) => &["type", "subtype", "nature", "subnature"],
            ItemKind::Literal(..) => &["literal"],
            ItemKind::Unit(..) => &["units"],
            ItemKind::Subprogram(it) if it.result.is_some() => &["function"],
            ItemKind::Subprogram(_) => &["procedure"],
            ItemKind::Component(_) => &["component"],
            ItemKind::Package(_) => &["package"],
            ItemKind::Label if self.regions[self.design[item].region].parent.is_some() => {
                &["label"]
            }
            ItemKind::Label => &["entity", "architecture", "configuration"],
            ItemKind::Group => &["group"],
            _ => &[],
        }
    }

    fn attribute_value(
        &mut self,
        name: Ident<'a>,
        targets: Selection<'a>,
        class: &str,
        value: ast::Expr<'a>,
    ) -> Option<()> {
        let attribute = self.look_up(name.text, name.span)?[0];
        let ItemKind::Attribute(ty) = self.design[attribute].kind else {
            return self.fail(
                WRONG_KIND,
                name.span,
                format!("`{}` is not an attribute", name.text),
            );
        };
        let value = Some(self.expression(value, ty)?);
        let constant = self.add_item(
            name,
            ItemKind::Object(Object {
                value,
                ..Object::new(Class::Constant, Role::Declared, ty)
            }),
        );
        let mut items = self.regions[self.place.region].declared.clone();
        items.retain(|&item| self.entity_class(item).contains(&class));
        self.regions[self.place.region].declared.push(constant);
        match targets {
            Selection::All => {}
            Selection::Others => {
                items.retain(|&item| !self.attribute_values.contains_key(&(attribute, item)))
            }
            Selection::Named(names) => {
                items.clear();
                for target in names {
                    items.extend(self.attribute_targets(target, class)?);
                }
            }
        }
        for item in items {
            if self
                .attribute_values
                .insert((attribute, item), constant)
                .is_some()
            {
                return self.fail(
                    DUPLICATE,
                    name.span,
                    format!("`{}` has this attribute already", self.design[item].name),
                );
            }
        }
        Some(())
    }

    fn attribute_targets(&mut self, target: ast::Expr<'a>, class: &str) -> Option<Vec<ItemId>> {
        let mut items: Vec<ItemId> = self
            .designated(target)?
            .iter()
            .filter_map(Meaning::item)
            .collect();
        items.retain(|&item| self.entity_class(item).contains(&class));
        self.require(
            !items.is_empty(),
            WRONG_KIND,
            target.span,
            &format!("this is not of the class `{class}`"),
        )?;
        let here = &self.regions[self.place.region];
        items.retain(|&item| {
            let item = self.design[item];
            item.region == self.place.region
                || here.owner == Some(item.name)
                || here.extends_parent && here.parent == Some(item.region)
        });
        self.require(
            !items.is_empty(),
            UNKNOWN_NAME,
            target.span,
            "an attribute is specified where its owner is declared",
        )?;
        let behind_alias = |item: ItemId| match self.design.object(item).map(|it| it.role) {
            Some(Role::Alias(target)) => self.design.root(target).map_or(item, |it| it.0),
            _ => item,
        };
        Some(items.into_iter().map(behind_alias).collect())
    }

    /// The objects of one type that a specification is about.
    fn selected_objects(
        &mut self,
        selection: Selection<'a>,
        mark: ast::Expr<'a>,
        class: Class,
    ) -> Option<&'a [Expr<'a>]> {
        let ty = self.type_mark(mark)?;
        let Selection::Named(names) = selection else {
            let mut items = self.regions[self.place.region].declared.clone();
            items.retain(|&item| {
                self.design
                    .object(item)
                    .is_some_and(|it| it.class == class && self.design.same_type(it.ty, ty))
            });
            return self.each(items, |this, item| {
                Some(this.node(ExprKind::Object(item), ty, mark.span))
            });
        };
        self.each(names, |this, name| {
            let name = this.expression(name, ty)?;
            this.require(
                this.design.class_of(name) == Some(class),
                WRONG_KIND,
                name.span,
                &format!("expected a {}", class_name(class)),
            )?;
            Some(name)
        })
    }

    fn disconnection(
        &mut self,
        selection: Selection<'a>,
        mark: ast::Expr<'a>,
        after: ast::Expr<'a>,
        span: Span,
    ) -> Option<()> {
        let after = self.expression(after, self.design.standard.time)?;
        for &signal in self.selected_objects(selection, mark, Class::Signal)? {
            if self
                .design
                .root(signal)
                .is_some_and(|it| it.1.guarding.is_some())
            {
                let item = self.add_item(
                    Ident {
                        text: "disconnect",
                        span,
                    },
                    ItemKind::Disconnection(signal, after),
                );
                self.regions[self.place.region].declared.push(item);
            } else if let Selection::Named(_) = selection {
                return self.fail(
                    WRONG_KIND,
                    signal.span,
                    "only a `bus` or a `register` can be disconnected",
                );
            }
        }
        Some(())
    }
}
