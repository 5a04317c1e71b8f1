//! Copying, comparing and converting values in the memory of machine code.
//!
//! Each function here requires that its pointers lead to valid values of the given layout. Values
//! are trees, and no type contains itself, so two values of one type are the same or lie apart.

use std::ptr::{self, NonNull};
use std::sync::Arc;

use devsc_interpreter::{Fault, Outcome};
use devsc_ir::Value;
use devsc_layout::{Form, Layout};

use super::list::{self, List};

/// A value on the heap that is freed with its owner. The layout is kept elsewhere.
pub(crate) struct Block(NonNull<u8>);

// SAFETY: a block owns its memory and all that the memory points at, as a `Box` does.
unsafe impl Send for Block {}
// SAFETY: nothing writes to a block through a shared reference.
unsafe impl Sync for Block {}

impl Block {
    pub fn zeroed(layout: &Layout) -> Outcome<Block> {
        NonNull::new(list::allocate(layout.size)?)
            .map(Block)
            .ok_or_else(Fault::malformed)
    }

    #[inline]
    pub fn address(&self) -> *mut u8 {
        self.0.as_ptr()
    }

    /// # Safety
    /// The layout is the one that it was made with, and it is not used again.
    pub unsafe fn free(&mut self, layout: &Layout) {
        // SAFETY: the block holds a valid value of this layout.
        unsafe {
            release(self.address(), layout);
            list::free(self.address(), layout.size);
        }
    }
}

/// A value that machine code only reads.
pub(crate) struct Constant {
    block: Block,
    layout: Arc<Layout>,
}

impl Constant {
    /// The verifier has checked that the value has the type whose layout this is.
    pub fn new(value: &Value, layout: Arc<Layout>) -> Outcome<Constant> {
        let constant = Constant {
            block: Block::zeroed(&layout)?,
            layout,
        };
        // SAFETY: zeros are a valid value.
        unsafe { write(constant.block.address(), value, &constant.layout)? };
        Ok(constant)
    }

    pub fn address(&self) -> usize {
        self.block.address().expose_provenance()
    }
}

impl Drop for Constant {
    fn drop(&mut self) {
        // SAFETY: the block was made with this layout.
        unsafe { self.block.free(&self.layout) }
    }
}

/// Frees what a value owns. It must not be used again.
#[inline]
pub(crate) unsafe fn release(value: *mut u8, layout: &Layout) {
    if !layout.is_plain {
        // SAFETY: the caller's promise is passed on.
        unsafe { release_parts(value, layout) }
    }
}

unsafe fn release_parts(value: *mut u8, layout: &Layout) {
    // SAFETY: a list's value is its header, and the parts of anything else lie at their offsets.
    unsafe {
        match &layout.form {
            Form::List(element) | Form::Text(element) => (*value.cast::<List>()).release(element),
            _ => layout
                .parts()
                .for_each(|(offset, part)| release(value.add(offset), part)),
        }
    }
}

#[inline]
pub(crate) unsafe fn release_all(first: *mut u8, count: usize, element: &Layout) {
    if !element.is_plain {
        // SAFETY: `count` elements follow `first`.
        (0..count)
            .for_each(|index| unsafe { release_parts(first.add(index * element.size), element) });
    }
}

/// Makes `target` a deep copy of `source`, using the buffers that it has.
pub(crate) unsafe fn assign(target: *mut u8, source: *const u8, layout: &Layout) -> Outcome<()> {
    if ptr::eq(target, source) {
        return Ok(());
    }
    // SAFETY: the two values lie apart, so changing the one leaves the other valid.
    unsafe {
        match &layout.form {
            _ if layout.is_plain => ptr::copy(source, target, layout.size),
            Form::List(element) | Form::Text(element) => {
                let (target, source) = (&mut *target.cast::<List>(), &*source.cast::<List>());
                target.resize(source.length, element)?;
                assign_all(target.data, source.data, source.length, element)?;
            }
            _ => {
                for (offset, part) in layout.parts() {
                    assign(target.add(offset), source.add(offset), part)?;
                }
            }
        }
    }
    Ok(())
}

