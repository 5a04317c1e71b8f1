//! What must hold at the end of every instant, on any plan.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::mpsc::{Receiver, Sender, channel};

use devsc_atlas::city::{Cell, City, CrossingId, RingCell, SegmentId};
use devsc_engine::{CellEvent, CellObserver};
use devsc_ir::Time;
use devsc_ir::cells::CellId;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::harness::{Run, Trial, seconds, section, street};
use crate::random_plans::{LOCKSTEP, trial};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Lane(SegmentId, Cell),
    Ring(CrossingId, usize),
}

enum Change {
    Holds(bool),
    Car(f64),
}

/// Passes on what the cells of one space output. Spaces are numbered as the plan lists them.
struct Tap(usize, Sender<(usize, CellId, Change)>);

impl CellObserver for Tap {
    fn see(&mut self, _: Time, event: CellEvent, cell: CellId, port: &str, value: &[f64]) {
        let change = match (event, port) {
            (CellEvent::Output, "out") => Change::Holds(value[0] == 1.0),
            (CellEvent::Output, "car") => Change::Car(value[0]),
            _ => return,
        };
        self.1.send((self.0, cell, change)).unwrap();
    }
}

/// Follows every car from cell to cell.
struct Inspector {
    run: Run,
    changes: Receiver<(usize, CellId, Change)>,
    occupied: BTreeSet<Place>,
    /// The car that each cell holds, or held last.
    cars: BTreeMap<Place, f64>,
    /// The last value of each light and barrier.
    signals: BTreeMap<String, f64>,
    entered: usize,
    left: usize,
}

impl Inspector {
    fn new(mut run: Run) -> Inspector {
        let (sender, changes) = channel();
        let mut numbers = 0..;
        run.simulation
            .observe_cells(|_| Box::new(Tap(numbers.next().unwrap(), sender.clone())));
        let (occupied, cars, signals) = Default::default();
        Inspector {
            run,
            changes,
            occupied,
            cars,
            signals,
            entered: 0,
            left: 0,
        }
    }

    fn inspect_until(&mut self, end: Time) {
        while self.run.simulation.next_time() <= end {
            let now = self.run.simulation.next_time();
            self.run.advance(now);
            // A signal that changes in this instant may have let a car pass before or after that.
            for (_, port, _) in &self.run.outputs {
                self.signals.insert(port.clone(), f64::NAN);
            }
            self.inspect_instant(now);
            self.signals.extend(
                self.run
                    .outputs
                    .drain(..)
                    .map(|(_, port, value)| (port, value)),
            );
        }
        assert_eq!(self.run.read("cars.entered"), self.entered as f64);
        assert_eq!(self.run.read("cars.left"), self.left as f64);
        assert_eq!(self.entered - self.left, self.occupied.len());
    }

    fn inspect_instant(&mut self, now: Time) {
        let city = &self.run.city;
        let (mut departures, mut arrivals) = (Vec::new(), Vec::new());
        for (space, cell, change) in self.changes.try_iter() {
            let place = place(city, space, cell);
            match change {
                Change::Car(car) => drop(self.cars.insert(place, car)),
                Change::Holds(true) => {
                    assert!(
                        self.occupied.insert(place),
                        "two cars in {place:?} at {now}"
                    );
                    arrivals.push(place);
                }
                Change::Holds(false) => {
                    assert!(
                        self.occupied.remove(&place),
                        "no car to leave {place:?} at {now}"
                    );
                    departures.push((place, self.cars[&place]));
                }
            }
        }
        let arrivals: Vec<(Place, f64)> = arrivals
            .into_iter()
            .map(|to| (to, self.cars[&to]))
            .collect();
        for &(to, _) in &arrivals {
            if let Place::Lane(segment, cell) = to {
                assert!(
                    !city.segments[segment].closed.contains(&cell),
                    "a car in {to:?} at {now}"
                );
            }
        }
        let is_new = |&(to, car): &(Place, f64)| {
            matches!(to, Place::Lane(id, Cell { column: 0, .. }) if city.segments[id].from.is_none())
                && Time::from_milliseconds(car as i64) == now
        };
        let is_gone = |&(from, _): &(Place, f64)| {
            matches!(from, Place::Lane(id, cell) if city.segments[id].to.is_none()
                && cell.column == city.segments[id].last_column())
        };
        let (new, arrivals): (Vec<_>, Vec<_>) = arrivals.into_iter().partition(is_new);
        let (gone, departures): (Vec<_>, Vec<_>) = departures.into_iter().partition(is_gone);
        assert!(
            self.pair(&departures, &arrivals),
            "at {now}, {departures:?} became {arrivals:?}"
        );
        self.entered += new.len();
        self.left += gone.len();
    }

    /// Whether each departure can be given an arrival of its own, of the same car, by a legal move.
    fn pair(&self, departures: &[(Place, f64)], arrivals: &[(Place, f64)]) -> bool {
        let Some((&(from, car), rest)) = departures.split_first() else {
            return arrivals.is_empty();
        };
        arrivals.iter().enumerate().any(|(position, &(to, same))| {
            same == car
                && self.is_legal(from, to)
                && self.pair(
                    rest,
                    &[&arrivals[..position], &arrivals[position + 1..]].concat(),
                )
        })
    }

