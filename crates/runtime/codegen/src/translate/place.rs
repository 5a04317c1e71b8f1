//! Variables, and the parts of values in memory.

use std::mem::offset_of;

use cranelift_codegen::ir::{InstBuilder, Value, types};
use devsc_interpreter::{Fault, Outcome};
use devsc_ir::{Body, Expr, ExprKind, LocalId, Type, Variable};

use super::storage::SlotId;
use super::{ACCESS, POINTER, Translator, carrier};
use crate::edge::list::List;
use crate::edge::services;

#[derive(Clone, Copy)]
pub(super) enum Local {
    Register(cranelift_frontend::Variable),
    Slot(SlotId),
    /// The caller's value.
    Pointer(Value),
    /// An engine's slice. It cannot move, so its header is read only once.
    Slice {
        header: Value,
        elements: Elements,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Register(cranelift_frontend::Variable),
    Memory(Value),
}

/// The elements of an array or a list.
#[derive(Clone, Copy)]
pub(super) struct Elements {
    pub first: Value,
    pub length: Value,
}

impl Translator<'_, '_> {
    /// A local that starts with a value that has been passed in.
    pub(super) fn register(&mut self, value: Value, ty: &Type) -> Local {
        let variable = self.builder.declare_var(carrier(ty));
        self.builder.def_var(variable, value);
        Local::Register(variable)
    }

    /// Declares the locals of a body that follow those already declared.
    pub(super) fn declare_locals(&mut self, body: &Body) -> Outcome<()> {
        for local in body.locals.iter().skip(self.locals.len()) {
            let declared = if local.ty.is_scalar() {
                let zero = self.constant(&devsc_ir::Value::zero(&local.ty), &local.ty)?;
                self.register(zero, &local.ty)
            } else {
                let layout = self.layout(&local.ty)?;
                Local::Slot(self.new_slot(layout, true))
            };
            self.locals.push(declared);
        }
        Ok(())
    }

    pub(super) fn local(&mut self, id: LocalId) -> Place {
        match self.locals[id] {
            Local::Register(variable) => Place::Register(variable),
            Local::Slot(slot) => Place::Memory(self.slot_address(slot)),
            Local::Pointer(address)
            | Local::Slice {
                header: address, ..
            } => Place::Memory(address),
        }
    }

    pub(super) fn variable(&mut self, variable: Variable) -> Outcome<Place> {
        let instance = self.instance;
        let field = match variable {
            Variable::Local(id) => return Ok(self.local(id)),
            Variable::State(id) => instance.and_then(|it| it.class.layout.state(id.index())),
            Variable::Parameter(id) => {
                instance.and_then(|it| it.class.layout.parameter(id.index()))
            }
        };
        let (instance, (offset, _)) = instance.zip(field).ok_or_else(Fault::malformed)?;
        Ok(Place::Memory(self.offset(instance.memory, offset)))
    }

    /// Where a variable, an element or a field is. The whole that it is part of may be any value.
    pub(super) fn place(&mut self, expression: &Expr) -> Outcome<Place> {
        self.within(expression.span, |this| match &expression.kind {
            ExprKind::Variable(variable) => this.variable(*variable),
            ExprKind::Index(operands) => {
                let Elements { first, length } = this.elements(&operands[0])?;
                let index = this.expression(&operands[1])?;
                this.check_index(index, length);
                Ok(Place::Memory(this.element_address(
                    first,
                    index,
                    &expression.ty,
                )?))
            }
            ExprKind::Field(record, position) => {
                let (address, layout) = (this.expression(record)?, this.layout(&record.ty)?);
                let (offset, _) = layout
                    .part(*position as usize)
                    .ok_or_else(Fault::malformed)?;
                Ok(Place::Memory(this.offset(address, offset)))
            }
            _ => Err(Fault::malformed()),
        })
    }

    pub(super) fn element_address(
        &mut self,
        first: Value,
        index: Value,
        element: &Type,
    ) -> Outcome<Value> {
        let size = self.layout(element)?.size;
        let offset = self.ins().imul_imm_s(index, size as i64);
        Ok(self.ins().iadd(first, offset))
    }

