//! A two-point controller written in Rust, coupled to a circuit written in Modelica.
//!
//! Run it with `cargo run --example controller`.

use devsc::{Atomic, Compiler, Error, Message, Time};

const CIRCUIT: &str = "
model Charger
  Modelica.Blocks.Interfaces.RealInput drive;
  Modelica.Blocks.Interfaces.RealOutput level;
  Modelica.Electrical.Analog.Sources.SignalVoltage source;
  Modelica.Electrical.Analog.Basic.Resistor R(R = 1000);
  Modelica.Electrical.Analog.Basic.Capacitor C(C = 1e-3);
  Modelica.Electrical.Analog.Basic.Ground ground;
equation
  source.v = drive;
  level = C.v;
  connect(source.p, R.p);
  connect(R.n, C.p);
  connect(C.n, source.n);
  connect(source.n, ground.p);
end Charger;
";

const SYSTEM: &str = r#"
import Charger from "charger.mo";

// Only its ports are declared here.
atomic Controller {
    input level: real;
    output drive: real;
}

coupled Loop {
    output drive: real;
    component charger: Charger;
    component controller: Controller;
    couple charger.level -> controller.level;
    couple controller.drive -> charger.drive;
    couple controller.drive -> drive;
}
"#;

/// Drives the circuit with 10 V below 4 V, and with nothing above 6 V.
#[derive(Default)]
struct Controller {
    is_on: bool,
    must_switch: bool,
}

impl Atomic for Controller {
    fn time_advance(&self) -> Time {
        if self.must_switch {
            Time::ZERO
        } else {
            Time::INFINITY
        }
    }

    fn output(&self) -> Vec<Message> {
        vec![Message::new("drive", if self.is_on { 0.0 } else { 10.0 })]
    }

    fn internal(&mut self) {
        self.is_on = !self.is_on;
        self.must_switch = false;
    }

    fn external(&mut self, _elapsed: Time, bag: &[Message]) {
        for level in bag.iter().filter_map(|message| message.value.as_real()) {
            self.must_switch = if self.is_on { level > 6.0 } else { level < 4.0 };
        }
    }
}

/// The times at which the controller switches in the first three seconds.
fn switching_times() -> Result<Vec<f64>, Error> {
    let compiler = Compiler::new()
        .text("loop.devs", SYSTEM)
        .importable("charger.mo", CIRCUIT);
    let mut model = compiler.compile()?;
    model.implement("Controller", Controller::default)?;

    let mut simulation = model.start(0)?;
    let mut times = Vec::new();
    simulation.run_until(Time::from_whole_seconds(3), |time, _| {
        times.push(time.seconds())
    })?;
    println!(
        "at {} the capacitor has {:?}",
        simulation.time(),
        simulation.read("charger.C.v")?
    );
    Ok(times)
}

fn main() -> Result<(), Error> {
    for time in switching_times()? {
        println!("switched at {time:.3} s");
    }
    Ok(())
}

#[test]
fn it_switches_when_the_exponentials_say() {
    // From 0 to 6 V takes ln(10/4) s. Each swing between 4 and 6 V then takes ln(6/4) s.
    let swings = (0..6).map(|count| 2.5_f64.ln() + f64::from(count) * 1.5_f64.ln());
    let expected: Vec<f64> = std::iter::once(0.0).chain(swings).collect();
    let times = switching_times().unwrap();
    assert_eq!(times.len(), expected.len(), "{times:?}");
    assert!(
        times
            .iter()
            .zip(expected)
            .all(|(time, expected)| (time - expected).abs() < 0.03),
        "{times:?}"
    );
}
