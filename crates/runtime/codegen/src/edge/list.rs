//! The header of a list or a text, and the buffer behind it.

use std::alloc::{self, Layout as Allocation};
use std::ptr;

use devsc_interpreter::{Fault, Outcome};
use devsc_layout::{LIST_HEADER_SIZE, Layout};

use super::memory;

/// All zeros is the empty list. Every method must be given the layout of the list's own elements.
#[repr(C)]
pub(crate) struct List {
    /// The first element.
    pub data: *mut u8,
    pub length: usize,
    /// How many elements fit from `data` on, or [`List::BORROWED`].
    pub capacity: usize,
    /// How many elements have been removed from the front: the buffer starts that far before `data`.
    pub dropped: usize,
}

const _: () = assert!(size_of::<List>() == LIST_HEADER_SIZE);

impl List {
    /// The capacity of a list that does not own its elements.
    pub const BORROWED: usize = usize::MAX;

    #[inline]
    pub fn borrowing<T>(data: *mut T, length: usize) -> List {
        List {
            data: data.cast(),
            length,
            capacity: List::BORROWED,
            dropped: 0,
        }
    }

    #[inline]
    pub fn at(&self, index: usize, element: &Layout) -> *mut u8 {
        self.data.wrapping_add(index * element.size)
    }

    /// # Safety
    /// The list is valid, and its elements are bytes.
    pub unsafe fn bytes(&self) -> &[u8] {
        if self.length == 0 {
            &[]
        } else {
            // SAFETY: a list that is not empty points at `length` elements.
            unsafe { std::slice::from_raw_parts(self.data, self.length) }
        }
    }

    /// Drops elements from the end, or adds zeros to it.
    ///
    /// # Safety
    /// The list is valid.
    #[inline]
    pub unsafe fn resize(&mut self, length: usize, element: &Layout) -> Outcome<()> {
        if length == self.length {
            return Ok(());
        }
        self.require_own()?;
        // SAFETY: after `reserve` the buffer has room for `length` elements.
        unsafe {
            if length < self.length {
                memory::release_all(self.at(length, element), self.length - length, element);
            } else {
                self.reserve(length, element)?;
                self.at(self.length, element)
                    .write_bytes(0, (length - self.length) * element.size);
            }
        }
        self.length = length;
        Ok(())
    }

    /// Inserts a zero element.
    ///
    /// # Safety
    /// The list is valid, and `index` is at most its length.
    #[inline]
    pub unsafe fn open_gap(&mut self, index: usize, element: &Layout) -> Outcome<()> {
        let after = self.length - index;
        // SAFETY: the list has grown by one, so the elements from `index` on can move up.
        unsafe {
            self.resize(self.length + 1, element)?;
            if after > 0 {
                ptr::copy(
                    self.at(index, element),
                    self.at(index + 1, element),
                    after * element.size,
                );
                self.at(index, element).write_bytes(0, element.size);
            }
        }
        Ok(())
    }

    /// # Safety
    /// The list is valid, and `index` is less than its length.
    #[inline]
    pub unsafe fn remove(&mut self, index: usize, element: &Layout) -> Outcome<()> {
        self.require_own()?;
        self.length -= 1;
        // SAFETY: the element exists, and is overwritten or left behind after its release.
        unsafe { memory::release(self.at(index, element), element) };
        if index == 0 && self.length > 0 {
            self.data = self.at(1, element);
            self.capacity -= 1;
            self.dropped += 1;
        } else if index < self.length {
            let bytes = (self.length - index) * element.size;
            // SAFETY: both ranges lie within the elements that the list had.
            unsafe { ptr::copy(self.at(index + 1, element), self.at(index, element), bytes) };
        }
        Ok(())
    }

    /// Frees all that the list owns. It must not be used again.
    ///
    /// # Safety
    /// The list is valid.
    pub unsafe fn release(&mut self, element: &Layout) {
        if self.capacity != List::BORROWED {
            // SAFETY: the list owns its elements and its buffer.
            unsafe {
                memory::release_all(self.data, self.length, element);
                self.free_buffer(element);
            }
        }
    }

    #[inline]
    fn require_own(&self) -> Outcome<()> {
        if self.capacity == List::BORROWED {
            Err(Fault::fixed_length())
        } else {
            Ok(())
        }
    }

    #[inline]
    unsafe fn reserve(&mut self, length: usize, element: &Layout) -> Outcome<()> {
        if length <= self.capacity {
            Ok(())
        } else {
            // SAFETY: the caller's promise is passed on.
            unsafe { self.make_room(length, element) }
        }
    }

    /// Moves the elements to the front of the buffer if that frees half of it, else to a new one.
    #[cold]
    unsafe fn make_room(&mut self, length: usize, element: &Layout) -> Outcome<()> {
        let whole = self.dropped + self.capacity;
        let stays = length <= whole / 2;
        let capacity = if stays {
            whole
        } else {
            length.max(self.length * 2).max(whole + 1).max(4)
        };
        let buffer = if stays {
            self.buffer(element)
        } else {
            allocate(capacity.saturating_mul(element.size))?
        };
        // SAFETY: the new place has room for all elements, and the old buffer is freed after the move.
        unsafe {
            if self.length > 0 {
                ptr::copy(self.data, buffer, self.length * element.size);
            }
            if !stays {
                self.free_buffer(element);
            }
        }
        *self = List {
            data: buffer,
            length: self.length,
            capacity,
            dropped: 0,
        };
        Ok(())
    }

    fn buffer(&self, element: &Layout) -> *mut u8 {
        self.data.wrapping_sub(self.dropped * element.size)
    }

    unsafe fn free_buffer(&mut self, element: &Layout) {
        if !self.data.is_null() {
            // SAFETY: `make_room` allocated this buffer, with this size.
            unsafe {
                free(
                    self.buffer(element),
                    (self.dropped + self.capacity) * element.size,
                )
            };
        }
    }
}

/// Zeroed memory of at least one byte.
pub(crate) fn allocate(size: usize) -> Outcome<*mut u8> {
    let refusal = || Fault::new(format!("there is no memory for {size} more bytes"));
    let allocation = Allocation::from_size_align(size.max(1), 8).map_err(|_| refusal())?;
    // SAFETY: the size is not zero.
    Some(unsafe { alloc::alloc_zeroed(allocation) })
        .filter(|memory| !memory.is_null())
        .ok_or_else(refusal)
}

/// # Safety
/// The memory came from [`allocate`] with this size, and is not used again.
pub(crate) unsafe fn free(memory: *mut u8, size: usize) {
    // SAFETY: `allocate` has accepted the same size and alignment.
    unsafe {
        alloc::dealloc(
            memory,
            Allocation::from_size_align_unchecked(size.max(1), 8),
        )
    }
}
