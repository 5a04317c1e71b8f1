//! What the declarations in sight have been elaborated to.

use std::rc::Rc;

use devsc_ir::IndexVec;
use rustc_hash::FxHashMap;

use super::{Frame, Shape, Val};
use crate::codes::NOT_STATIC;
use crate::design::{ItemId, TypeId};
use crate::digital::Signal;
use crate::elaborator::{Elaborator, Lowered, error};

index_vec::define_index_type! { pub struct ScopeId = u32; DEFAULT = ScopeId::from_raw_unchecked(0); }

#[derive(Clone)]
pub enum Binding {
    /// A constant, a variable or a file; a quantity or a terminal too, as the variables or the
    /// numbers of its scalars.
    Value(Val),
    Signal(Signal),
    /// With the scope that its body sees. A protected variable is the scope of its methods.
    Subprogram(ScopeId),
}

#[derive(Default)]
struct Scope {
    parent: Option<ScopeId>,
    items: FxHashMap<ItemId, Binding>,
    shapes: FxHashMap<TypeId, Rc<Shape>>,
}

/// The first scope is that of all packages.
pub struct Scopes {
    all: IndexVec<ScopeId, Scope>,
    pub current: ScopeId,
}

impl Default for Scopes {
    fn default() -> Scopes {
        Scopes {
            all: IndexVec::from_vec(vec![Scope::default()]),
            current: ScopeId::default(),
        }
    }
}

impl Scopes {
    pub fn inside(&mut self, parent: ScopeId) -> ScopeId {
        self.all.push(Scope {
            parent: Some(parent),
            ..Scope::default()
        })
    }

    pub fn bind(&mut self, item: ItemId, binding: Binding) {
        self.bind_in(self.current, item, binding);
    }

    pub fn bind_in(&mut self, scope: ScopeId, item: ItemId, binding: Binding) {
        self.all[scope].items.insert(item, binding);
    }

    pub fn bind_shape(&mut self, ty: TypeId, shape: Rc<Shape>) {
        self.all[self.current].shapes.insert(ty, shape);
    }

    fn chain(&self) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(&self.all[self.current]), |scope| {
            Some(&self.all[scope.parent?])
        })
    }

    pub fn binding(&self, item: ItemId) -> Option<Binding> {
        self.chain()
            .find_map(|scope| scope.items.get(&item))
            .cloned()
    }

    pub fn shape(&self, ty: TypeId) -> Option<Rc<Shape>> {
        self.chain()
            .find_map(|scope| scope.shapes.get(&ty))
            .cloned()
    }
}

impl Elaborator<'_, '_, '_> {
    pub fn in_scope<T>(&mut self, scope: ScopeId, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scopes.current, scope);
        let result = lower(self);
        self.scopes.current = outer;
        result
    }

    pub fn in_new_scope<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.scopes.inside(self.scopes.current);
        self.in_scope(scope, lower)
    }

    pub fn in_packages<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let path = std::mem::take(&mut self.hierarchy.path);
        let result = self.in_scope(ScopeId::default(), |this| {
            this.in_frame(Frame::elaborating(), lower)
        });
        self.hierarchy.path = path;
        Ok(result?.1)
    }

    pub fn binding(&mut self, item: ItemId) -> Lowered<Binding> {
        let declared = self.design[item];
        if self.scopes.binding(item).is_none() && declared.is_in_package {
            self.nested(declared.span, |this| {
                this.in_packages(|this| this.declare(item))
            })?;
        }
        match self.scopes.binding(item) {
            Some(binding) => Ok(binding),
            None => error(
                NOT_STATIC,
                declared.span,
                format!("`{}` is used before it has a value", declared.name),
            ),
        }
    }
}
