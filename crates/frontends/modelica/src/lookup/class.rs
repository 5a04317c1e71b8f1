//! What the name of a class stands for, once short definitions and redeclarations are followed.

use std::rc::Rc;

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{Name, Type};

use super::library::Location;
use super::{Lazy, MemberId, Modifier, ScopeId, Source, Tree};
use crate::problems::{CYCLE, FINAL, Outcome, Reported, UNSUPPORTED, WRONG_KIND};
use devsc_modelica_syntax::ast::{
    Argument, Class, ClassBody, Direction, ElementKind, Identifier, Path, Restriction, Subscript,
};

#[derive(Clone)]
pub struct Resolved<'a> {
    pub base: Base<'a>,
    pub restriction: Restriction,
    /// What the short definitions on the way say.
    pub modifier: Modifier<'a>,
    pub dimensions: Vec<(Subscript<'a>, ScopeId)>,
    pub direction: Direction,
}

#[derive(Clone)]
pub enum Base<'a> {
    /// A predefined type, or an enumeration with its literals.
    Scalar(Type, &'a [Identifier<'a>]),
    Long(Definition<'a>),
}

/// The text of a class, and where it stands.
#[derive(Clone)]
pub struct Definition<'a> {
    pub class: &'a Class<'a>,
    pub parent: Option<ScopeId>,
    pub(super) folder: Option<Location>,
    /// The class that `model extends` builds on.
    pub(super) inherited: Option<MemberId>,
}

impl<'a> Resolved<'a> {
    fn plain(name: Identifier<'a>, base: Base<'a>, restriction: Restriction) -> Resolved<'a> {
        Resolved {
            base,
            restriction,
            modifier: Modifier::empty(name),
            dimensions: Vec::new(),
            direction: Direction::None,
        }
    }

    pub fn definition(&self) -> Option<&Definition<'a>> {
        match &self.base {
            Base::Long(definition) => Some(definition),
            Base::Scalar(..) => None,
        }
    }
}

