//! The owner of a batch's machine code.

use std::mem::ManuallyDrop;

use cranelift_jit::JITModule;
use cranelift_module::FuncId;

use crate::tables::Tables;

/// Whoever holds the address of a function also holds an `Arc` of this.
pub(crate) struct Program {
    jit: ManuallyDrop<JITModule>,
    _tables: Tables,
}

// SAFETY: once it is finalized, the module is only asked for addresses, which changes nothing.
unsafe impl Sync for Program {}

impl Program {
    pub fn new(finalized: JITModule, tables: Tables) -> Program {
        Program {
            jit: ManuallyDrop::new(finalized),
            _tables: tables,
        }
    }

    pub fn address(&self, function: FuncId) -> *const u8 {
        self.jit.get_finalized_function(function)
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // SAFETY: the last `Arc` is gone, so nothing can call the code; `jit` is not used again.
        unsafe { ManuallyDrop::take(&mut self.jit).free_memory() }
    }
}
