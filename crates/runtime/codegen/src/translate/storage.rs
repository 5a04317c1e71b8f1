//! Room for the locals and temporaries that are not scalars.
//!
//! A slot that can own memory holds a valid value from the prologue to the exit. So no path needs
//! clean-up of its own, and a loop uses the same buffers in every round.

use std::sync::Arc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value, types};
use cranelift_frontend::Variable;
use devsc_interpreter::Outcome;
use devsc_ir::Type;
use devsc_layout::Layout;

use super::{ACCESS, POINTER, Translator};
use crate::edge::services;
use crate::tables::Cause;

/// A larger value goes on the heap, so that deep recursion stays within the stack.
const LARGEST_ON_STACK: usize = 1024;
/// More bytes than this are cleared or copied by a call.
const MOST_INLINE_BYTES: usize = 64;

index_vec::define_index_type! { pub(super) struct SlotId = u32; }

#[derive(Clone, Copy)]
enum Home {
    Stack(StackSlot),
    Heap(Variable),
}

#[derive(Clone)]
struct Slot {
    home: Home,
    layout: Arc<Layout>,
    starts_at_zero: bool,
}

#[derive(Default)]
pub(super) struct Storage {
    slots: index_vec::IndexVec<SlotId, Slot>,
    /// The temporaries of the statements that are being translated, innermost last.
    in_use: Vec<SlotId>,
    spare: Vec<SlotId>,
}

impl Storage {
    pub fn mark(&self) -> usize {
        self.in_use.len()
    }

    /// The temporaries taken since `mark` may be used again.
    pub fn give_back(&mut self, mark: usize) {
        self.spare.extend(self.in_use.drain(mark..));
    }
}

impl Translator<'_, '_> {
    pub(super) fn layout(&mut self, ty: &Type) -> Outcome<Arc<Layout>> {
        self.compiler.tables.layout(ty)
    }

    /// The address of a layout, for a service.
    pub(super) fn layout_address(&mut self, layout: &Layout) -> Value {
        self.word(std::ptr::from_ref(layout).expose_provenance())
    }

    pub(super) fn new_slot(&mut self, layout: Arc<Layout>, starts_at_zero: bool) -> SlotId {
        let home = if layout.size > LARGEST_ON_STACK {
            Home::Heap(self.builder.declare_var(POINTER))
        } else {
            let size = layout.size.next_multiple_of(8) as u32;
            Home::Stack(self.builder.create_sized_stack_slot(StackSlotData::new(
                StackSlotKind::ExplicitSlot,
                size,
                3,
            )))
        };
        self.storage.slots.push(Slot {
            home,
            layout,
            starts_at_zero,
        })
    }

    pub(super) fn slot_address(&mut self, slot: SlotId) -> Value {
        match self.storage.slots[slot].home {
            Home::Stack(slot) => self.ins().stack_addr(POINTER, slot, 0),
            Home::Heap(address) => self.builder.use_var(address),
        }
    }

    /// Room for a value until the present statement ends.
    pub(super) fn temporary(&mut self, ty: &Type) -> Outcome<Value> {
        let layout = self.layout(ty)?;
        let Storage { slots, spare, .. } = &mut self.storage;
        let slot = match spare
            .iter()
            .position(|&slot| Arc::ptr_eq(&slots[slot].layout, &layout))
        {
            Some(position) => spare.swap_remove(position),
            // A record's padding is cleared too, since its bytes may be copied into a message.
            None => self.new_slot(layout, !is_dense(ty)),
        };
        self.storage.in_use.push(slot);
        Ok(self.slot_address(slot))
    }

    /// Room for some machine words until the present statement ends.
    pub(super) fn scratch_words(&mut self, count: usize) -> Outcome<Value> {
        self.temporary(&Type::array(Type::Int, count as u32))
    }

    pub(super) fn set_up_storage(&mut self) {
        let slots = self.storage.slots.clone();
        for (id, slot) in slots.iter_enumerated() {
            match slot.home {
                Home::Heap(address) => {
                    let null = self.word(0);
                    self.builder.def_var(address, null);
                }
                Home::Stack(_) if slot.starts_at_zero => {
                    let address = self.slot_address(id);
                    self.clear_words(address, slot.layout.size.next_multiple_of(8));
                }
                Home::Stack(_) => {}
            }
        }
        // Every slot is valid by now, so a failure here can take the usual way out.
        for slot in &slots {
            if let Home::Heap(address) = slot.home {
                let size = self.word(slot.layout.size);
                let memory =
                    self.service_value(services::allocate as _, &[self.call, size], POINTER);
                self.builder.def_var(address, memory);
                let is_null = self.ins().icmp_imm_s(IntCC::Equal, memory, 0);
                self.fault_if(is_null, Cause::Callee, &[]);
            }
        }
    }

    pub(super) fn tear_down_storage(&mut self) {
        for (id, slot) in self.storage.slots.clone().iter_enumerated() {
            let service: *const () = match slot.home {
                Home::Heap(_) => services::free as _,
                Home::Stack(_) if !slot.layout.is_plain => services::release as _,
                Home::Stack(_) => continue,
            };
            let arguments = [self.slot_address(id), self.layout_address(&slot.layout)];
            self.service(service, &arguments, None);
        }
    }

    fn clear_words(&mut self, address: Value, size: usize) {
        if size > MOST_INLINE_BYTES {
            let size = self.word(size);
            self.service(services::clear_bytes as _, &[address, size], None);
            return;
        }
        let zero = self.int(0);
        for offset in (0..size as i32).step_by(8) {
            self.ins().store(ACCESS, zero, address, offset);
        }
    }

    /// The two may overlap.
    pub(super) fn copy_bytes(&mut self, target: Value, source: Value, size: usize) {
        if size > MOST_INLINE_BYTES {
            let size = self.word(size);
            self.service(services::copy_bytes as _, &[target, source, size], None);
            return;
        }
        let (mut pieces, mut offset) = (Vec::new(), 0);
        for piece in [types::I64, types::I32, types::I16, types::I8] {
            while offset + piece.bytes() as usize <= size {
                pieces.push((
                    self.ins().load(piece, ACCESS, source, offset as i32),
                    offset as i32,
                ));
                offset += piece.bytes() as usize;
            }
        }
        for (piece, offset) in pieces {
            self.ins().store(ACCESS, piece, target, offset);
        }
    }
}

/// Whether writing a value's scalars writes all of its bytes.
fn is_dense(ty: &Type) -> bool {
    match ty {
        Type::Array(element, length) => *length > 0 && is_dense(element),
        other => other.is_scalar(),
    }
}
