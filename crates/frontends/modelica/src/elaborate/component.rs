//! Components: what a declaration says, and what it comes to hold.

use std::rc::Rc;

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::Name;

use super::unit::CONSTANTS;
use super::{Elaborator, Placement, PlacementId, UnitId, all};
use crate::lookup::{
    Base, Bound, Definition, InstanceId, Lazy, MemberId, Modifier, Resolved, ScopeId, Selector,
};
use crate::problems::{CYCLE, Outcome, UNKNOWN_NAME, WRONG_KIND};
use crate::term::{Shape, Term, element_count, element_name, positions};
use devsc_modelica_syntax::ast::{
    Connection, Direction, ElementKind, Expression, Identifier, Restriction, Subscript,
    TypePrefixes, Variability,
};

/// A class may hold itself, but only down to a condition that ends it.
const DEEPEST_RECURSION: usize = 100;

pub struct Declaration<'a> {
    pub name: Identifier<'a>,
    pub scope: ScopeId,
    pub class: Rc<Resolved<'a>>,
    /// Without what the class's own short definitions say, which holds for each element.
    pub modifier: Modifier<'a>,
    pub dimensions: Vec<(Subscript<'a>, ScopeId)>,
    pub prefixes: TypePrefixes,
    pub is_protected: bool,
    condition: Option<&'a Expression<'a>>,
}

/// Where an instance stands as a component, and what it hands down to its own components.
pub struct Standing {
    pub unit: UnitId,
    /// The instance that declares it.
    pub owner: Option<InstanceId>,
    /// What comes before the names of its variables within their unit, such as `p.`.
    pub prefix: String,
    pub prefixes: TypePrefixes,
    pub is_protected: bool,
}

#[derive(Clone)]
pub enum Content {
    /// Its condition does not hold.
    Absent,
    Values(Term),
    /// Records or connectors, whose variables belong to the unit around them.
    Structures(Shape, Rc<[InstanceId]>),
    /// Models or blocks, whose placements follow each other from the one given.
    Parts(Shape, PlacementId),
}

impl Content {
    pub fn shape(&self) -> &[usize] {
        match self {
            Content::Absent => &[],
            Content::Values(term) => term.shape(),
            Content::Structures(shape, _) | Content::Parts(shape, _) => shape,
        }
    }
}

impl Standing {
    pub fn of_unit(unit: UnitId, owner: Option<InstanceId>) -> Standing {
        Standing {
            unit,
            owner,
            prefix: String::new(),
            prefixes: TypePrefixes::default(),
            is_protected: false,
        }
    }
}

impl Declaration<'_> {
    pub fn is_connector(&self) -> bool {
        self.class.restriction == Restriction::Connector
    }
}

