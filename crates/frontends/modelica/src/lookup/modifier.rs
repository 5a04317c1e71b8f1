//! Modifiers, merged from the outside in (Modelica 3.6, section 7.2).

use std::rc::Rc;

use devsc_diagnostics::Diagnostic;
use smallvec::SmallVec;

use super::{ScopeId, Tree};
use crate::problems::{DUPLICATE, FINAL, Outcome, UNSUPPORTED};
use devsc_modelica_syntax::ast::{
    Argument, ArgumentKind, Element, ElementKind, Expression, Identifier, Modification,
};

index_vec::define_index_type! { pub struct BindingId = u32; }

/// An expression with the scope in which it was written.
#[derive(Clone, Copy)]
pub struct Binding<'a> {
    pub expression: &'a Expression<'a>,
    pub scope: ScopeId,
}

/// The share of a binding that falls to one element of an array or to one field of a record.
#[derive(Clone)]
pub struct Bound<'a> {
    pub binding: BindingId,
    pub selectors: SmallVec<[Selector<'a>; 1]>,
}

#[derive(Clone, Copy)]
pub enum Selector<'a> {
    Element { position: usize, count: usize },
    Field(&'a str),
}

#[derive(Clone)]
pub struct Modifier<'a> {
    pub name: Identifier<'a>,
    pub each: bool,
    pub is_final: bool,
    pub value: Option<Bound<'a>>,
    /// A value for the whole of the enclosing record was given further out.
    pub outranked: bool,
    pub redeclaration: Option<(&'a Element<'a>, ScopeId)>,
    pub children: Option<Rc<[Modifier<'a>]>>,
}

impl<'a> Bound<'a> {
    pub fn whole(binding: BindingId) -> Bound<'a> {
        let selectors = SmallVec::new();
        Bound { binding, selectors }
    }

    pub fn select(&self, selector: Selector<'a>) -> Bound<'a> {
        let mut narrower = self.clone();
        narrower.selectors.push(selector);
        narrower
    }
}

impl<'a> Modifier<'a> {
    pub fn empty(name: Identifier<'a>) -> Modifier<'a> {
        Modifier {
            name,
            each: false,
            is_final: false,
            value: None,
            outranked: false,
            redeclaration: None,
            children: None,
        }
    }

    pub fn children(&self) -> &[Modifier<'a>] {
        self.children.as_deref().unwrap_or_default()
    }

    pub fn child(&self, name: &str) -> Option<&Modifier<'a>> {
        self.children().iter().find(|child| child.name.text == name)
    }

