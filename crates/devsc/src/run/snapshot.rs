//! `--snapshot`: every port of every cell, and the outputs of the top model.

use devsc_ir::{Time, Value};
use devsc_simulation::{CellReading, Simulation};

use super::observer::{Ending, Observer};
use super::schedule::Schedule;
use super::table::{Table, field};
use crate::disk::OutputFile;
use crate::failure::Attempt;
use crate::terminal::Terminal;

pub struct Snapshots {
    table: Table,
    /// Without one, only the end is recorded.
    schedule: Option<Schedule>,
}

impl Snapshots {
    pub fn new(file: OutputFile, schedule: Option<Schedule>) -> Attempt<Snapshots> {
        let table = Table::new(file, ["time", "model", "cell", "port", "value"])?;
        Ok(Snapshots { table, schedule })
    }

    fn record(&mut self, simulation: &Simulation, time: Time) -> Attempt {
        let time = time.decimal_seconds();
        let mut written = Ok(());
        simulation.read_cells(&mut |space,
                                    CellReading {
                                        coordinates,
                                        port,
                                        value,
                                    }| {
            if written.is_ok() {
                let cell: Vec<String> = coordinates.iter().map(u32::to_string).collect();
                written = self
                    .table
                    .row([&time, space, &cell.join(":"), port, &cell_value(value)]);
            }
        });
        written?;
        for (id, port) in simulation.top().outputs.iter_enumerated() {
            if let Some(value) = simulation.last_output(id) {
                self.table
                    .row([&time, "top", "", &port.name, &field(Some(value), &port.ty)])?;
            }
        }
        Ok(())
    }
}

fn cell_value(elements: &[f64]) -> String {
    if let [number] = elements {
        return Value::show_real(*number);
    }
    let shown: Vec<String> = elements.iter().copied().map(Value::show_real).collect();
    format!("[{}]", shown.join(", "))
}

impl Observer for Snapshots {
    fn next_sample(&self) -> Option<Time> {
        self.schedule.as_ref()?.next()
    }

    fn sample(&mut self, simulation: &mut Simulation, time: Time) -> Attempt {
        if let Some(schedule) = &mut self.schedule {
            schedule.advance();
        }
        self.record(simulation, time)
    }

    fn finish(
        mut self: Box<Self>,
        simulation: &mut Simulation,
        ending: &Ending,
        _: &Terminal,
    ) -> Attempt {
        if self.schedule.is_none() {
            self.record(simulation, ending.time)?;
        }
        self.table.finish()
    }
}
