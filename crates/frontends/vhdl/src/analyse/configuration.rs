//! Bindings, configuration specifications and configuration declarations.

use devsc_vhdl_syntax::ast::{
    self, ConfigurationItem, ExprKind as Syntax, Ident, Instantiated, Selection,
};

use super::region::Region;
use super::{Analyser, Place};
use crate::codes::{DUPLICATE, MISSING, UNKNOWN_NAME, WRONG_KIND};
use crate::design::{
    Architecture, Binding, BlockConfiguration, Body, Bound, Concurrent, ConcurrentKind,
    InstanceConfiguration, Interface, ItemId, ItemKind,
};

/// `for instances : component use ...` in a declarative part.
#[derive(Clone, Copy)]
pub struct Specification<'a> {
    instances: Selection<'a>,
    component: ItemId,
    binding: Binding<'a>,
}

fn simple_name<'a>(name: ast::Expr<'a>) -> Option<Ident<'a>> {
    match name.kind {
        Syntax::Name(text) => Some(Ident {
            text,
            span: name.span,
        }),
        _ => None,
    }
}

/// Splits `name(argument)`.
fn with_argument<'a>(name: ast::Expr<'a>) -> (ast::Expr<'a>, Option<ast::Expr<'a>>) {
    match name.kind {
        Syntax::Apply(prefix, [only]) => (prefix, Some(only.value)),
        _ => (name, None),
    }
}

fn selects(selection: Selection<'_>, label: &str) -> bool {
    match selection {
        Selection::Named(names) => names
            .iter()
            .any(|name| matches!(name.kind, Syntax::Name(name) if name == label)),
        Selection::Others | Selection::All => true,
    }
}

