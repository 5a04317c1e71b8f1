//! A compiler collection for simulation models, with an embedded DEVS runtime.
//!
//! A [`Compiler`] turns files in any of devsc's languages into a [`Model`]. A [`Simulation`] of it is
//! stepped by the host, which injects [`Message`]s and reads variables. An [`Atomic`] written in Rust
//! can stand in for any atomic model.
//!
//! ```
//! use devsc::{Compiler, Message, Time, Value};
//!
//! let source = "atomic Counter { input tick: int; state sum = 0; external { on tick(n) { sum += n; } } }";
//! let model = Compiler::new().text("counter.devs", source).compile()?;
//! let mut simulation = model.start(0)?;
//! simulation.inject(Time::SECOND, Message::new("tick", 3))?;
//! simulation.run_until(Time::INFINITY, |_, _| {})?;
//! assert_eq!(simulation.read("sum")?, Value::Int(3));
//! # Ok::<(), devsc::Error>(())
//! ```

#![warn(missing_docs)]

mod api;
mod catalog;
#[cfg(feature = "equations")]
mod circuits;
#[doc(hidden)]
pub mod cli;
mod compile;
mod disk;
mod emit;
mod failure;
mod language;
mod run;
mod terminal;
#[cfg(any(feature = "petri", feature = "uppaal"))]
mod verify;

pub use api::{Atomic, Compiler, Error, Message, Model, Simulation, Value};
pub use devsc_time::{ParseTimeError, Time};