    pub(super) fn elements(&mut self, sequence: &Expr) -> Outcome<Elements> {
        if let ExprKind::Variable(Variable::Local(id)) = sequence.kind
            && let Local::Slice { elements, .. } = self.locals[id]
        {
            return Ok(elements);
        }
        if let Some(elements) = self.view(sequence)? {
            return Ok(elements);
        }
        let address = self.expression(sequence)?;
        Ok(self.elements_at(address, &sequence.ty))
    }

    pub(super) fn elements_at(&mut self, address: Value, ty: &Type) -> Elements {
        match ty {
            Type::Array(_, length) => Elements {
                first: address,
                length: self.int((*length).into()),
            },
            _ => Elements {
                first: self
                    .ins()
                    .load(POINTER, ACCESS, address, offset_of!(List, data) as i32),
                length: self.ins().load(
                    types::I64,
                    ACCESS,
                    address,
                    offset_of!(List, length) as i32,
                ),
            },
        }
    }

    pub(super) fn load(&mut self, place: Place, ty: &Type) -> Value {
        let address = match place {
            Place::Register(variable) => return self.builder.use_var(variable),
            Place::Memory(address) => address,
        };
        match ty {
            Type::Enum(enumeration) if enumeration.variants.len() <= 256 => {
                self.ins().uload8(types::I64, ACCESS, address, 0)
            }
            Type::Enum(_) => self.ins().uload32(ACCESS, address, 0),
            _ if ty.is_scalar() => self.ins().load(carrier(ty), ACCESS, address, 0),
            _ => address,
        }
    }

    /// Copies a value into a place that holds a valid one, or whose type is plain.
    pub(super) fn store(&mut self, place: Place, value: Value, ty: &Type) -> Outcome<()> {
        let address = match place {
            Place::Register(variable) => {
                self.builder.def_var(variable, value);
                return Ok(());
            }
            Place::Memory(address) => address,
        };
        match ty {
            Type::Enum(enumeration) if enumeration.variants.len() <= 256 => {
                _ = self.ins().istore8(ACCESS, value, address, 0)
            }
            Type::Enum(_) => _ = self.ins().istore32(ACCESS, value, address, 0),
            _ if ty.is_scalar() => _ = self.ins().store(ACCESS, value, address, 0),
            _ => match self.layout(ty)? {
                layout if layout.is_plain => self.copy_bytes(address, value, layout.size),
                layout => {
                    let layout = self.layout_address(&layout);
                    self.checked_service(services::assign as _, &[address, value, layout]);
                }
            },
        }
        Ok(())
    }

    /// The address of a temporary that holds a copy of a value.
    pub(super) fn copied(&mut self, value: Value, ty: &Type) -> Outcome<Value> {
        let copy = self.temporary(ty)?;
        self.store(Place::Memory(copy), value, ty)?;
        Ok(copy)
    }

    /// The address of a value; a scalar is put into memory first.
    pub(super) fn in_memory(&mut self, value: Value, ty: &Type) -> Outcome<Value> {
        if ty.is_scalar() {
            self.copied(value, ty)
        } else {
            Ok(value)
        }
    }

    /// Evaluates an expression whose value must outlast a change to the variables in `changes`.
    pub(super) fn detached(
        &mut self,
        expression: &Expr,
        changes: impl Fn(Variable) -> bool,
    ) -> Outcome<Value> {
        let value = self.expression(expression)?;
        if points_into(expression, &changes) {
            self.copied(value, &expression.ty)
        } else {
            Ok(value)
        }
    }
}

/// Whether the expression's value may be memory that belongs to one of the variables.
fn points_into(expression: &Expr, variables: &impl Fn(Variable) -> bool) -> bool {
    match &expression.kind {
        _ if expression.ty.is_scalar() => false,
        ExprKind::Variable(variable) => variables(*variable),
        ExprKind::Constant(_)
        | ExprKind::Call(..)
        | ExprKind::Composite(_)
        | ExprKind::Binary(..) => false,
        _ => expression
            .operands()
            .iter()
            .any(|operand| points_into(operand, variables)),
    }
}