    pub fn with_children(mut self, children: impl Iterator<Item = Modifier<'a>>) -> Modifier<'a> {
        let children: Rc<[Modifier]> = children.collect();
        self.children = (!children.is_empty()).then_some(children);
        self
    }

    /// What the modifier of an array says about one of its elements.
    pub fn for_element(&self, selector: Selector<'a>) -> Modifier<'a> {
        let value = self.value.as_ref().map(|bound| bound.select(selector));
        let narrowed = Modifier {
            value,
            ..self.clone()
        };
        if self.children().iter().all(|child| child.each) {
            return narrowed;
        }
        narrowed.with_children(self.children().iter().map(|child| match child.each {
            true => child.clone(),
            false => child.for_element(selector),
        }))
    }

    /// The same, for use where `each` has served its purpose.
    pub fn without_each(self) -> Modifier<'a> {
        if !self.children().iter().any(|child| child.each) {
            return self;
        }
        let plain = self.children().iter().map(|child| Modifier {
            each: false,
            ..child.clone()
        });
        self.clone().with_children(plain)
    }

    fn changes_anything(&self) -> bool {
        self.value.is_some() || self.redeclaration.is_some()
    }
}

impl<'a> Tree<'a, '_> {
    /// The modifier that a modification, written in `scope`, gives to `name`.
    pub fn modifier(
        &mut self,
        name: Identifier<'a>,
        modification: Modification<'a>,
        scope: ScopeId,
    ) -> Outcome<Modifier<'a>> {
        let mut modifier = self.arguments(name, modification.arguments, scope)?;
        modifier.value = (modification.value)
            .map(|expression| Bound::whole(self.bindings.push(Binding { expression, scope })));
        Ok(modifier)
    }

    pub fn arguments(
        &mut self,
        name: Identifier<'a>,
        arguments: &[Argument<'a>],
        scope: ScopeId,
    ) -> Outcome<Modifier<'a>> {
        if arguments.is_empty() {
            return Ok(Modifier::empty(name));
        }
        self.reporter.enter(name.span)?;
        let children: Outcome<Vec<Modifier>> = (arguments.iter())
            .map(|argument| self.argument(argument, scope))
            .collect();
        self.reporter.leave();
        let children = self.join_repeated(children?)?;
        Ok(Modifier::empty(name).with_children(children.into_iter()))
    }

    fn argument(&mut self, argument: &Argument<'a>, scope: ScopeId) -> Outcome<Modifier<'a>> {
        let name = argument.name;
        let mut modifier = match argument.kind {
            ArgumentKind::Modify(modification) => self.modifier(name, modification, scope)?,
            ArgumentKind::Redeclare(element) => Modifier {
                redeclaration: Some((element, scope)),
                ..self.declared_modifier(name, element, scope)?
            },
            ArgumentKind::Break => {
                let message = "leaving out inherited elements with `break` is not supported";
                return Err(self.reporter.error(UNSUPPORTED, name.span, message));
            }
        };
        modifier.each = argument.each;
        modifier.is_final = argument.is_final;
        Ok(modifier)
    }

    /// What an element's own declaration says, with its constraining clause.
    pub fn declared_modifier(
        &mut self,
        name: Identifier<'a>,
        element: &'a Element<'a>,
        scope: ScopeId,
    ) -> Outcome<Modifier<'a>> {
        let constraints = self.arguments(name, element.constraints, scope)?;
        let ElementKind::Component(component) = element.kind else {
            return Ok(constraints);
        };
        let own = self.modifier(name, component.modification, scope)?;
        let mut modifier = self.merge(&own, &constraints)?;
        modifier.is_final = element.prefixes.is_final;
        Ok(modifier)
    }

    /// `a.b = 1, a.c = 2` is `a(b = 1, c = 2)`.
    fn join_repeated(&mut self, modifiers: Vec<Modifier<'a>>) -> Outcome<Vec<Modifier<'a>>> {
        let mut joined: Vec<Modifier> = Vec::with_capacity(modifiers.len());
        for later in modifiers {
            let name = later.name;
            let Some(earlier) = joined.iter_mut().find(|found| found.name.text == name.text) else {
                joined.push(later);
                continue;
            };
            if earlier.value.is_some() && later.value.is_some() {
                let message = format!("`{}` is given a value twice", name.text);
                let problem = Diagnostic::error(DUPLICATE, name.span, message)
                    .also(earlier.name.span, "first here");
                return Err(self.reporter.report(problem));
            }
            let children = self.join_repeated([earlier.children(), later.children()].concat())?;
            *earlier = Modifier {
                each: earlier.each || later.each,
                is_final: earlier.is_final || later.is_final,
                value: earlier.value.take().or(later.value),
                redeclaration: earlier.redeclaration.or(later.redeclaration),
                ..Modifier::empty(earlier.name)
            }
            .with_children(children.into_iter());
        }
        Ok(joined)
    }

    /// `outer` wins wherever both speak.
    pub fn merge(&mut self, outer: &Modifier<'a>, inner: &Modifier<'a>) -> Outcome<Modifier<'a>> {
        if inner.is_final && outer.changes_anything() {
            let message = format!("`{}` is final and cannot be changed", inner.name.text);
            let problem = Diagnostic::error(FINAL, outer.name.span, message)
                .also(inner.name.span, "made final here");
            return Err(self.reporter.report(problem));
        }
        let giver = if outer.value.is_some() { outer } else { inner };
        let merged = Modifier {
            name: outer.name,
            each: outer.each,
            is_final: outer.is_final || inner.is_final,
            value: giver.value.clone(),
            outranked: giver.outranked,
            redeclaration: outer.redeclaration.or(inner.redeclaration),
            children: outer.children.clone(),
        };
        if inner.children.is_none() {
            return Ok(merged);
        }
        let mut children = outer.children().to_vec();
        for child in inner.children() {
            let mut child = child.clone();
            child.outranked |= outer.value.is_some();
            let name = child.name.text;
            match children.iter_mut().find(|found| found.name.text == name) {
                Some(found) => *found = self.merge_siblings(found, &child)?,
                None => children.push(child),
            }
        }
        Ok(merged.with_children(children.into_iter()))
    }

    /// Where only one of the two has `each`, the mark moves down to what that one says.
    fn merge_siblings(
        &mut self,
        outer: &Modifier<'a>,
        inner: &Modifier<'a>,
    ) -> Outcome<Modifier<'a>> {
        if outer.each == inner.each {
            return self.merge(outer, inner);
        }
        let [outer, inner] = [outer, inner].map(|modifier| {
            let marked = modifier.children().iter().map(|child| Modifier {
                each: child.each || modifier.each,
                ..child.clone()
            });
            modifier.clone().with_children(marked)
        });
        let mut merged = self.merge(&outer, &inner)?;
        merged.each = outer.each && outer.value.is_some() && merged.children.is_none();
        Ok(merged)
    }
}
