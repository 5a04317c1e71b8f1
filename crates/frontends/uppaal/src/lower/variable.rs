//! Giving variables their cells, clocks and channels, and their first values.

use devsc_diagnostics::Span;
use devsc_timed::{Cell, Channel, Expr, Fallible, Range, Storage, constant_value};

use super::{Form, Lowerer, Operand, Symbol, Type, mistyped};
use crate::ast::{self, Initialiser};
use crate::unsupported;

impl Lowerer {
    /// A variable outside any function.
    pub(super) fn variable(&mut self, variable: &ast::Variable) -> Fallible<()> {
        let ty = self.type_of(variable)?;
        let values = match &variable.initialiser {
            Some(initialiser) => self.initial_values(&ty, initialiser)?,
            None if variable.ty.is_constant => {
                return Err(mistyped(variable.name.span, "a constant needs a value"));
            }
            None => vec![(Expr::Constant(0), variable.name.span); ty.size()],
        };
        self.define_with(variable, ty, &values)
    }

    pub(super) fn define_with(
        &mut self,
        variable: &ast::Variable,
        ty: Type,
        values: &[(Expr, Span)],
    ) -> Fallible<()> {
        let storage = match variable.ty.is_constant {
            true => Storage::Constant,
            false => Storage::State,
        };
        let first = self.allocate(&variable.name, &ty, storage)?;
        for (index, (value, span)) in (first..).zip(values).filter(|_| ty.is_data()) {
            let value = constant_value(&self.network, value, *span)?;
            let cell = &mut self.network.cells[index];
            if !cell.range.contains(value) {
                let Cell { name, range, .. } = cell;
                let message = format!("`{name}` starts at {value}, which is outside {range}");
                return Err(mistyped(*span, message));
            }
            cell.initial = value;
        }
        self.define_at(variable, ty, Expr::Constant(first as i32))
    }

    pub(super) fn define_at(
        &mut self,
        variable: &ast::Variable,
        ty: Type,
        expr: Expr,
    ) -> Fallible<()> {
        let form = match variable.ty.is_constant {
            true => Form::ReadOnly,
            false => Form::Writable,
        };
        self.define(&variable.name, Symbol::Operand(Operand { ty, expr, form }))
    }

    /// The number of the first cell, clock or channel.
    pub(super) fn allocate(
        &mut self,
        name: &ast::Name,
        ty: &Type,
        storage: Storage,
    ) -> Fallible<usize> {
        self.grow(ty.size() as u64, name.span)?;
        let first = match ty.base() {
            Type::Clock => self.network.clocks.len(),
            Type::Channel { .. } => self.network.channels.len(),
            _ => self.network.cells.len(),
        };
        self.allocate_parts(format!("{}{}", self.prefix, name.text), ty, storage);
        Ok(first)
    }

    fn allocate_parts(&mut self, name: String, ty: &Type, storage: Storage) {
        match *ty {
            Type::Clock => self.network.clocks.push(name),
            Type::Channel { urgent, broadcast } => self.network.channels.push(Channel {
                name,
                urgent,
                broadcast,
            }),
            Type::Array(..) | Type::Struct(_) => {
                for (suffix, part) in ty.parts() {
                    self.allocate_parts(format!("{name}{suffix}"), part, storage);
                }
            }
            Type::Void | Type::Bool | Type::Int(_) => self.network.cells.push(Cell {
                name,
                range: ty.range().unwrap_or(Range::ANY),
                initial: 0,
                storage,
            }),
        }
    }

    /// One value for each cell of the type.
    pub(super) fn initial_values(
        &mut self,
        ty: &Type,
        initialiser: &Initialiser,
    ) -> Fallible<Vec<(Expr, Span)>> {
        match initialiser {
            Initialiser::Value(value) => {
                let given = self.operand(value)?;
                self.cell_values(ty, given, value.span)
            }
            Initialiser::List(items, span) => {
                let parts = ty.parts();
                if parts.is_empty() || parts.len() != items.len() {
                    let (wanted, found) = (parts.len(), items.len());
                    let message = format!("`{ty}` has {wanted} parts, but this list has {found}");
                    return Err(mistyped(*span, message));
                }
                let mut values = Vec::new();
                for ((_, part), item) in parts.into_iter().zip(items) {
                    values.extend(self.initial_values(part, item)?);
                }
                Ok(values)
            }
        }
    }

    pub(super) fn cell_values(
        &mut self,
        ty: &Type,
        given: Operand,
        span: Span,
    ) -> Fallible<Vec<(Expr, Span)>> {
        if !ty.is_data() {
            return Err(unsupported(
                span,
                "clocks and channels that are given by value",
            ));
        }
        let given = self.converted(ty, given, span)?;
        match ty.range() {
            Some(_) => Ok(vec![(given, span)]),
            None => Ok(self
                .cells_from(&given, ty, span)?
                .into_iter()
                .map(|it| (it, span))
                .collect()),
        }
    }
}
