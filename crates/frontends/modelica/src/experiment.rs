//! The `experiment` annotation (Modelica 3.6, section 18.4).

use devsc_ir::{Model, ModelKind, Time};

use crate::elaborate::Elaborator;
use crate::lookup::InstanceId;
use crate::problems::{Outcome, TYPE, UNSUPPORTED};

/// Where every Modelica tool stops unless it is told otherwise.
const DEFAULT_STOP_TIME: Time = Time::SECOND;

pub struct Experiment {
    stop_time: Time,
    tolerance: Option<f64>,
}

/// What a class says wins over what its base classes say.
pub fn read(elaborator: &mut Elaborator, instance: InstanceId) -> Outcome<Experiment> {
    let mut experiment = Experiment {
        stop_time: DEFAULT_STOP_TIME,
        tolerance: None,
    };
    for scope in elaborator.tree.instances[instance].layers.clone() {
        let class = elaborator.tree.scopes[scope].class;
        let Some(annotation) = elaborator.tree.class_annotation(class, "experiment") else {
            continue;
        };
        for name in ["StartTime", "StopTime", "Tolerance"] {
            let Some(value) = annotation
                .named(name)
                .and_then(|entry| entry.modification().value)
            else {
                continue;
            };
            let number = elaborator.known_number(scope, value)?;
            let reporter = &mut elaborator.tree.reporter;
            match (name, Time::from_seconds(number)) {
                ("StartTime", Some(Time::ZERO)) => {}
                ("StartTime", _) => {
                    let message = "a `StartTime` other than 0 is not supported";
                    return Err(reporter.error(UNSUPPORTED, value.span, message));
                }
                ("StopTime", Some(time)) if time.is_finite() => experiment.stop_time = time,
                ("Tolerance", _) if number > 0.0 => experiment.tolerance = Some(number),
                _ => {
                    return Err(reporter.error(
                        TYPE,
                        value.span,
                        format!("`{name}` cannot be {number}"),
                    ));
                }
            }
        }
    }
    Ok(experiment)
}

impl Experiment {
    pub fn apply(self, model: &mut Model) {
        model.stop_time = Some(self.stop_time);
        if let ModelKind::Network(network) = &mut model.kind {
            network.tolerance = self.tolerance;
        }
    }
}
