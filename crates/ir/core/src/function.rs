//! Functions, and the bodies that all code lives in.

use index_vec::IndexVec;

use crate::{Block, Expr, Name, Span, Type};

index_vec::define_index_type! { pub struct LocalId = u32; }

/// Statements with their local variables, which start at zero on each entry.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Body {
    pub locals: IndexVec<LocalId, Local>,
    pub statements: Block,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    /// It need not be unique.
    pub name: Name,
    pub ty: Type,
}

impl Body {
    pub fn add_local(&mut self, name: impl Into<Name>, ty: Type) -> LocalId {
        let name = name.into();
        self.locals.push(Local { name, ty })
    }

    /// Adds a local variable and gives the expression that names it.
    pub fn declare(&mut self, name: impl Into<Name>, ty: Type) -> Expr {
        let id = self.add_local(name, ty);
        self.local(id)
    }

    pub fn local(&self, id: LocalId) -> Expr {
        Expr::local(id, self.locals[id].ty.clone())
    }
}

impl From<Block> for Body {
    fn from(statements: Block) -> Body {
        let locals = IndexVec::new();
        Body { locals, statements }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passing {
    /// The callee may only read it.
    In,
    /// The callee changes the caller's variable.
    InOut,
}

/// A function sees its parameters and the time, but no model's state.
///
/// If it has a result, reaching the end of its body is a fault.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function {
    pub name: Name,
    /// The parameters are the first locals of the body.
    pub parameters: Vec<Passing>,
    pub result: Option<Type>,
    pub body: Body,
    pub span: Span,
}

impl Function {
    pub fn new(name: impl Into<Name>, result: Option<Type>, span: Span) -> Function {
        Function {
            name: name.into(),
            parameters: Vec::new(),
            result,
            body: Body::default(),
            span,
        }
    }

    /// Adds a parameter and gives the expression that names it. Call it before adding any local.
    pub fn add_parameter(&mut self, name: impl Into<Name>, ty: Type, passing: Passing) -> Expr {
        self.parameters.push(passing);
        self.body.declare(name, ty)
    }

    pub fn signature(&self) -> impl Iterator<Item = (Passing, &Local)> {
        self.parameters.iter().copied().zip(&self.body.locals)
    }

    /// How a local is passed, if it is a parameter.
    pub fn passing(&self, local: LocalId) -> Option<Passing> {
        self.parameters.get(local.index()).copied()
    }
}
