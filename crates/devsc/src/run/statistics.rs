//! `--stats`: what a run has cost.

use devsc_simulation::Simulation;
use serde_json::{Map, Value, json};

use super::observer::{Ending, Observer};
use crate::disk::OutputFile;
use crate::failure::Attempt;
use crate::terminal::Terminal;

pub struct Statistics(pub OutputFile);

impl Observer for Statistics {
    fn finish(
        mut self: Box<Self>,
        simulation: &mut Simulation,
        ending: &Ending,
        _: &Terminal,
    ) -> Attempt {
        let counts = simulation.counts();
        let engines = simulation
            .statistics()
            .map(|(instance, figures)| (simulation.path(instance), figures.into()));
        let figures = json!({
            "end_time": ending.time.seconds(),
            "end_reason": ending.reason.describe(),
            "components": simulation.leaves().len(),
            "steps": counts.steps,
            "internal_transitions": counts.internal,
            "external_transitions": counts.external,
            "confluent_transitions": counts.confluent,
            "messages": counts.messages,
            "setup_seconds": ending.setup.as_secs_f64(),
            "run_seconds": ending.running.as_secs_f64(),
            "engines": engines.collect::<Map<String, Value>>(),
        });
        self.0.write_text(&format!("{figures:#}\n"))?;
        self.0.finish()
    }
}
