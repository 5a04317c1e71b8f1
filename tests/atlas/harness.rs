//! A plan that runs within the test.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use devsc_atlas::Options;
use devsc_atlas::city::City;
use devsc_diagnostics::{Context, MemoryFiles};
use devsc_ir::{Module, Time};
use devsc_simulation::{Pause, Settings, Simulation};

pub struct Run {
    pub city: City,
    pub simulation: Simulation,
    /// What the plan's outputs have sent: the time, the port and the value.
    pub outputs: Vec<(Time, String, f64)>,
    pub warnings: Vec<String>,
    now: Time,
}

/// A plan, and what to run it with.
#[derive(Clone, Debug, Default)]
pub struct Trial {
    pub plan: String,
    /// `name=value`, separated by spaces.
    pub settings: String,
    pub templates: Option<&'static str>,
    pub seed: u64,
}

/// Every car takes one second in every cell, so that a test can work times out exactly.
pub const STEADY: &str = "#BeginMacro(Speed)\n27\n#EndMacro\n";

pub fn section(kind: &str, entries: &str) -> String {
    format!("begin {kind}\n{entries}\nend {kind}\n")
}

/// The segment `Main`, at 50 km/h.
pub fn street(cells: u32, lanes: u32) -> String {
    section(
        "segments",
        &format!("Main = (0,0), ({cells},0), {lanes}, straight, go, 50, 0, parkNone"),
    )
}

/// Streets of 5 cells from the west and the south, and to the east and the north, round `C`.
pub fn junction(crossing: &str) -> String {
    let arms = [
        "West = (0,5), (5,5)",
        "South = (5,0), (5,5)",
        "East = (5,5), (10,5)",
        "North = (5,5), (5,10)",
    ];
    let arms = arms.map(|arm| format!("{arm}, 1, straight, go, 50, 0, parkNone"));
    section("segments", &arms.join("\n")) + &section("crossings", &format!("C = (5,5), {crossing}"))
}

pub fn seconds(count: i64) -> Time {
    Time::from_whole_seconds(count)
}

impl Trial {
    pub fn new(plan: impl Into<String>, settings: &str) -> Trial {
        let (plan, settings) = (plan.into(), settings.to_owned());
        Trial {
            plan,
            settings,
            ..Trial::default()
        }
    }

    pub fn steady(self) -> Trial {
        Trial {
            templates: Some(STEADY),
            ..self
        }
    }

    /// The run, or the plan's errors.
    pub fn start(&self) -> Result<Run, String> {
        let (files, mut module) = (MemoryFiles::default(), Module::default());
        let mut context = Context::new(&files);
        let file = context.sources.add("plan.tsc", self.plan.as_str());
        let templates = self
            .templates
            .map(|text| context.sources.add("mine.inc", text));
        let options = Options {
            templates,
            ..Options::default()
        };
        let compiled = devsc_atlas::compile(&mut context, &[file], options, &mut module);
        let (mut top, city) = compiled.ok_or_else(|| context.rendered())?;
        for setting in self.settings.split_whitespace() {
            let (name, value) = setting.split_once('=').unwrap();
            top = module.set_parameter(top, name, value).expect(setting);
        }
        let settings = Settings {
            seed: self.seed,
            ..Settings::default()
        };
        Ok(Run {
            city,
            simulation: Simulation::new(Arc::new(module), top, &settings).unwrap(),
            outputs: Vec::new(),
            warnings: Vec::new(),
            now: Time::ZERO,
        })
    }

    pub fn run(&self, until: i64) -> Run {
        let mut run = self.start().unwrap_or_else(|errors| panic!("{errors}"));
        run.advance(seconds(until));
        run
    }
}

impl Run {
    pub fn advance(&mut self, until: Time) {
        let simulation = &mut self.simulation;
        while simulation.advance(until, &AtomicBool::new(false)).unwrap() == Pause::Attention {
            for (port, value) in simulation.outputs() {
                let name = simulation.top().outputs[*port].name.to_string();
                (self.outputs).push((simulation.time(), name, value.as_real().unwrap()));
            }
            let reports = simulation.take_reports().into_iter();
            self.warnings
                .extend(reports.map(|report| report.message.to_string()));
            let warnings = simulation.take_warnings().into_iter();
            self.warnings
                .extend(warnings.map(|warning| warning.message));
        }
        self.now = until;
    }

    pub fn read(&mut self, name: &str) -> f64 {
        let probe = self.simulation.probe(name).expect(name);
        let value = self.simulation.read(&probe, self.now).unwrap();
        value.and_then(|value| value.as_real()).expect(name)
    }

    /// The seconds at which a port has sent this value.
    pub fn times(&self, port: &str, value: f64) -> Vec<f64> {
        let sent = self
            .outputs
            .iter()
            .filter(|sent| sent.1 == port && sent.2 == value);
        sent.map(|sent| sent.0.seconds()).collect()
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, margin: f64) {
    assert!(
        (found - expected).abs() <= margin,
        "{found} is not {expected} ± {margin}"
    );
}
