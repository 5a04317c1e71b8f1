//! CD++'s own outputs: the `.out` file and the log of messages.

mod hierarchy;
mod log;
mod log_files;
pub mod notation;

use std::path::PathBuf;

use devsc_ir::Module;
use devsc_simulation::Simulation;

use super::events::Event;
use super::observer::{Ending, Observer};
use crate::cli::options::RunOptions;
use crate::disk::OutputFile;
use crate::failure::Attempt;
use crate::terminal::Terminal;
use log::Log;
pub use notation::{Digits, Format, Notation};

/// What only the program `cdpp` can ask for.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    pub digits: Digits,
    /// The letters of the kinds of message to log, if not all.
    pub kinds: Option<String>,
    /// Whether a log in the format of 4.1 is an index, with a file for each model.
    pub splits_log: bool,
    pub shows_last_time: bool,
}

/// Opens an output file.
type Create<'a> = &'a mut dyn FnMut(&PathBuf) -> Attempt<OutputFile>;

pub(super) fn observers(
    simulation: &mut Simulation,
    options: &RunOptions,
    events: &[Event],
    create: Create,
) -> Attempt<Vec<Box<dyn Observer>>> {
    let notation = Notation {
        format: options
            .log_format
            .unwrap_or_else(|| Format::suited_to(simulation.module())),
        digits: options.cdpp.digits,
    };
    let mut observers: Vec<Box<dyn Observer>> = Vec::new();
    if let Some(path) = &options.out {
        observers.push(Box::new(Outputs {
            file: create(path)?,
            notation,
        }));
    }
    if let Some(path) = &options.log {
        observers.push(Box::new(Log::new(
            simulation,
            path,
            create,
            (notation, &options.cdpp),
            events,
        )?));
    }
    if options.cdpp.shows_last_time {
        observers.push(Box::new(LastTime(notation)));
    }
    Ok(observers)
}

impl Format {
    /// That of 4.1 if the model has what classic CD++ lacks.
    fn suited_to(module: &Module) -> Format {
        let mut spaces = module.models().iter().filter_map(|model| model.as_cells());
        let is_extended = spaces.any(|space| {
            let rules = &space.rules;
            rules.planes.len() > 1 || !rules.variables.is_empty() || rules.tuple_length > 1
        });
        if is_extended {
            Format::Parallel
        } else {
            Format::Classic
        }
    }
}

/// `--out`: a line for each output of the top model.
struct Outputs {
    file: OutputFile,
    notation: Notation,
}

impl Observer for Outputs {
    fn stepped(&mut self, simulation: &mut Simulation) -> Attempt {
        for (port, value) in simulation.outputs() {
            let port = &simulation.top().outputs[*port];
            let (time, value) = (
                self.notation.time(simulation.time()),
                self.notation.value(value, &port.ty),
            );
            self.file
                .write_text(&format!("{time} {} {value}\n", port.name.to_lowercase()))?;
        }
        Ok(())
    }

    fn finish(self: Box<Self>, _: &mut Simulation, _: &Ending, _: &Terminal) -> Attempt {
        self.file.finish()
    }
}

/// `cdpp -s`.
struct LastTime(Notation);

impl Observer for LastTime {
    fn finish(
        self: Box<Self>,
        simulation: &mut Simulation,
        _: &Ending,
        terminal: &Terminal,
    ) -> Attempt {
        terminal.remark(self.0.time(simulation.time()));
        Ok(())
    }
}
