//! The analysed design: every name resolved and every expression typed, but no generic known yet.

mod concurrent;
mod expression;
mod item;
mod primitive;
mod statement;
mod types;

use std::ops::Index;

use devsc_ir::IndexVec;

pub use concurrent::*;
pub use devsc_vhdl_syntax::ast::{Class, Direction, Guarding, Mode};
pub use expression::*;
pub use item::*;
pub use primitive::{Logic, Primitive, Relation, Shift};
pub use statement::*;
pub use types::*;

#[derive(Default)]
pub struct Design<'a> {
    pub types: IndexVec<TypeId, Type<'a>>,
    pub items: IndexVec<ItemId, Item<'a>>,
    /// Both in the order of the files.
    pub entities: Vec<ItemId>,
    pub architectures: Vec<&'a Architecture<'a>>,
    pub configurations: Vec<ItemId>,
    /// The declarations of the user's packages and their bodies.
    pub package_items: Vec<ItemId>,
    pub standard: Standard,
}

/// The types that the language itself refers to.
#[derive(Clone, Copy, Default)]
pub struct Standard {
    pub universal_integer: TypeId,
    pub universal_real: TypeId,
    pub boolean: TypeId,
    pub bit: TypeId,
    pub character: TypeId,
    pub severity_level: TypeId,
    pub integer: TypeId,
    pub real: TypeId,
    pub time: TypeId,
    pub string: TypeId,
    pub real_vector: TypeId,
    pub file_open_kind: TypeId,
    pub file_open_status: TypeId,
}

impl<'a> Index<TypeId> for Design<'a> {
    type Output = Type<'a>;

    fn index(&self, id: TypeId) -> &Type<'a> {
        &self.types[id]
    }
}

impl<'a> Index<ItemId> for Design<'a> {
    type Output = Item<'a>;

    fn index(&self, id: ItemId) -> &Item<'a> {
        &self.items[id]
    }
}