/// The labels of the instances of a component, with the bindings that they have already.
fn instances_of<'a>(
    statements: &'a [Concurrent<'a>],
    wanted: ItemId,
) -> impl Iterator<Item = (&'a str, Option<Binding<'a>>)> {
    statements
        .iter()
        .filter_map(move |statement| match statement.kind {
            ConcurrentKind::Component {
                component, binding, ..
            } if component == wanted => Some((statement.label?, binding)),
            _ => None,
        })
}

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn component(&mut self, name: ast::Expr<'a>) -> Option<(ItemId, Interface<'a>)> {
        let item = self.item(name)?;
        match self.design[item].kind {
            ItemKind::Component(interface) => Some((item, interface)),
            _ => self.fail(
                WRONG_KIND,
                name.span,
                "expected a component; an entity is instantiated with `entity work.name`",
            ),
        }
    }

    /// A simple name here stands for the unit in `work`, even if a component hides it.
    fn library_unit(&mut self, name: ast::Expr<'a>) -> Option<ItemId> {
        let Some(simple) = simple_name(name) else {
            return self.item(name);
        };
        let is_unit = |&item: &ItemId| {
            matches!(
                self.design[item].kind,
                ItemKind::Entity(_) | ItemKind::Configuration(_)
            )
        };
        let is_unit: Vec<ItemId> = self
            .enclosing()
            .flat_map(|region| self.declared_in(region, simple.text))
            .filter(is_unit)
            .collect();
        is_unit
            .first()
            .copied()
            .or_else(|| self.required_unit("work", simple))
    }

    pub(super) fn bound(&mut self, unit: Instantiated<'a>) -> Option<Bound<'a>> {
        match unit {
            Instantiated::Entity(name) => {
                let (name, architecture) = with_argument(name);
                let entity = self.library_unit(name)?;
                self.require(
                    self.design.entity(entity).is_some(),
                    WRONG_KIND,
                    name.span,
                    "expected an entity",
                )?;
                let architecture = self.each(architecture, |this, name| {
                    simple_name(name).or_else(|| {
                        this.fail(
                            WRONG_KIND,
                            name.span,
                            "expected the name of an architecture",
                        )
                    })
                })?;
                Some(Bound::Entity(
                    entity,
                    architecture.first().map(|name| name.text),
                ))
            }
            Instantiated::Configuration(name) => {
                let item = self.library_unit(name)?;
                self.require(
                    matches!(self.design[item].kind, ItemKind::Configuration(_)),
                    WRONG_KIND,
                    name.span,
                    "expected a configuration",
                )?;
                Some(Bound::Configuration(item))
            }
            Instantiated::Open | Instantiated::Component(_) => Some(Bound::Open),
        }
    }

    fn entity_of(&self, bound: Bound<'a>) -> Option<ItemId> {
        match bound {
            Bound::Entity(entity, _) => Some(entity),
            Bound::Configuration(item) => match self.design[item].kind {
                ItemKind::Configuration(configuration) => Some(configuration.architecture.entity),
                _ => None,
            },
            Bound::Open => None,
        }
    }

    pub(super) fn interface_of(&self, bound: Bound<'a>) -> Option<Interface<'a>> {
        Some(self.design.entity(self.entity_of(bound)?)?.interface)
    }

    /// `implied` is the unit if the binding names none.
    fn binding(
        &mut self,
        binding: ast::Binding<'a>,
        component: ItemId,
        implied: Option<Bound<'a>>,
    ) -> Option<Binding<'a>> {
        let unit = self.each(binding.unit, Self::bound)?.first().copied();
        let interface = unit
            .or(implied)
            .and_then(|bound| self.interface_of(bound))
            .unwrap_or_default();
        let ItemKind::Component(locals) = self.design[component].kind else {
            return None;
        };
        let place = self.inner(Some(self.design[component].name), self.place.part);
        for &item in locals.generics.iter().chain(locals.ports) {
            self.regions[place.region]
                .names
                .entry(self.design[item].name)
                .or_default()
                .push(item);
        }
        Some(Binding {
            unit,
            maps: self.at(place, |this| this.maps(interface, binding.maps))?,
        })
    }

    pub(super) fn specification(&mut self, syntax: ast::ComponentConfiguration<'a>) -> Option<()> {
        let (component, _) = self.component(syntax.component)?;
        let binding = self.binding(syntax.binding?, component, None)?;
        let span = syntax.component.span;
        self.require(
            binding.unit.is_some(),
            MISSING,
            span,
            "a configuration specification needs `use entity`, `use configuration` or `use open`",
        )?;
        let overlaps = |earlier: &Specification<'a>| {
            earlier.component == component
                && match (earlier.instances, syntax.instances) {
                    (Selection::Named(_), Selection::Others) => false,
                    (_, Selection::Named(names)) => names
                        .iter()
                        .filter_map(|it| simple_name(it))
                        .any(|it| selects(earlier.instances, it.text)),
                    _ => true,
                }
        };
        let is_repeated = self.regions[self.place.region]
            .specifications
            .iter()
            .any(overlaps);
        self.require(!is_repeated, DUPLICATE, span, "an instance is bound twice")?;
        self.regions[self.place.region]
            .specifications
            .push(Specification {
                instances: syntax.instances,
                component,
                binding,
            });
        Some(())
    }

    pub(super) fn specified_binding(&self, label: &str, component: ItemId) -> Option<Binding<'a>> {
        let mut specifications = self.regions[self.place.region].specifications.iter();
        specifications
            .find(|it| it.component == component && selects(it.instances, label))
            .map(|it| it.binding)
    }

    pub(super) fn check_specifications(&mut self, statements: &'a [Concurrent<'a>]) -> Option<()> {
        let specifications = self.regions[self.place.region].specifications.clone();
        specifications
            .into_iter()
            .try_for_each(|it| self.check_labels(it.instances, it.component, statements))
    }

    fn check_labels(
        &mut self,
        selection: Selection<'a>,
        component: ItemId,
        statements: &'a [Concurrent<'a>],
    ) -> Option<()> {
        let Selection::Named(names) = selection else {
            return Some(());
        };
        names
            .iter()
            .filter_map(|name| simple_name(name))
            .try_for_each(|name| {
                let exists = instances_of(statements, component).any(|it| it.0 == name.text);
                self.require(
                    exists,
                    UNKNOWN_NAME,
                    name.span,
                    "no instance of that component has this label",
                )
            })
    }

    pub(super) fn configuration(
        &mut self,
        own: ItemId,
        entity: ItemId,
        declarations: &'a [ast::Declaration<'a>],
        block: &'a ast::BlockConfiguration<'a>,
    ) -> Option<ItemId> {
        let name = self.design[own].name;
        self.regions[self.place.region]
            .names
            .entry(name)
            .or_default()
            .push(own);
        self.place = self.inner(Some(name), self.place.part);
        self.declarations(declarations);
        self.design.items[own].kind =
            ItemKind::Configuration(self.architecture_configuration(entity, block)?);
        self.design.configurations.push(own);
        Some(own)
    }

    fn architecture_configuration(
        &mut self,
        entity: ItemId,
        block: &'a ast::BlockConfiguration<'a>,
    ) -> Option<&'a BlockConfiguration<'a>> {
        let name = simple_name(block.block).or_else(|| {
            self.fail(
                WRONG_KIND,
                block.block.span,
                "expected the name of an architecture",
            )
        })?;
        let architecture = self.architecture_named(entity, name)?;
        let configuration =
            self.block_configuration(name.text, architecture, architecture.body, block)?;
        Some(self.keep(configuration))
    }

    fn block_configuration(
        &mut self,
        name: &'a str,
        architecture: &'a Architecture<'a>,
        body: Body<'a>,
        syntax: &'a ast::BlockConfiguration<'a>,
    ) -> Option<BlockConfiguration<'a>> {
        let region = self.regions.push(Region {
            parent: Some(body.region),
            fallback: Some(self.place.region),
            ..Region::default()
        });
        let (mut blocks, mut instances) = (Vec::new(), Vec::new());
        self.at(
            Place {
                region,
                ..self.place
            },
            |this| {
                this.declarations(syntax.uses);
                this.each(syntax.items, |this, item| match *item {
                    ConfigurationItem::Block(inner) => this
                        .nested(inner.block.span, |this| {
                            this.inner_block(architecture, body, inner)
                        })
                        .map(|it| blocks.push(it)),
                    ConfigurationItem::Component(inner) => this
                        .nested(inner.component.span, |this| {
                            this.component_configuration(body, inner, &mut instances)
                        }),
                })
            },
        )?;
        Some(BlockConfiguration {
            name,
            architecture,
            index: None,
            blocks: self.list(&blocks),
            instances: self.list(&instances),
        })
    }

    fn inner_block(
        &mut self,
        architecture: &'a Architecture<'a>,
        outer: Body<'a>,
        syntax: &'a ast::BlockConfiguration<'a>,
    ) -> Option<BlockConfiguration<'a>> {
        let (name, index) = with_argument(syntax.block);
        let label = simple_name(name).map(|it| it.text);
        let statement = outer
            .statements
            .iter()
            .find(|it| it.label.is_some() && it.label == label);
        let (body, index) = match (statement.map(|it| it.kind), index) {
            (
                Some(
                    ConcurrentKind::Block { body, .. }
                    | ConcurrentKind::If(&[(_, body), ..])
                    | ConcurrentKind::For(_, _, body),
                ),
                None,
            ) => (body, None),
            (Some(ConcurrentKind::For(_, range, body)), Some(index)) => {
                (body, Some(self.choices(self.keep([index]), range.ty)?[0]))
            }
            _ => {
                return self.fail(
                    UNKNOWN_NAME,
                    syntax.block.span,
                    "there is no such block or `generate` here",
                );
            }
        };
        Some(BlockConfiguration {
            index,
            ..self.block_configuration(label?, architecture, body, syntax)?
        })
    }

    fn component_configuration(
        &mut self,
        body: Body<'a>,
        syntax: &'a ast::ComponentConfiguration<'a>,
        found: &mut Vec<InstanceConfiguration<'a>>,
    ) -> Option<()> {
        let (component, _) = self.component(syntax.component)?;
        self.check_labels(syntax.instances, component, body.statements)?;
        for (label, specified) in
            instances_of(body.statements, component).filter(|it| selects(syntax.instances, it.0))
        {
            match syntax.instances {
                _ if found.iter().all(|it| it.label != label) => {}
                Selection::Others => continue,
                _ => {
                    return self.fail(
                        DUPLICATE,
                        syntax.component.span,
                        format!("`{label}` is configured twice"),
                    );
                }
            }
            let by_name = self
                .primary_unit("work", self.design[component].name)
                .map(|entity| Bound::Entity(entity, None));
            let implied = specified.and_then(|it| it.unit).or(by_name);
            let binding = syntax.binding.map_or(Some(Binding::default()), |it| {
                self.binding(it, component, implied)
            })?;
            let inner = self.each(syntax.inner, |this, inner| {
                let entity = binding
                    .unit
                    .or(implied)
                    .and_then(|bound| this.entity_of(bound))
                    .filter(|&it| this.design.entity(it).is_some());
                let entity = entity.or_else(|| {
                    this.fail(
                        MISSING,
                        inner.block.span,
                        "no entity is bound to this instance",
                    )
                })?;
                this.architecture_configuration(entity, inner)
            })?;
            found.push(InstanceConfiguration {
                label,
                binding,
                inner: inner.first().copied(),
            });
        }
        Some(())
    }
}
