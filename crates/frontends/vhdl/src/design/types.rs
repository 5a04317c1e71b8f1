//! Types and subtypes. A nature is a type too: that of terminals.

use super::{Design, ItemId, Range, RegionId};

index_vec::define_index_type! { pub struct TypeId = u32; DEFAULT = TypeId::from_raw_unchecked(0); }

#[derive(Clone, Copy)]
pub struct Type<'a> {
    pub name: &'a str,
    pub kind: TypeKind<'a>,
    pub base: TypeId,
    /// The subtype that this one narrows.
    pub parent: Option<TypeId>,
    /// Its own constraint: on the values of a scalar, or on the index of an array.
    pub range: Option<Range<'a>>,
    pub resolver: Option<ItemId>,
    /// The across type and the through type of a nature.
    pub branch: Option<[TypeId; 2]>,
    pub is_in_package: bool,
}

#[derive(Clone, Copy)]
pub enum TypeKind<'a> {
    Enumeration(&'a [&'a str]),
    Integer,
    Real,
    /// Each unit with its size; the primary one is first.
    Physical(&'a [(&'a str, i64)]),
    /// With several dimensions, the elements are arrays of one dimension less.
    Array {
        index: TypeId,
        element: TypeId,
        dimensions: usize,
    },
    Record(&'a [(&'a str, TypeId)]),
    Access(TypeId),
    File(TypeId),
    /// A scalar nature, with its reference terminal.
    Nature(ItemId),
    /// The region of its methods, and all that each of its objects declares.
    Protected(RegionId, &'a [ItemId]),
    Incomplete,
}

impl Design<'_> {
    pub fn base(&self, ty: TypeId) -> TypeId {
        self[ty].base
    }

    pub fn same_type(&self, a: TypeId, b: TypeId) -> bool {
        self.base(a) == self.base(b)
    }

    pub fn is_integer(&self, ty: TypeId) -> bool {
        matches!(self[ty].kind, TypeKind::Integer)
    }

    pub fn is_real(&self, ty: TypeId) -> bool {
        matches!(self[ty].kind, TypeKind::Real)
    }

    pub fn is_physical(&self, ty: TypeId) -> bool {
        matches!(self[ty].kind, TypeKind::Physical(_))
    }

    pub fn is_discrete(&self, ty: TypeId) -> bool {
        matches!(self[ty].kind, TypeKind::Integer | TypeKind::Enumeration(_))
    }

    pub fn is_scalar(&self, ty: TypeId) -> bool {
        self.is_discrete(ty) || self.is_real(ty) || self.is_physical(ty)
    }

    pub fn is_array(&self, ty: TypeId) -> bool {
        matches!(self[ty].kind, TypeKind::Array { .. })
    }

    pub fn is_nature(&self, ty: TypeId) -> bool {
        self[ty].branch.is_some()
    }

    /// The element type of an array of one dimension.
    pub fn vector_element(&self, ty: TypeId) -> Option<TypeId> {
        match self[ty].kind {
            TypeKind::Array {
                element,
                dimensions: 1,
                ..
            } => Some(element),
            _ => None,
        }
    }

    pub fn literals(&self, ty: TypeId) -> &[&str] {
        match self[ty].kind {
            TypeKind::Enumeration(literals) => literals,
            _ => &[],
        }
    }

    /// Whether it is an array of one dimension that a string literal can stand for.
    pub fn is_string_like(&self, ty: TypeId) -> bool {
        let is_character = |literal: &&str| literal.starts_with('\'');
        self.vector_element(ty)
            .is_some_and(|element| self.literals(element).iter().any(is_character))
    }

    pub fn has_index_constraint(&self, ty: TypeId) -> bool {
        self[ty].range.is_some()
            || self[ty]
                .parent
                .is_some_and(|parent| self.has_index_constraint(parent))
    }

    /// Whether the subtype fixes the bounds of every array in it.
    pub fn is_constrained(&self, ty: TypeId) -> bool {
        match self[ty].kind {
            TypeKind::Array { element, .. } => {
                self.has_index_constraint(ty) && self.is_constrained(element)
            }
            TypeKind::Record(fields) => fields.iter().all(|field| self.is_constrained(field.1)),
            _ => true,
        }
    }

    /// Whether the test holds for any part that is neither an array nor a record.
    pub fn has_leaf(&self, ty: TypeId, test: &impl Fn(TypeKind<'_>) -> bool) -> bool {
        match self[ty].kind {
            TypeKind::Array { element, .. } => self.has_leaf(element, test),
            TypeKind::Record(fields) => fields.iter().any(|field| self.has_leaf(field.1, test)),
            leaf => test(leaf),
        }
    }

    /// Whether every scalar in it has a resolution function.
    pub fn is_resolved(&self, ty: TypeId) -> bool {
        self[ty].resolver.is_some()
            || match self[ty].kind {
                TypeKind::Array { element, .. } => self.is_resolved(element),
                TypeKind::Record(fields) => fields.iter().all(|field| self.is_resolved(field.1)),
                _ => false,
            }
    }
}
