//! Where a report draws the cars, lights and barriers of a traffic plan.

use devsc_atlas::Drawing;
use devsc_atlas::city::{Cell, City, Pose};
use devsc_ir::Time;
use devsc_report::{Film, Recording, Signal, Spot, Streets};
use devsc_simulation::{Probe, Simulation};

use crate::failure::Attempt;

/// It is 1 while a cell holds a car.
const CAR_PORT: &str = "out";

/// The plan's outputs that tell of its lights and barriers.
pub struct Signals(Vec<Probe>);

impl Signals {
    /// Adds the streets to the recording.
    pub fn of(city: &City, simulation: &Simulation, recording: &mut Recording) -> Signals {
        let found = |(output, signal, pose): (String, Signal, Pose)| {
            Some((simulation.probe(&output)?, (signal, spot(pose))))
        };
        let (probes, signals) = signals(city).into_iter().filter_map(found).unzip();
        recording.streets = Some(Streets {
            svg: Drawing(city).to_string(),
            roads: roads(city),
            signals,
        });
        Signals(probes)
    }

    pub fn shoot(&self, film: &mut Film, simulation: &mut Simulation, time: Time) -> Attempt {
        let mut states = Vec::new();
        for probe in &self.0 {
            let sent = simulation.read(probe, time)?;
            states.push(sent.and_then(|value| value.as_real()).unwrap_or_default());
        }
        film.shoot(time.seconds(), |shot| {
            simulation.read_cells(&mut |space, cell| {
                if cell.port == CAR_PORT {
                    shot.cell(space, cell.coordinates, cell.port, cell.value);
                }
            });
            for (position, state) in (0..).zip(states) {
                shot.cell(Streets::SIGNALS, &[position], CAR_PORT, &[state]);
            }
        });
        Ok(())
    }
}

fn roads(city: &City) -> Vec<(String, Vec<Spot>)> {
    let mut roads = Vec::new();
    for (id, segment) in city.segments.iter_enumerated() {
        let cells = (0..segment.lanes)
            .flat_map(|row| (0..segment.length).map(move |column| Cell { row, column }));
        let spots = cells.map(|cell| spot(city.cell_pose(id, cell)));
        roads.push((segment.name.to_string(), spots.collect()));
    }
    for (id, crossing) in city.crossings.iter_enumerated() {
        let spots = (0..crossing.ring.len()).map(|position| spot(city.ring_pose(id, position)));
        roads.push((crossing.name.to_string(), spots.collect()));
    }
    roads
}

/// Each with the name of its output.
fn signals(city: &City) -> Vec<(String, Signal, Pose)> {
    let mut signals = Vec::new();
    for crossing in city.crossings.iter().filter(|it| it.has_lights) {
        for id in crossing.approaches() {
            let segment = &city.segments[id];
            let (rows, columns) = (f64::from(segment.lanes), f64::from(segment.length));
            let kerb = city.pose(id, rows + 0.9, columns - 0.6);
            signals.push((format!("{}_green", segment.name), Signal::Light, kerb));
        }
    }
    for railway in &city.railways {
        for (number, crossing) in (1..).zip(&railway.crossings) {
            let middle = f64::from(city.segments[crossing.segment].lanes) / 2.0;
            let pose = city.pose(crossing.segment, middle, f64::from(crossing.column) + 0.5);
            let output = format!("{}_closed{number}", railway.name);
            signals.push((output, Signal::Barrier, pose));
        }
    }
    signals
}

/// The drawing's y axis points down.
fn spot(pose: Pose) -> Spot {
    Spot {
        x: pose.point.x,
        y: -pose.point.y,
        heading: -pose.heading,
    }
}
