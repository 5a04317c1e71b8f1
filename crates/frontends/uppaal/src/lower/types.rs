//! Types, with their bounds evaluated.

use std::rc::Rc;

use devsc_diagnostics::{NESTING, Span};
use devsc_timed::{Fallible, Range};

use super::{Lowerer, Symbol, declared_twice, mistyped};
use crate::ast::{self, Dimension, ExprKind, TypeKind};
use crate::{SIZE, unsupported};

const PLAIN_INT: Range = Range::new(-32_768, 32_767);

#[derive(Clone, PartialEq)]
pub enum Type {
    Void,
    Bool,
    Int(Range),
    Clock,
    Channel { urgent: bool, broadcast: bool },
    Array(Range, Rc<Type>),
    Struct(Rc<[(String, Type)]>),
}

impl Type {
    /// How many cells, clocks or channels it takes.
    pub fn size(&self) -> usize {
        match self {
            Type::Array(indices, element) => length(*indices).saturating_mul(element.size()),
            Type::Struct(fields) => fields.iter().map(|(_, ty)| ty.size()).sum(),
            _ => 1,
        }
    }

    fn depth(&self) -> u64 {
        match self {
            Type::Array(_, element) => 1 + element.depth(),
            Type::Struct(fields) => 1 + fields.iter().map(|it| it.1.depth()).max().unwrap_or(0),
            _ => 0,
        }
    }

    /// The values of an integer or a truth value.
    pub fn range(&self) -> Option<Range> {
        match self {
            Type::Bool => Some(Range::TRUTH),
            Type::Int(range) => Some(*range),
            _ => None,
        }
    }

    /// What is left when all array dimensions are taken off.
    pub fn base(&self) -> &Type {
        match self {
            Type::Array(_, element) => element.base(),
            _ => self,
        }
    }

    /// Whether it is held in cells.
    pub fn is_data(&self) -> bool {
        !matches!(self.base(), Type::Void | Type::Clock | Type::Channel { .. })
    }

    /// Ranges may differ, because each cell checks its own.
    pub fn accepts(&self, given: &Type) -> bool {
        match (self, given) {
            (Type::Bool | Type::Int(_), Type::Bool | Type::Int(_)) => true,
            (Type::Array(indices, element), Type::Array(given_indices, given)) => {
                length(*indices) == length(*given_indices) && element.accepts(given)
            }
            (Type::Struct(fields), Type::Struct(given)) => {
                let mut pairs = fields.iter().zip(given.iter());
                fields.len() == given.len()
                    && pairs.all(|(field, given)| field.0 == given.0 && field.1.accepts(&given.1))
            }
            _ => self == given,
        }
    }

    /// The types of its elements or fields, each with what it adds to a name.
    pub fn parts(&self) -> Vec<(String, &Type)> {
        match self {
            Type::Array(indices, element) => (indices.low..=indices.high)
                .map(|index| (format!("[{index}]"), &**element))
                .collect(),
            Type::Struct(fields) => {
                (fields.iter().map(|(name, ty)| (format!(".{name}"), ty))).collect()
            }
            _ => Vec::new(),
        }
    }
}

fn length(indices: Range) -> usize {
    indices.high.abs_diff(indices.low) as usize + 1
}

impl std::fmt::Display for Type {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Type::Void => write!(out, "void"),
            Type::Bool => write!(out, "bool"),
            Type::Int(_) => write!(out, "int"),
            Type::Clock => write!(out, "clock"),
            Type::Channel { urgent, broadcast } => {
                let urgent = if *urgent { "urgent " } else { "" };
                let broadcast = if *broadcast { "broadcast " } else { "" };
                write!(out, "{urgent}{broadcast}chan")
            }
            Type::Array(indices, element) => write!(out, "{element}[{}]", length(*indices)),
            Type::Struct(_) => write!(out, "struct"),
        }
    }
}

impl Lowerer {
    pub(super) fn name_types(&mut self, names: &[ast::Variable]) -> Fallible<()> {
        for named in names {
            let ty = self.type_of(named)?;
            self.define(&named.name, Symbol::Type(ty))?;
        }
        Ok(())
    }

    pub(super) fn type_of(&mut self, variable: &ast::Variable) -> Fallible<Type> {
        let span = variable.name.span;
        let mut ty = self.resolve(&variable.ty)?;
        if ty == Type::Void {
            return Err(mistyped(variable.ty.span, "only a function can be `void`"));
        }
        for dimension in variable.dimensions.iter().rev() {
            ty = Type::Array(self.indices(dimension)?, Rc::new(ty));
        }
        self.limits.check(SIZE, ty.size() as u64, span)?;
        self.limits.check(NESTING, ty.depth(), span)?;
        Ok(ty)
    }

    pub(super) fn resolve(&mut self, ty: &ast::Type) -> Fallible<Type> {
        Ok(match &ty.kind {
            TypeKind::Void => Type::Void,
            TypeKind::Bool => Type::Bool,
            TypeKind::Clock => Type::Clock,
            &TypeKind::Channel { urgent, broadcast } => Type::Channel { urgent, broadcast },
            TypeKind::Int(None) if ty.is_constant => Type::Int(Range::ANY),
            TypeKind::Int(None) => Type::Int(PLAIN_INT),
            TypeKind::Int(Some(ends)) => {
                let range = Range::new(self.constant(&ends[0])?, self.constant(&ends[1])?);
                Type::Int(non_empty(range, ty.span)?)
            }
            TypeKind::Scalar(size) => Type::Int(self.up_to(size)?),
            TypeKind::Struct(fields) => self.structure(fields)?,
            TypeKind::Named(name) => match self.look_up(name)? {
                Symbol::Type(ty) => ty,
                _ => {
                    return Err(mistyped(
                        name.span,
                        format!("`{}` is not a type", name.text),
                    ));
                }
            },
        })
    }

    pub(super) fn range_of(&mut self, ty: &ast::Type) -> Fallible<Range> {
        let range = self.resolve(ty)?.range();
        range.ok_or_else(|| mistyped(ty.span, "expected a range of integers"))
    }

    fn structure(&mut self, fields: &[ast::Variable]) -> Fallible<Type> {
        let mut resolved: Vec<(String, Type)> = Vec::new();
        for field in fields {
            let ty = self.type_of(field)?;
            if !ty.is_data() {
                return Err(unsupported(
                    field.ty.span,
                    "clocks and channels in a `struct`",
                ));
            } else if resolved.iter().any(|(name, _)| *name == field.name.text) {
                return Err(declared_twice(&field.name));
            }
            resolved.push((field.name.text.clone(), ty));
        }
        Ok(Type::Struct(resolved.into()))
    }

    fn indices(&mut self, dimension: &Dimension) -> Fallible<Range> {
        match dimension {
            Dimension::Type(ty) => self.range_of(ty),
            Dimension::Size(size) => {
                if let ExprKind::Name(name) = &size.kind
                    && let Some(Symbol::Type(Type::Int(range))) = self.find(name)
                {
                    return Ok(*range);
                }
                self.up_to(size)
            }
        }
    }

    fn up_to(&mut self, size: &ast::Expr) -> Fallible<Range> {
        non_empty(
            Range::new(0, self.constant(size)?.saturating_sub(1)),
            size.span,
        )
    }
}

fn non_empty(range: Range, span: Span) -> Fallible<Range> {
    match range.low <= range.high {
        true => Ok(range),
        false => Err(mistyped(span, format!("the range {range} is empty"))),
    }
}
