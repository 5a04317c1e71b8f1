//! Reading and changing variables and their parts.

use std::sync::Arc;

use devsc_ir::{Expr, ExprKind, Value, Variable};
use smallvec::SmallVec;

use crate::argument::Buffers;
use crate::expression::part;
use crate::interpreter::Slot;
use crate::operations::checked_index;
use crate::{Fault, Interpreter, Outcome};

/// A place whose indices have been evaluated and checked.
pub(crate) enum Place {
    Part {
        root: Variable,
        path: SmallVec<[usize; 4]>,
    },
    Buffer(usize),
    BufferElement(usize, usize),
}

impl Interpreter<'_> {
    pub(crate) fn read(&self, variable: Variable) -> Outcome<Value> {
        let value = match variable {
            Variable::Local(id) => {
                return self.slot_value(self.locals.get(id.index()).ok_or_else(Fault::malformed)?);
            }
            Variable::State(id) => self.states.get(id.index()),
            Variable::Parameter(id) => self.parameters.get(id.index()),
        };
        value.cloned().ok_or_else(Fault::malformed)
    }

    pub(crate) fn slot_value(&self, slot: &Slot) -> Outcome<Value> {
        match slot {
            Slot::Value(value) => Ok(value.clone()),
            Slot::Buffer(buffer) => {
                let buffers = self.buffers()?;
                let indices = 0..buffers.length(*buffer);
                Ok(Value::composite(
                    indices.map(|index| buffers.get(*buffer, index)),
                ))
            }
        }
    }

    pub(crate) fn buffers(&self) -> Outcome<&dyn Buffers> {
        match &self.buffers {
            Some(buffers) => Ok(&**buffers),
            None => Err(Fault::malformed()),
        }
    }

    /// The engine's slice, if the expression is a local variable that stands for one.
    pub(crate) fn buffer_named_by(&self, expression: &Expr) -> Option<usize> {
        let ExprKind::Variable(Variable::Local(id)) = expression.kind else {
            return None;
        };
        match self.locals.get(id.index())? {
            Slot::Buffer(buffer) => Some(*buffer),
            Slot::Value(_) => None,
        }
    }

    /// The place that an expression names, and what it holds.
    pub(crate) fn locate(&mut self, expression: &Expr) -> Outcome<(Place, Value)> {
        self.locate_kind(expression)
            .map_err(|fault| fault.at(expression.span))
    }

    fn locate_kind(&mut self, expression: &Expr) -> Outcome<(Place, Value)> {
        let ((mut place, whole), index) = match &expression.kind {
            ExprKind::Variable(root) => {
                let place = match self.buffer_named_by(expression) {
                    Some(buffer) => Place::Buffer(buffer),
                    None => Place::Part {
                        root: *root,
                        path: SmallVec::new(),
                    },
                };
                return Ok((place, self.read(*root)?));
            }
            ExprKind::Index(operands) if let Some(buffer) = self.buffer_named_by(&operands[0]) => {
                let index =
                    checked_index(self.integer(&operands[1])?, self.buffers()?.length(buffer))?;
                return Ok((
                    Place::BufferElement(buffer, index),
                    self.buffers()?.get(buffer, index),
                ));
            }
            ExprKind::Index(operands) => (self.locate(&operands[0])?, self.integer(&operands[1])?),
            ExprKind::Field(record, position) => (self.locate(record)?, (*position).into()),
            _ => return Err(Fault::malformed()),
        };
        let value = part(&whole, index)?;
        if let Place::Part { path, .. } = &mut place {
            path.push(index as usize);
        }
        Ok((place, value))
    }

    pub(crate) fn store(&mut self, place: &Place, value: Value) -> Outcome<()> {
        match (place, &mut self.buffers) {
            (Place::Part { root, path }, _) => {
                *self.part_mut(*root, path).ok_or_else(Fault::malformed)? = value
            }
            (Place::BufferElement(buffer, index), Some(buffers)) => {
                buffers.set(*buffer, *index, &value)?
            }
            (Place::Buffer(buffer), Some(buffers)) => {
                let parts = value
                    .parts()
                    .filter(|parts| parts.len() == buffers.length(*buffer));
                for (index, part) in parts.ok_or_else(Fault::fixed_length)?.iter().enumerate() {
                    buffers.set(*buffer, index, part)?;
                }
            }
            (_, None) => return Err(Fault::malformed()),
        }
        Ok(())
    }

    /// Makes a place let go of its value, so that the holder of a copy can change that cheaply.
    /// Something must be stored there before it is read again.
    pub(crate) fn release(&mut self, place: &Place) -> Outcome<()> {
        match place {
            Place::Part { .. } => self.store(place, Value::Bool(false)),
            Place::Buffer(_) | Place::BufferElement(..) => Ok(()),
        }
    }

    fn part_mut(&mut self, root: Variable, path: &[usize]) -> Option<&mut Value> {
        let whole = match root {
            Variable::State(id) => self.states.get_mut(id.index())?,
            Variable::Local(id) => match self.locals.get_mut(id.index())? {
                Slot::Value(value) => value,
                Slot::Buffer(_) => return None,
            },
            Variable::Parameter(_) => return None,
        };
        path.iter().try_fold(whole, |whole, &index| match whole {
            Value::Composite(parts) => Arc::make_mut(parts).get_mut(index),
            _ => None,
        })
    }
}