impl<'a> Elaborator<'a, '_> {
    pub(super) fn unit_of(&self, mut instance: InstanceId) -> UnitId {
        loop {
            if let Some(standing) = self.standings.get(&instance) {
                return standing.unit;
            }
            match self.tree.scopes[self.tree.instances[instance].scope].parent {
                Some(around) => instance = self.tree.scopes[around].instance,
                None => return CONSTANTS,
            }
        }
    }

    pub(super) fn standing_at(&self, scope: ScopeId) -> Option<Rc<Standing>> {
        self.standings
            .get(&self.tree.scopes[scope].instance)
            .cloned()
    }

    /// The name of a component within its unit.
    pub(super) fn local_name(&self, declaration: &Declaration) -> Name {
        match self.standing_at(declaration.scope) {
            Some(standing) if !standing.prefix.is_empty() => {
                format!("{}{}", standing.prefix, declaration.name.text).into()
            }
            _ => declaration.name.text.into(),
        }
    }

    pub(super) fn declaration(&mut self, member: MemberId) -> Outcome<Rc<Declaration<'a>>> {
        if let Some(declaration) = self.declarations.get(&member) {
            return Ok(Rc::clone(declaration));
        }
        let modifier = self.tree.member_modifier(member)?;
        let found = &self.tree.members[member];
        let (Some(original), Some(element), Some(scope)) =
            (found.component(), found.element(), found.scope)
        else {
            let message = format!("`{}` is a class, not a component", found.name);
            return Err(self.error(WRONG_KIND, modifier.name.span, message));
        };
        let (newest, newest_scope) = modifier.redeclaration.unwrap_or((element, scope));
        let ElementKind::Component(component) = newest.kind else {
            let message = format!("the component `{}` is redeclared as a class", found.name);
            return Err(self.error(WRONG_KIND, modifier.name.span, message));
        };
        let class = self.tree.class_at(newest_scope, &component.class)?;
        let (own, own_scope) = match component.dimensions {
            [] => (original.dimensions, scope),
            given => (given, newest_scope),
        };
        let own = own.iter().map(|&dimension| (dimension, own_scope));
        let standing = self.standing_at(scope);
        let mut prefixes = inherit_prefixes(component.prefixes, original.prefixes);
        if prefixes.direction == Direction::None {
            prefixes.direction = class.direction;
        }
        let declaration = Rc::new(Declaration {
            name: original.name,
            scope,
            dimensions: own.chain(class.dimensions.iter().copied()).collect(),
            prefixes: (standing.as_ref()).map_or(prefixes, |standing| {
                inherit_prefixes(prefixes, standing.prefixes)
            }),
            is_protected: element.prefixes.protected
                || standing.is_some_and(|standing| standing.is_protected),
            condition: original.condition,
            modifier,
            class,
        });
        self.declarations.insert(member, Rc::clone(&declaration));
        Ok(declaration)
    }

    /// `span` is the place that asks.
    pub(super) fn content(&mut self, member: MemberId, span: Span) -> Outcome<Content> {
        match self.contents.get(&member) {
            Some(Lazy::Done(content)) => return content.clone(),
            Some(Lazy::Working) => {
                let message = format!("`{}` depends on itself", self.tree.members[member].name);
                return Err(self.error(CYCLE, span, message));
            }
            Some(Lazy::Waiting) | None => {}
        }
        self.contents.insert(member, Lazy::Working);
        let content = self.nested(span, |this| this.create(member, span));
        self.contents.insert(member, Lazy::Done(content.clone()));
        content
    }

    fn create(&mut self, member: MemberId, asker: Span) -> Outcome<Content> {
        let declaration = self.declaration(member)?;
        let Identifier { text, span } = declaration.name;
        let is_constant = declaration.prefixes.variability <= Variability::Parameter;
        if !is_constant && self.standing_at(declaration.scope).is_none() {
            let message = format!("`{text}` is not a constant, so it cannot be read from here");
            let problem = Diagnostic::error(WRONG_KIND, asker, message).also(span, "declared here");
            return Err(self.tree.reporter.report(problem));
        }
        if let Some(condition) = declaration.condition
            && !self.within(declaration.scope, |this| this.known_truth(condition))?
        {
            return Ok(Content::Absent);
        }
        if declaration.prefixes.connection == Connection::Stream {
            return Err(self.unsupported(span, "a `stream` variable"));
        }
        let shape = self.shape_of(&declaration)?;
        self.tree.reporter.spend(element_count(&shape), span)?;
        let definition = match &declaration.class.base {
            Base::Scalar(ty, _) => return self.create_values(&declaration, ty, &shape),
            Base::Long(definition) => definition,
        };
        match declaration.class.restriction {
            Restriction::Record | Restriction::OperatorRecord | Restriction::Connector => {
                self.create_structures(&declaration, definition, shape)
            }
            Restriction::Model | Restriction::Block | Restriction::Class if !is_constant => {
                self.create_parts(member, &declaration, definition, shape)
            }
            Restriction::ExpandableConnector => {
                Err(self.unsupported(span, "an expandable connector"))
            }
            Restriction::Class => Err(self.unsupported(span, "an external object")),
            other => {
                let class = definition.class.name.text;
                let message = format!("`{class}` is a {other}, so `{text}` cannot be one");
                Err(self.error(WRONG_KIND, span, message))
            }
        }
    }

    pub(super) fn span_of(&self, bound: &Bound) -> Span {
        self.tree.bindings[bound.binding].expression.span
    }

    /// All that is said about one element of a component.
    pub(super) fn element_modifier(
        &mut self,
        declaration: &Declaration<'a>,
        shape: &[usize],
        offset: usize,
    ) -> Outcome<Modifier<'a>> {
        let mut modifier = declaration.modifier.clone();
        for (&position, &count) in positions(shape, offset).iter().zip(shape) {
            modifier = modifier.for_element(Selector::Element { position, count });
        }
        self.tree
            .merge(&modifier.without_each(), &declaration.class.modifier)
    }

    fn create_structures(
        &mut self,
        declaration: &Declaration<'a>,
        definition: &Definition<'a>,
        shape: Shape,
    ) -> Outcome<Content> {
        let owner = self.tree.scopes[declaration.scope].instance;
        let name = self.local_name(declaration);
        let mut instances = Vec::new();
        for offset in 0..element_count(&shape) {
            let modifier = self.element_modifier(declaration, &shape, offset)?;
            let standing = Standing {
                unit: self.unit_of(owner),
                owner: Some(owner),
                prefix: format!("{}.", element_name(&name, &shape, offset)),
                prefixes: declaration.prefixes,
                is_protected: declaration.is_protected,
            };
            let instance = self.instantiate(definition, &modifier, standing)?;
            if let Some(whole) = &modifier.value {
                self.bind_fields(instance, whole);
            }
            instances.push(instance);
        }
        Ok(Content::Structures(shape, instances.into()))
    }

    fn bind_fields(&mut self, instance: InstanceId, whole: &Bound<'a>) {
        for &field in Rc::clone(&self.tree.instances[instance].components).iter() {
            let member = &mut self.tree.members[field];
            let (text, span) = (member.name, member.span());
            let is_final = member
                .element()
                .is_some_and(|element| element.prefixes.is_final);
            let modifier =
                (member.modifier).get_or_insert(Modifier::empty(Identifier { text, span }));
            if !is_final && (modifier.value.is_none() || modifier.outranked) {
                modifier.value = Some(whole.select(Selector::Field(text)));
            }
        }
    }

    fn create_parts(
        &mut self,
        member: MemberId,
        declaration: &Declaration<'a>,
        definition: &Definition<'a>,
        shape: Shape,
    ) -> Outcome<Content> {
        let Identifier { text, span } = declaration.name;
        if definition.class.partial {
            let class = definition.class.name.text;
            let message = format!("`{class}` is partial, so `{text}` cannot be one");
            return Err(self.error(WRONG_KIND, span, message));
        }
        if let Some(bound) = &declaration.modifier.value {
            let message = format!("`{text}` is a model, so it takes modifiers but no value");
            return Err(self.error(WRONG_KIND, self.span_of(bound), message));
        }
        let parent = self.unit_of(self.tree.scopes[declaration.scope].instance);
        let (name, first) = (self.local_name(declaration), self.placements.next_idx());
        for offset in 0..element_count(&shape) {
            let placement = self.placements.push(Placement {
                name: element_name(&name, &shape, offset),
                unit: None,
                arguments: Vec::new(),
                span,
                parent,
                member,
                offset,
            });
            self.units[parent].placements.push(placement);
        }
        Ok(Content::Parts(shape, first))
    }

    pub(super) fn instantiate(
        &mut self,
        definition: &Definition<'a>,
        modifier: &Modifier<'a>,
        standing: Standing,
    ) -> Outcome<InstanceId> {
        let is_same_class = |&instance: &InstanceId| {
            let scope = self.tree.instances[instance].scope;
            std::ptr::eq(self.tree.scopes[scope].class, definition.class)
        };
        if self.enclosing(standing.owner).filter(is_same_class).count() >= DEEPEST_RECURSION {
            let message = format!(
                "`{}` contains itself without end",
                definition.class.name.text
            );
            let problem = Diagnostic::error(CYCLE, modifier.name.span, message);
            return Err(self.tree.reporter.halt(problem));
        }
        let instance = self.tree.instantiate(definition, modifier)?;
        self.standings.insert(instance, Rc::new(standing));
        Ok(instance)
    }

    /// An instance, then the components around it.
    fn enclosing(&self, first: Option<InstanceId>) -> impl Iterator<Item = InstanceId> {
        std::iter::successors(first, |instance| self.standings.get(instance)?.owner)
    }

    fn is_outer(&self, member: MemberId) -> bool {
        let element = self.tree.members[member].element();
        element.is_some_and(|element| element.prefixes.outer && !element.prefixes.inner)
    }

    /// The member itself, or if it is `outer` the `inner` one that it stands for.
    pub(super) fn follow_outer(&mut self, member: MemberId) -> Outcome<MemberId> {
        if !self.is_outer(member) {
            return Ok(member);
        }
        let (name, span) = (
            self.tree.members[member].name,
            self.tree.members[member].span(),
        );
        let around: Vec<InstanceId> = self.enclosing(self.tree.owner(member)).collect();
        for instance in around {
            if let Some(found) = self.tree.member_named(instance, name)
                && (self.tree.members[found].element()).is_some_and(|found| found.prefixes.inner)
            {
                return Ok(found);
            }
            let unit = self.unit_of(instance);
            self.units[unit].is_private = true;
        }
        let message = format!("no enclosing model declares `{name}` as `inner`");
        Err(self.error(UNKNOWN_NAME, span, message))
    }

    /// Creates every component of an instance, with the equations that declarations give.
    pub(super) fn expand(&mut self, instance: InstanceId) -> Outcome<()> {
        let components = Rc::clone(&self.tree.instances[instance].components);
        let own: Vec<MemberId> = components
            .iter()
            .copied()
            .filter(|&c| !self.is_outer(c))
            .collect();
        // Parts come first: one that a value reads before its turn cannot share its unit.
        let placed = all(own.iter().map(|&member| self.place_member(member)));
        placed?;
        all(own.iter().map(|&member| self.complete(member)))
    }

    fn place_member(&mut self, member: MemberId) -> Outcome<()> {
        let declaration = self.declaration(member)?;
        if declaration.class.definition().is_none() {
            return Ok(());
        }
        let Content::Parts(shape, first) = self.content(member, declaration.name.span)? else {
            return Ok(());
        };
        let is_uniform = declaration
            .modifier
            .children()
            .iter()
            .all(|child| child.each);
        let outermost = self.tree.reporter.component;
        self.tree.reporter.component = outermost.or(Some(declaration.name.span));
        let placed = (0..element_count(&shape)).try_for_each(|offset| {
            match is_uniform && self.place_like(first + offset, first) {
                true => Ok(()),
                false => self.place(first + offset, &shape),
            }
        });
        self.tree.reporter.component = outermost;
        placed
    }

    fn complete(&mut self, member: MemberId) -> Outcome<()> {
        let declaration = self.declaration(member)?;
        let span = declaration.name.span;
        if self.is_optional(&declaration) {
            return Ok(());
        }
        let content = self.content(member, span)?;
        if declaration
            .dimensions
            .iter()
            .any(|(size, _)| matches!(size, Subscript::All))
        {
            self.check_open_shape(&declaration, content.shape())?;
        }
        match content {
            Content::Absent | Content::Parts(..) => Ok(()),
            Content::Values(values) => self.complete_values(&declaration, &values),
            Content::Structures(_, instances) => instances.iter().try_for_each(|&instance| {
                self.nested(span, |this| this.expand(instance))?;
                match declaration.is_connector() {
                    true => self.add_terminals(instance, span),
                    false => Ok(()),
                }
            }),
        }
    }

    /// A parameter without a value matters only if something reads it.
    fn is_optional(&self, declaration: &Declaration) -> bool {
        declaration.prefixes.variability <= Variability::Parameter
            && declaration.class.definition().is_none()
            && declaration.modifier.value.is_none()
            && declaration.modifier.child("fixed").is_none()
    }
}

fn inherit_prefixes(own: TypePrefixes, inherited: TypePrefixes) -> TypePrefixes {
    TypePrefixes {
        connection: match own.connection {
            Connection::Potential => inherited.connection,
            stated => stated,
        },
        variability: own.variability.min(inherited.variability),
        direction: match own.direction {
            Direction::None => inherited.direction,
            stated => stated,
        },
    }
}
