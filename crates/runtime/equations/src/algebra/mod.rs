//! Numerical tools that know nothing of models.

mod agenda;
mod lu;
mod pivoting;
pub mod polynomial;
mod scalar;
mod table;

pub use agenda::Agenda;
pub use lu::{Lu, Pattern};
pub use scalar::Complex;
pub use table::Table;