    fn is_legal(&self, from: Place, to: Place) -> bool {
        let city = &self.run.city;
        match (from, to) {
            (Place::Lane(segment, from), Place::Lane(same, to)) => {
                segment == same
                    && to.column == from.column + 1
                    && to.row.abs_diff(from.row) <= 1
                    && !self.is_barred(segment, to.column)
            }
            (Place::Lane(id, cell), Place::Ring(crossing, position)) => {
                let (segment, crossing) = (&city.segments[id], &city.crossings[crossing]);
                let light = self.signals.get(&format!("{}_green", segment.name));
                cell.column == segment.last_column()
                    && crossing.ring[position] == RingCell::Entry(id, cell.row)
                    && (!crossing.has_lights || light.is_some_and(|&green| green != 0.0))
            }
            (Place::Ring(crossing, position), Place::Lane(segment, cell)) => {
                cell.column == 0
                    && city.crossings[crossing].ring[position] == RingCell::Exit(segment, cell.row)
            }
            (Place::Ring(crossing, from), Place::Ring(same, to)) => {
                crossing == same && to == (from + 1) % city.crossings[crossing].ring.len()
            }
        }
    }

    fn is_barred(&self, segment: SegmentId, column: u32) -> bool {
        let crossings = self
            .run
            .city
            .railways
            .iter()
            .flat_map(|railway| &railway.crossings);
        (1..).zip(crossings).any(|(number, crossing)| {
            (crossing.segment, crossing.column) == (segment, column)
                && self.signals.get(&format!("Rail_closed{number}")) == Some(&1.0)
        })
    }
}

fn place(city: &City, space: usize, cell: CellId) -> Place {
    match city.segments.get(space) {
        Some(segment) => {
            let (row, column) = (cell.raw() / segment.length, cell.raw() % segment.length);
            Place::Lane(space.into(), Cell { row, column })
        }
        None => Place::Ring((space - city.segments.len()).into(), cell.index()),
    }
}

/// `PROPTEST_CASES` asks for a longer search.
fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |more| more.parse().unwrap());
    ProptestConfig {
        rng_seed: RngSeed::Fixed(5),
        cases,
        max_shrink_iters: 50,
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(6))]

    #[test]
    fn no_car_is_lost_or_doubled_or_goes_where_it_may_not(trial in trial(true)) {
        let mut inspector = Inspector::new(trial.start().map_err(TestCaseError::reject)?);
        inspector.inspect_until(seconds(120));
        prop_assert!(inspector.run.warnings.is_empty(), "{:?}", inspector.run.warnings);
    }

    /// Cars come for a minute. Afterwards, every one of them gets out.
    #[test]
    fn a_lone_crossing_never_locks(mut trial in trial(false)) {
        trial.settings = trial.settings.replace("5000", "1000") + " period=100min profile=[1";
        trial.settings += &format!("{}]", ",0".repeat(99));
        let mut inspector = Inspector::new(trial.start().map_err(TestCaseError::reject)?);
        for minute in 1..100 {
            inspector.inspect_until(seconds(60 * minute));
            if inspector.occupied.is_empty() {
                break;
            }
        }
        prop_assert_eq!((inspector.left, inspector.run.read("cars.held")), (inspector.entered, 0.0));
    }
}

/// Holes hold cars in every other lane, so that they go for the same cell from both sides at once.
#[test]
fn rivals_for_one_cell_are_kept_apart() {
    let holes = section(
        "holes",
        "in Main : 1, 2, 2000 in Main : 3, 2, 2000 in Main : 5, 2, 2000",
    );
    let templates = Some(LOCKSTEP);
    let trial = Trial {
        templates,
        ..Trial::new(street(4, 5) + &holes, "inflow=700")
    };
    let mut inspector = Inspector::new(trial.start().unwrap());
    inspector.inspect_until(seconds(900));
    assert!(inspector.left > 500);
}

fn loop_of_three(more: &str) -> String {
    let streets = [
        "In = (0,0), (3,0)",
        "A = (3,0), (6,0)",
        "B = (6,0), (6,3)",
        "C = (6,3), (3,0)",
        more,
    ];
    let streets = streets.iter().filter(|street| !street.is_empty());
    let streets = streets.map(|street| format!("{street}, 1, straight, go, 50, 0, parkNone\n"));
    let crossings = ["C1 = (3,0)", "C2 = (6,0)", "C3 = (6,3)"];
    let crossings =
        crossings.map(|crossing| format!("{crossing}, 30, withoutTL, withoutHole, 0.5\n"));
    section("segments", &streets.collect::<String>()) + &section("crossings", &crossings.concat())
}

#[test]
fn gridlock_is_reported_with_its_place() {
    // From the west, the feeder yields to the loop, and the last gap goes round for ever. From the
    // east it has priority, and all comes to a stand.
    for (start, is_still) in [("(0,0)", false), ("(9,1)", true)] {
        let plan = loop_of_three("").replace("(0,0)", start);
        let mut run = Trial::new(plan, "inflow=2000").run(2400);
        assert_eq!((run.read("gridlocks"), run.warnings.len()), (1.0, 1));
        assert!(run.warnings[0].starts_with("gridlock at the crossings C1, C2 and C3"));
        let before = run.read("A.passed");
        run.advance(seconds(2700));
        assert_eq!(run.read("A.passed") == before, is_still);
    }
}

#[test]
fn a_loop_with_one_way_out_keeps_moving() {
    let mut run = Trial::new(
        loop_of_three("Out = (6,3), (6,6)"),
        "inflow=2000 C3.pout=0.1",
    )
    .run(900);
    let before = run.read("cars.left");
    run.advance(seconds(1200));
    assert!(run.read("cars.left") > before);
    assert_eq!((run.read("gridlocks"), run.warnings.len()), (0.0, 0));
}
