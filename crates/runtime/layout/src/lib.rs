//! Values as bytes, in the memory of machine code and in messages. Internal to devsc.

mod layout;
mod payloads;

pub use layout::{Form, LIST_HEADER_SIZE, Layout};
pub use payloads::{Payloads, Word};