impl<'a> Tree<'a, '_> {
    pub fn class_at(&mut self, scope: ScopeId, path: &Path<'a>) -> Outcome<Rc<Resolved<'a>>> {
        let member = self.find_path(Some(scope), path)?;
        self.resolve(member, path.span)
    }

    /// `span` is the place that asks.
    pub fn resolve(&mut self, member: MemberId, span: Span) -> Outcome<Rc<Resolved<'a>>> {
        match &self.members[member].resolved {
            Lazy::Done(resolved) => return resolved.clone(),
            Lazy::Working => return Err(self.cyclic_class(member, span)),
            Lazy::Waiting => {}
        }
        self.reporter.enter(span)?;
        self.members[member].resolved = Lazy::Working;
        let resolved = self.resolve_afresh(member, span).map(Rc::new);
        self.members[member].resolved = Lazy::Done(resolved.clone());
        self.reporter.leave();
        resolved
    }

    pub(super) fn cyclic_class(&mut self, member: MemberId, span: Span) -> Reported {
        let name = self.members[member].name;
        let message = format!("the class `{name}` is defined in terms of itself");
        self.reporter.error(CYCLE, span, message)
    }

    fn resolve_afresh(&mut self, member: MemberId, span: Span) -> Outcome<Resolved<'a>> {
        self.read_member(member, span)?;
        let found = &self.members[member];
        let (text, outer) = (found.name, found.modifier.clone());
        let name = Identifier { text, span };
        let (element, parent) = match outer.as_ref().and_then(|outer| outer.redeclaration) {
            Some((element, scope)) => (Some(element), Some(scope)),
            None => (found.element(), found.scope),
        };
        let (class, folder) = match (element.map(|element| element.kind), &found.source) {
            (Some(ElementKind::Class(class)), _) => (class, None),
            (None, Source::Stored(class, folder)) => (*class, folder.clone()),
            (None, Source::Predefined(ty)) => {
                let base = Base::Scalar(ty.clone(), &[]);
                return Ok(Resolved::plain(name, base, Restriction::Type));
            }
            _ => {
                let message = format!("`{text}` is a component, not a class");
                return Err(self.reporter.error(WRONG_KIND, span, message));
            }
        };
        let mut resolved = self.resolve_definition(Definition {
            class,
            parent,
            folder,
            inherited: found.replaced,
        })?;
        if self.members[member].element().is_some() {
            let modifier = self.member_modifier(member)?;
            resolved.modifier = self.merge(&modifier, &resolved.modifier)?;
            resolved.modifier.redeclaration = None;
            resolved.modifier.is_final = false;
        }
        Ok(resolved)
    }

    /// All that is said about a member: from outside, by its declaration, and by those that it
    /// replaces. Of a replaced declaration with `constrainedby`, only that clause still counts.
    pub fn member_modifier(&mut self, member: MemberId) -> Outcome<Modifier<'a>> {
        let (text, span) = (self.members[member].name, self.members[member].span());
        let name = Identifier { text, span };
        let outer = self.members[member].modifier.clone();
        let mut merged = outer.unwrap_or_else(|| Modifier::empty(name));
        let mut is_replaced = merged.redeclaration.is_some();
        if is_replaced {
            self.check_replaceable(member, merged.name)?;
        }
        let mut next = Some(member);
        while let Some(found) = next.map(|member| &self.members[member]) {
            let (Some(element), Some(scope)) = (found.element(), found.scope) else {
                break;
            };
            next = found.replaced.filter(|_| element.prefixes.redeclare);
            let declared = match is_replaced && !element.constraints.is_empty() {
                true => self.arguments(name, element.constraints, scope)?,
                false => self.declared_modifier(name, element, scope)?,
            };
            merged = self.merge(&merged, &declared)?;
            is_replaced = true;
        }
        Ok(merged)
    }

    fn check_replaceable(&mut self, member: MemberId, name: Identifier) -> Outcome<()> {
        let declared = &self.members[member];
        if (declared.element()).is_none_or(|element| element.prefixes.replaceable) {
            return Ok(());
        }
        let message = format!("`{}` is not replaceable", name.text);
        let problem =
            Diagnostic::error(FINAL, name.span, message).also(declared.span(), "declared here");
        Err(self.reporter.report(problem))
    }

    fn resolve_definition(&mut self, mut definition: Definition<'a>) -> Outcome<Resolved<'a>> {
        if let Some(replacement) = self.native_replacement(&definition)? {
            definition.class = replacement;
        }
        let class = definition.class;
        let base = match class.body {
            ClassBody::Short {
                direction,
                base,
                dimensions,
                arguments,
            } => {
                let scope = self.scope_around(&definition);
                let mut resolved = self.derive(class, scope, &base, arguments)?;
                let own = dimensions.iter().map(|&dimension| (dimension, scope));
                resolved.dimensions.splice(0..0, own);
                if direction != Direction::None {
                    resolved.direction = direction;
                }
                return Ok(resolved);
            }
            ClassBody::Enumeration(literals) if !literals.is_empty() => {
                let shown = |literal: &Identifier| literal.text.trim_matches('\'').to_lowercase();
                let variants = literals.iter().map(|literal| Name::from(shown(literal)));
                let name = self.full_name(class.name.text, definition.parent);
                Base::Scalar(Type::enumeration(name, variants.collect()), literals)
            }
            ClassBody::Enumeration(_) => {
                let message = "an enumeration without literals is not supported";
                return Err(self.reporter.error(UNSUPPORTED, class.name.span, message));
            }
            ClassBody::Derivative => {
                let message = "a function that is defined with `der` is not supported";
                return Err(self.reporter.error(UNSUPPORTED, class.name.span, message));
            }
            ClassBody::Long(_) | ClassBody::Extending(..) => {
                match self.extended_scalar(&definition)? {
                    Some(resolved) => return Ok(resolved),
                    None => Base::Long(definition),
                }
            }
        };
        Ok(Resolved::plain(class.name, base, class.restriction))
    }

    /// `type T extends Real(...); end T` says the same as `type T = Real(...)`.
    fn extended_scalar(&mut self, definition: &Definition<'a>) -> Outcome<Option<Resolved<'a>>> {
        let class = definition.class;
        let elements = class.composition().map_or(&[][..], |body| body.elements);
        let may_be_scalar = matches!(
            class.restriction,
            Restriction::Type | Restriction::Connector
        ) && (elements.iter())
            .all(|element| matches!(element.kind, ElementKind::Extends(_)));
        if !may_be_scalar {
            return Ok(None);
        }
        for element in elements {
            if let ElementKind::Extends(extends) = element.kind {
                let scope = self.scope_around(definition);
                let resolved = self.derive(class, scope, &extends.base, extends.arguments)?;
                if resolved.definition().is_none() {
                    return Ok(Some(resolved));
                }
            }
        }
        Ok(None)
    }

    fn derive(
        &mut self,
        class: &'a Class<'a>,
        scope: ScopeId,
        base: &Path<'a>,
        arguments: &[Argument<'a>],
    ) -> Outcome<Resolved<'a>> {
        let mut resolved = Resolved::clone(&*self.class_at(scope, base)?);
        let own = self.arguments(class.name, arguments, scope)?;
        resolved.modifier = self.merge(&own, &resolved.modifier)?;
        if class.restriction != Restriction::Class {
            resolved.restriction = class.restriction;
        }
        Ok(resolved)
    }

    /// A short definition has no scope of its own, so one at the top level gets an empty one.
    fn scope_around(&mut self, definition: &Definition<'a>) -> ScopeId {
        match definition.parent {
            Some(scope) => scope,
            None => self.empty_scope(definition.class),
        }
    }
}
