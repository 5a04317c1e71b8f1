//! Which variables a report holds, and how each is drawn.

use devsc_ir::{Time, Type, Value};
use devsc_report::{Reading, Recording, Style, Trace};
use devsc_simulation::{Probe, Simulation};

use crate::cli::options::RunOptions;
use crate::failure::Attempt;
use crate::run::is_continuous;
use crate::run::samples::Column;

const MOST_VARIABLES: usize = 200;
/// Each segment of a plan has a dozen variables, so only the totals are read unasked.
const PLAN_TOTALS: [&str; 4] = ["cars.inside", "cars.held", "cars.entered", "cars.left"];

/// A probe for each trace of the recording.
pub struct Variables(Vec<Probe>);

impl Variables {
    /// Adds the traces to the recording.
    pub fn choose(
        simulation: &Simulation,
        options: &RunOptions,
        recording: &mut Recording,
    ) -> Attempt<Variables> {
        let mut columns = if recording.streets.is_some() && options.vars.is_empty() {
            let total = |name: &str| {
                let (probe, name) = (simulation.probe(name)?, name.to_owned());
                Some(Column { name, probe })
            };
            PLAN_TOTALS.into_iter().filter_map(total).collect()
        } else {
            Column::chosen(simulation, options, MOST_VARIABLES + 1)?
        };
        if columns.len() > MOST_VARIABLES {
            columns.truncate(MOST_VARIABLES);
            recording.notes.push(format!(
                "Only the first {MOST_VARIABLES} variables are recorded. `--vars` chooses others."
            ));
        }
        let (count, is_continuous) = (columns.len(), is_continuous(simulation.module()));
        let mut probes = Vec::new();
        for Column { mut name, probe } in columns {
            let style = match probe.ty {
                Type::Real if is_continuous => Style::Curve,
                Type::Real | Type::Int | Type::Time => Style::Steps,
                Type::List(_) => {
                    name += " (length)";
                    Style::Steps
                }
                _ => Style::Wave,
            };
            recording.traces.push(Trace::new(name, style, count));
            probes.push(probe);
        }
        Ok(Variables(probes))
    }

    pub fn record(
        &self,
        recording: &mut Recording,
        simulation: &mut Simulation,
        time: Time,
    ) -> Attempt {
        for (probe, trace) in self.0.iter().zip(&mut recording.traces) {
            let value = simulation.read(probe, time)?;
            let reading = value.map_or(Reading::Absent, |value| reading(&value, &probe.ty));
            trace.record(time.seconds(), reading);
        }
        Ok(())
    }
}

fn reading(value: &Value, ty: &Type) -> Reading {
    match (value, ty) {
        (Value::Time(time), _) if !time.is_finite() => Reading::Absent,
        (_, Type::Real | Type::Int | Type::Time) => {
            value.as_real().map_or(Reading::Absent, Reading::number)
        }
        (Value::Composite(elements), Type::List(_)) => Reading::number(elements.len() as f64),
        _ => Reading::label(&value.show(ty)),
    }
}
