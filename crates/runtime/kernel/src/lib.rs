//! The Parallel DEVS simulator. Internal to devsc.
//!
//! It knows no language and no file. Describe the models and their couplings in a [`Network`],
//! flatten that into a [`Simulator`], and drive it with [`Simulator::next_time`],
//! [`Simulator::inject`] and [`Simulator::step`].

mod atomic;
mod bags;
mod component_set;
mod network;
mod queue;
mod routes;
mod select;
mod simulator;

pub use atomic::{Atomic, Message, World};
pub use devsc_time::Time;
pub use network::{ComponentId, Network, RelayId, Sink, Source, TranslationId};
pub use routes::RouteError;
pub use select::{Priority, SelectId};
pub use simulator::{Cause, Counts, Moment, Simulator, StepError};