#[inline]
pub(crate) unsafe fn assign_all(
    target: *mut u8,
    source: *const u8,
    count: usize,
    element: &Layout,
) -> Outcome<()> {
    // SAFETY: `count` elements follow both pointers.
    unsafe {
        if element.is_plain && count > 0 {
            ptr::copy(source, target, count * element.size);
            return Ok(());
        }
        let mut offsets = (0..count).map(|index| index * element.size);
        offsets.try_for_each(|offset| assign(target.add(offset), source.add(offset), element))
    }
}

/// The language's `==`.
pub(crate) unsafe fn equal(a: *const u8, b: *const u8, layout: &Layout) -> bool {
    // SAFETY: both values have this layout, and are only read.
    unsafe {
        match &layout.form {
            Form::List(element) | Form::Text(element) => {
                let (a, b) = (&*a.cast::<List>(), &*b.cast::<List>());
                a.length == b.length && equal_all(a.data, b.data, a.length, element)
            }
            Form::Array(element, length) => equal_all(a, b, *length, element),
            Form::Record(fields) => fields
                .iter()
                .all(|(offset, field)| equal(a.add(*offset), b.add(*offset), field)),
            _ => equal_all(a, b, 1, layout),
        }
    }
}

unsafe fn equal_all(a: *const u8, b: *const u8, count: usize, element: &Layout) -> bool {
    use std::slice::from_raw_parts;
    // SAFETY: `count` elements follow both pointers, which are not null unless `count` is zero.
    unsafe {
        match element.form {
            _ if count == 0 => true,
            Form::Real => {
                from_raw_parts(a.cast::<f64>(), count) == from_raw_parts(b.cast::<f64>(), count)
            }
            Form::Bool | Form::Int | Form::Time | Form::Enum => {
                from_raw_parts(a, count * element.size) == from_raw_parts(b, count * element.size)
            }
            _ => (0..count)
                .map(|index| index * element.size)
                .all(|offset| equal(a.add(offset), b.add(offset), element)),
        }
    }
}

pub(crate) unsafe fn read(source: *const u8, layout: &Layout) -> Value {
    // SAFETY: the value has this layout, and is only read.
    unsafe {
        match &layout.form {
            Form::Text(_) => {
                Value::Text(String::from_utf8_lossy((*source.cast::<List>()).bytes()).into())
            }
            Form::List(element) => {
                let list = &*source.cast::<List>();
                Value::composite(
                    (0..list.length).map(|index| read(list.at(index, element), element)),
                )
            }
            Form::Array(..) | Form::Record(_) => Value::composite(
                layout
                    .parts()
                    .map(|(offset, part)| read(source.add(offset), part)),
            ),
            _ => layout.decode(std::slice::from_raw_parts(source, layout.size)),
        }
    }
}

/// If the layout is plain, the target need not be initialised.
pub(crate) unsafe fn write(target: *mut u8, value: &Value, layout: &Layout) -> Outcome<()> {
    // SAFETY: only the layout decides what is written where, whatever the value is.
    unsafe {
        match (&layout.form, value) {
            (Form::Text(byte), Value::Text(text)) => {
                let list = &mut *target.cast::<List>();
                list.resize(text.len(), byte)?;
                assign_all(list.data, text.as_ptr(), text.len(), byte)
            }
            (Form::List(element), Value::Composite(parts)) => {
                let list = &mut *target.cast::<List>();
                list.resize(parts.len(), element)?;
                parts
                    .iter()
                    .enumerate()
                    .try_for_each(|(index, part)| write(list.at(index, element), part, element))
            }
            _ if layout.is_plain => {
                target.write_bytes(0, layout.size);
                layout.encode(value, std::slice::from_raw_parts_mut(target, layout.size));
                Ok(())
            }
            (_, Value::Composite(parts)) => {
                let mut pairs = layout.parts().zip(parts.iter());
                pairs.try_for_each(|((offset, layout), part)| {
                    write(target.add(offset), part, layout)
                })
            }
            _ => Err(Fault::malformed()),
        }
    }
}
