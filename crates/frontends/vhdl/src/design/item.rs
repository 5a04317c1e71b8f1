//! Named things.

use devsc_ir::Span;

use super::{
    BlockConfiguration, Class, Design, Entity, Expr, Guarding, Interface, Mode, Primitive,
    Statement, TypeId,
};

index_vec::define_index_type! { pub struct ItemId = u32; }
index_vec::define_index_type! { pub struct RegionId = u32; }

#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub name: &'a str,
    pub kind: ItemKind<'a>,
    pub span: Span,
    pub region: RegionId,
    /// What a package declares is elaborated once, when it is first used.
    pub is_in_package: bool,
    /// It belongs to a package that comes with the compiler.
    pub is_built_in: bool,
}

#[derive(Clone, Copy)]
pub enum ItemKind<'a> {
    Object(Object<'a>),
    Type(TypeId),
    /// An enumeration literal, with its position.
    Literal(TypeId, i64),
    /// A unit, with its size.
    Unit(TypeId, i64),
    Subprogram(Subprogram<'a>),
    Component(Interface<'a>),
    Entity(&'a Entity<'a>),
    Configuration(&'a BlockConfiguration<'a>),
    Package(RegionId),
    Library,
    /// A label, or the name of a unit inside that unit.
    Label,
    Attribute(TypeId),
    Group,
    /// How long a guarded signal takes to be disconnected.
    Disconnection(Expr<'a>, Expr<'a>),
    /// Its declaration has an error, so nothing more is said about it.
    Faulty,
}

#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub class: Class,
    pub role: Role<'a>,
    pub ty: TypeId,
    pub guarding: Option<Guarding>,
    /// The first or default value; of a file, its name.
    pub value: Option<Expr<'a>>,
}

#[derive(Clone, Copy)]
pub enum Role<'a> {
    Declared,
    Shared,
    Generic,
    Port(Mode),
    Parameter(Mode),
    /// The index of a loop or of a `generate`.
    Index,
    Alias(Expr<'a>),
    /// A file, with how it is opened.
    File(Option<Expr<'a>>),
    /// The implicit signal of a guarded block.
    Guard,
    /// The reference terminal of a nature.
    Reference,
    Branch {
        is_through: bool,
        plus: Expr<'a>,
        minus: Option<Expr<'a>>,
    },
    /// A spectral or noise source, which is zero in the time domain.
    Source,
}

#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    pub name: &'a str,
    pub class: Class,
    pub mode: Mode,
    pub ty: TypeId,
    pub default: Option<Expr<'a>>,
}

#[derive(Clone, Copy)]
pub struct Subprogram<'a> {
    pub parameters: &'a [Parameter<'a>],
    pub result: Option<TypeId>,
    pub is_impure: bool,
    pub implementation: Implementation<'a>,
}

#[derive(Clone, Copy)]
pub enum Implementation<'a> {
    /// Declared along with a type. An explicit subprogram of the same profile hides it.
    Implicit(Primitive),
    Primitive(Primitive),
    Body(&'a SubprogramBody<'a>),
    /// A method of a protected type, on one variable.
    Method {
        variable: ItemId,
        method: ItemId,
    },
    Missing,
}

#[derive(Clone, Copy)]
pub struct SubprogramBody<'a> {
    pub parameters: &'a [ItemId],
    pub declarations: &'a [ItemId],
    pub statements: &'a [Statement<'a>],
}

impl<'a> Object<'a> {
    pub fn new(class: Class, role: Role<'a>, ty: TypeId) -> Object<'a> {
        Object {
            class,
            role,
            ty,
            guarding: None,
            value: None,
        }
    }

    pub fn mode(&self) -> Option<Mode> {
        match self.role {
            Role::Port(mode) | Role::Parameter(mode) => Some(mode),
            _ => None,
        }
    }
}

impl<'a> Design<'a> {
    pub fn object(&self, item: ItemId) -> Option<Object<'a>> {
        match self[item].kind {
            ItemKind::Object(object) => Some(object),
            _ => None,
        }
    }

    pub fn subprogram(&self, item: ItemId) -> Option<Subprogram<'a>> {
        match self[item].kind {
            ItemKind::Subprogram(subprogram) => Some(subprogram),
            _ => None,
        }
    }

    pub fn entity(&self, item: ItemId) -> Option<&'a Entity<'a>> {
        match self[item].kind {
            ItemKind::Entity(entity) => Some(entity),
            _ => None,
        }
    }
}
