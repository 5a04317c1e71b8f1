//! Classes, inheritance, modifiers and the lookup of names. Nothing here evaluates an expression.
//!
//! An [`Instance`] is a class with a modifier applied: a component, or a package that is being
//! looked into. It has one [`Scope`] for the class's own text and one for each base class. Both
//! are built only when something asks for them, so most of a library is never read.

mod class;
mod embedded;
mod find;
mod instance;
mod library;
mod modifier;
mod survey;

use std::rc::Rc;

use bumpalo::Bump;
use devsc_diagnostics::Span;
use devsc_ir::Type;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

pub use class::{Base, Definition, Resolved};
pub use modifier::{Binding, BindingId, Bound, Modifier, Selector};

use crate::problems::{Outcome, Reporter};
use devsc_modelica_syntax::ast::{Class, Component, Element, ElementKind, Import};
use library::{Location, Roots};
use survey::Survey;

index_vec::define_index_type! { pub struct InstanceId = u32; }
index_vec::define_index_type! { pub struct ScopeId = u32; }
index_vec::define_index_type! { pub struct MemberId = u32; }

pub struct Tree<'a, 'f> {
    pub arena: &'a Bump,
    pub reporter: Reporter<'a, 'f>,
    pub instances: IndexVec<InstanceId, Instance<'a>>,
    pub scopes: IndexVec<ScopeId, Scope<'a>>,
    pub members: IndexVec<MemberId, Member<'a>>,
    pub bindings: IndexVec<BindingId, Binding<'a>>,
    roots: Roots<'a>,
    survey: Survey<'a>,
}

pub struct Instance<'a> {
    /// The scope of the class's own text.
    pub scope: ScopeId,
    /// Every scope, each base class before the class that extends it.
    pub layers: Vec<ScopeId>,
    /// The components in the order of their declaration, inherited ones included.
    pub components: Rc<[MemberId]>,
    names: FxHashMap<&'a str, MemberId>,
}

pub struct Scope<'a> {
    pub instance: InstanceId,
    pub class: &'a Class<'a>,
    /// Where the class is defined.
    pub parent: Option<ScopeId>,
    /// What this class declares or inherits, without what derived classes add.
    names: FxHashMap<&'a str, MemberId>,
    imports: Vec<Import<'a>>,
}

/// A class or a component of an instance.
pub struct Member<'a> {
    pub name: &'a str,
    /// The scope that declares it; `None` at the top level.
    pub scope: Option<ScopeId>,
    source: Source<'a>,
    /// What the instance's own modifier and `extends` clauses say about it.
    pub modifier: Option<Modifier<'a>>,
    /// The inherited declaration that this one takes the place of.
    replaced: Option<MemberId>,
    resolved: Lazy<Rc<Resolved<'a>>>,
    interior: Lazy<InstanceId>,
}

#[derive(Clone)]
enum Source<'a> {
    Predefined(Type),
    Element(&'a Element<'a>),
    /// A class that is the whole of a file, with the folder of its other classes if it has one.
    Stored(&'a Class<'a>, Option<Location>),
    /// A file or a folder that has not been read.
    Unread(Location),
}

/// The state of something that is worked out once, on demand.
#[derive(Clone, Default)]
pub enum Lazy<T> {
    #[default]
    Waiting,
    Working,
    Done(Outcome<T>),
}

impl<'a> Member<'a> {
    pub fn element(&self) -> Option<&'a Element<'a>> {
        match self.source {
            Source::Element(element) => Some(element),
            _ => None,
        }
    }

    /// The component as its class declares it, before any redeclaration.
    pub fn component(&self) -> Option<&'a Component<'a>> {
        match self.element()?.kind {
            ElementKind::Component(component) => Some(component),
            _ => None,
        }
    }

    pub fn span(&self) -> Span {
        match self.source {
            Source::Element(element) => element.name().map_or(Span::NONE, |name| name.span),
            Source::Stored(class, _) => class.name.span,
            Source::Predefined(_) | Source::Unread(_) => Span::NONE,
        }
    }
}

impl<'a, 'f> Tree<'a, 'f> {
    pub fn new(arena: &'a Bump, reporter: Reporter<'a, 'f>) -> Tree<'a, 'f> {
        Tree {
            arena,
            reporter,
            instances: IndexVec::new(),
            scopes: IndexVec::new(),
            members: IndexVec::new(),
            bindings: IndexVec::new(),
            roots: Roots::default(),
            survey: Survey::default(),
        }
    }

    fn add_member(
        &mut self,
        name: &'a str,
        scope: Option<ScopeId>,
        source: Source<'a>,
    ) -> MemberId {
        self.members.push(Member {
            name,
            scope,
            source,
            modifier: None,
            replaced: None,
            resolved: Lazy::Waiting,
            interior: Lazy::Waiting,
        })
    }

    pub fn member_named(&self, instance: InstanceId, name: &str) -> Option<MemberId> {
        self.instances[instance].names.get(name).copied()
    }

    /// The instance that has this member; `None` at the top level.
    pub fn owner(&self, member: MemberId) -> Option<InstanceId> {
        Some(self.scopes[self.members[member].scope?].instance)
    }

    /// The name of a class after those of the classes around it.
    pub fn full_name(&self, name: &str, parent: Option<ScopeId>) -> String {
        let outwards = std::iter::successors(parent, |&scope| self.scopes[scope].parent);
        let mut parts: Vec<&str> = vec![name];
        parts.extend(outwards.map(|scope| self.scopes[scope].class.name.text));
        parts.reverse();
        parts.join(".")
    }

    pub fn class_name(&self, instance: InstanceId) -> String {
        let scope = &self.scopes[self.instances[instance].scope];
        self.full_name(scope.class.name.text, scope.parent)
    }
}
