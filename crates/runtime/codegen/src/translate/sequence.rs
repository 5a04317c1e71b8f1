//! Translating what is done with arrays, lists and texts.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use devsc_interpreter::{Fault, Outcome};
use devsc_ir::{Builtin, Expr, ExprKind, ListEdit, Type};
use devsc_layout::LIST_HEADER_SIZE;

use super::place::{Elements, Place};
use super::{ACCESS, Translator};
use crate::edge::list::List;
use crate::edge::services;

impl Translator<'_, '_> {
    /// The elements of a slice, or of a cast between an array and a list. Neither copies anything.
    /// `None`, with no code written, for any other expression.
    pub(super) fn view(&mut self, expression: &Expr) -> Outcome<Option<Elements>> {
        self.within(expression.span, |this| {
            match (&expression.kind, expression.operands()) {
                (ExprKind::Builtin(Builtin::Slice, _), [sequence, start, count]) => {
                    let whole = this.elements(sequence)?;
                    let (start, count) = (this.expression(start)?, this.expression(count)?);
                    Ok(Some(Elements {
                        first: this.range_start(whole, start, count, &expression.ty)?,
                        length: count,
                    }))
                }
                (ExprKind::Cast(_), [operand]) if expression.ty.element().is_some() => {
                    let elements = this.elements(operand)?;
                    if let (Type::List(_), Type::Array(_, wanted)) = (&operand.ty, &expression.ty) {
                        let wanted = this.int((*wanted).into());
                        let differs = this.ins().icmp(IntCC::NotEqual, elements.length, wanted);
                        this.refuse_through_if(
                            differs,
                            services::refuse_length as _,
                            &[elements.length, wanted],
                        );
                        return Ok(Some(Elements {
                            length: wanted,
                            ..elements
                        }));
                    }
                    Ok(Some(elements))
                }
                _ => Ok(None),
            }
        })
    }

    /// The value of an array or a list that has these elements.
    pub(super) fn sequence_of(&mut self, elements: Elements, ty: &Type) -> Outcome<Value> {
        match ty {
            // An empty array still has a byte, which an empty list has no memory for.
            Type::Array(_, 0) => self.temporary(ty),
            Type::Array(..) => Ok(elements.first),
            _ => self.borrowed_list(elements),
        }
    }

    pub(super) fn borrowed_list(&mut self, Elements { first, length }: Elements) -> Outcome<Value> {
        let header = self.scratch_words(LIST_HEADER_SIZE / 8)?;
        let (borrowed, zero) = (self.word(List::BORROWED), self.word(0));
        let fields = [
            (offset_of!(List, data), first),
            (offset_of!(List, length), length),
            (offset_of!(List, capacity), borrowed),
            (offset_of!(List, dropped), zero),
        ];
        for (offset, value) in fields {
            self.ins().store(ACCESS, value, header, offset as i32);
        }
        Ok(header)
    }

    /// The address of the first of `count` elements from `start` on, once they are known to exist.
    fn range_start(
        &mut self,
        whole: Elements,
        start: Value,
        count: Value,
        ty: &Type,
    ) -> Outcome<Value> {
        let starts_outside = self
            .ins()
            .icmp(IntCC::UnsignedGreaterThan, start, whole.length);
        let rest = self.ins().isub(whole.length, start);
        let ends_outside = self.ins().icmp(IntCC::UnsignedGreaterThan, count, rest);
        let is_outside = self.ins().bor(starts_outside, ends_outside);
        self.refuse_through_if(
            is_outside,
            services::refuse_range as _,
            &[start, count, whole.length],
        );
        self.element_address(
            whole.first,
            start,
            ty.element().ok_or_else(Fault::malformed)?,
        )
    }

    /// The address of the layout of a sequence's elements.
    fn element_layout(&mut self, sequence: &Type) -> Outcome<Value> {
        let layout = self.layout(sequence)?;
        Ok(self.layout_address(layout.element().ok_or_else(Fault::malformed)?))
    }

    pub(super) fn concatenate(&mut self, left: Value, right: Value, ty: &Type) -> Outcome<Value> {
        let (list, element) = (self.temporary(ty)?, self.element_layout(ty)?);
        self.checked_service(services::concatenate as _, &[list, left, right, element]);
        Ok(list)
    }

    pub(super) fn repeat(&mut self, value: Value, count: Value, ty: &Type) -> Outcome<Value> {
        let value = self.in_memory(value, ty.element().ok_or_else(Fault::malformed)?)?;
        let (list, element) = (self.temporary(ty)?, self.element_layout(ty)?);
        self.checked_service(services::repeat as _, &[list, value, count, element]);
        Ok(list)
    }

    pub(super) fn edit(&mut self, place: &Expr, edit: &ListEdit) -> Outcome<()> {
        let element = self.element_layout(&place.ty)?;
        match edit {
            ListEdit::Push(value) => self.insert(place, None, value, element),
            ListEdit::Insert { index, value } => self.insert(place, Some(index), value, element),
            ListEdit::Remove { index } => {
                self.edit_by_number(services::remove as _, place, index, element)
            }
            ListEdit::Resize { length } => {
                self.edit_by_number(services::resize as _, place, length, element)
            }
            ListEdit::Overwrite { start, values } => {
                let start = self.expression(start)?;
                let source = self.detached(values, |variable| place.root() == Some(variable))?;
                let source = self.elements_at(source, &values.ty);
                let target = self.address_of(place)?;
                let target = self.elements_at(target, &place.ty);
                let first = self.range_start(target, start, source.length, &place.ty)?;
                self.checked_service(
                    services::assign_elements as _,
                    &[first, source.first, source.length, element],
                );
                Ok(())
            }
        }
    }

    fn insert(
        &mut self,
        place: &Expr,
        index: Option<&Expr>,
        value: &Expr,
        element: Value,
    ) -> Outcome<()> {
        let index = index.map(|index| self.expression(index)).transpose()?;
        let inserted = self.detached(value, |variable| place.root() == Some(variable))?;
        let inserted = self.in_memory(inserted, &value.ty)?;
        let list = self.address_of(place)?;
        let index = index.unwrap_or_else(|| self.elements_at(list, &place.ty).length);
        self.checked_service(services::insert as _, &[list, index, inserted, element]);
        Ok(())
    }

    fn edit_by_number(
        &mut self,
        service: *const (),
        place: &Expr,
        number: &Expr,
        element: Value,
    ) -> Outcome<()> {
        let (number, list) = (self.expression(number)?, self.address_of(place)?);
        self.checked_service(service, &[list, number, element]);
        Ok(())
    }

    fn address_of(&mut self, place: &Expr) -> Outcome<Value> {
        match self.place(place)? {
            Place::Memory(address) => Ok(address),
            Place::Register(_) => Err(Fault::malformed()),
        }
    }
}
