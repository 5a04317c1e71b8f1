//! The figures that a traffic engineer asks for, from the counters of a compiled plan.
//!
//! A [`Survey`] says which variables to read. Two [`Reading`]s of them give the [`Row`]s for the
//! time between. It needs only the model, so it also serves a plan that was written out.

use std::collections::BTreeMap;
use std::ops::{AddAssign, Sub};

use devsc_ir::{ComponentId, ModelId, Module, Name, Observable, Source, Target, Time};

/// The counters of a segment or a ring, in the order of the fields of [`Counts`].
const SPACE_COUNTERS: [&str; 6] = [
    "passed",
    "km",
    "time_driven",
    "time_waited",
    "time_lost",
    "lane_km",
];
const EXIT_COUNTERS: [&str; 3] = ["left", "travelled", "squares"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    Segment,
    Crossing,
    /// The open end of a segment.
    Exit,
    Plan,
}

pub struct Survey {
    sites: Vec<(Kind, Name)>,
    /// The counters of each site in turn.
    variables: Vec<(ComponentId, Observable)>,
}

/// The counters of every site at one time.
#[derive(Clone, Debug)]
pub struct Reading {
    pub time: Time,
    counts: Vec<Counts>,
}

/// Times are in seconds, summed over the cars.
#[derive(Clone, Copy, Debug, Default)]
struct Counts {
    passed: f64,
    km: f64,
    driven: f64,
    waited: f64,
    lost: f64,
    lane_km: f64,
    travelled: f64,
    squares: f64,
}

/// A figure is `None` where the site has none, or no car gave one.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub kind: Kind,
    pub name: Name,
    /// The cars that have left the site.
    pub passed: u64,
    /// In cars per hour.
    pub flow: Option<f64>,
    /// In cars per kilometre of lane. Parked cars do not count.
    pub density: Option<f64>,
    /// The distance driven over the time that it took, in km/h.
    pub speed: Option<f64>,
    /// The mean number of cars that stand waiting.
    pub queue: Option<f64>,
    /// The seconds lost to waiting, signs and holes, for each car that passed.
    pub delay: Option<f64>,
    /// The mean seconds from entering the plan to leaving it.
    pub travel_time: Option<f64>,
    pub travel_deviation: Option<f64>,
}

impl Survey {
    /// `None` unless the model is a compiled plan.
    pub fn of(module: &Module, top: ModelId) -> Option<Survey> {
        module[top].observable_named("cars.entered")?;
        let coupled = module[top].as_coupled()?;
        let counters = |component: ComponentId, names: &[&str]| -> Option<Vec<_>> {
            let model = &module[coupled.components[component].model];
            let variable = |name: &&str| Some((component, model.observable_named(name)?));
            names.iter().map(variable).collect()
        };
        let (mut sites, mut variables) = (Vec::new(), Vec::new());
        for (id, component) in coupled.components.iter_enumerated() {
            if let Some(space) = module[component.model].as_cells() {
                let kind = if space.wrapped {
                    Kind::Crossing
                } else {
                    Kind::Segment
                };
                sites.push((kind, component.name.clone()));
                variables.extend(counters(id, &SPACE_COUNTERS)?);
            }
        }
        let feeders: BTreeMap<ComponentId, ComponentId> = (coupled.couplings.iter())
            .filter_map(|coupling| match (coupling.from, coupling.to) {
                (Source::Component(from, _), Target::Component(to, _)) => Some((to, from)),
                _ => None,
            })
            .collect();
        for (consumer, segment) in feeders {
            if let Some(own) = counters(consumer, &EXIT_COUNTERS) {
                sites.push((Kind::Exit, coupled.components[segment].name.clone()));
                variables.extend(own);
            }
        }
        (!sites.is_empty()).then_some(Survey { sites, variables })
    }

    /// The variables that a reading is made of, each with its component of the plan.
    pub fn variables(&self) -> &[(ComponentId, Observable)] {
        &self.variables
    }

    /// The reading at time 0, when nothing has been counted.
    pub fn start(&self) -> Reading {
        self.reading(Time::ZERO, [])
    }

    /// `values` are those of [`Survey::variables`].
    pub fn reading(&self, time: Time, values: impl IntoIterator<Item = f64>) -> Reading {
        let mut values = values.into_iter();
        let mut next = || values.next().unwrap_or_default();
        let counts = self.sites.iter().map(|(kind, _)| match kind {
            Kind::Exit => Counts {
                passed: next(),
                travelled: next(),
                squares: next(),
                ..Counts::default()
            },
            _ => Counts {
                passed: next(),
                km: next(),
                driven: next(),
                waited: next(),
                lost: next(),
                lane_km: next(),
                ..Counts::default()
            },
        });
        let counts = counts.collect();
        Reading { time, counts }
    }

    /// A row for each segment, crossing and exit, then one for the whole plan.
    pub fn rows(&self, from: &Reading, to: &Reading) -> Vec<Row> {
        let seconds = (to.time - from.time).seconds();
        let mut whole = Counts::default();
        let mut rows = Vec::with_capacity(self.sites.len() + 1);
        for ((kind, name), (&before, &after)) in
            self.sites.iter().zip(from.counts.iter().zip(&to.counts))
        {
            let counts = after - before;
            rows.push(counts.row(*kind, name.clone(), seconds));
            let passed = if *kind == Kind::Exit {
                counts.passed
            } else {
                0.0
            };
            whole += Counts { passed, ..counts };
        }
        rows.push(whole.row(Kind::Plan, "all".into(), seconds));
        rows
    }
}

impl Counts {
    fn row(self, kind: Kind, name: Name, seconds: f64) -> Row {
        let ratio = |top: f64, bottom: f64| (bottom > 0.0).then(|| top / bottom);
        let on_road = |figure: Option<f64>| figure.filter(|_| kind != Kind::Exit);
        let has_trips = matches!(kind, Kind::Exit | Kind::Plan);
        let travel_time = ratio(self.travelled, self.passed).filter(|_| has_trips);
        let deviation = |mean: f64| (self.squares / self.passed - mean * mean).max(0.0).sqrt();
        Row {
            kind,
            name,
            passed: self.passed as u64,
            flow: ratio(self.passed * 3600.0, seconds),
            density: on_road(ratio(self.driven, seconds * self.lane_km)),
            speed: on_road(ratio(self.km * 3600.0, self.driven)),
            queue: on_road(ratio(self.waited, seconds)),
            delay: on_road(ratio(self.lost, self.passed)),
            travel_time,
            travel_deviation: travel_time.map(deviation),
        }
    }
}

impl Sub for Counts {
    type Output = Counts;

    /// What was counted since `earlier`. The length of the lanes is no count.
    fn sub(self, earlier: Counts) -> Counts {
        Counts {
            passed: self.passed - earlier.passed,
            km: self.km - earlier.km,
            driven: self.driven - earlier.driven,
            waited: self.waited - earlier.waited,
            lost: self.lost - earlier.lost,
            lane_km: self.lane_km,
            travelled: self.travelled - earlier.travelled,
            squares: self.squares - earlier.squares,
        }
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Counts) {
        self.passed += other.passed;
        self.km += other.km;
        self.driven += other.driven;
        self.waited += other.waited;
        self.lost += other.lost;
        self.lane_km += other.lane_km;
        self.travelled += other.travelled;
        self.squares += other.squares;
    }
}

impl Row {
    /// The name and the unit of each of [`Row::figures`].
    pub const COLUMNS: [(&str, &str); 7] = [
        ("flow", "cars/h"),
        ("density", "cars/km"),
        ("speed", "km/h"),
        ("queue", "cars"),
        ("delay", "s"),
        ("travel_time", "s"),
        ("travel_deviation", "s"),
    ];

    pub fn figures(&self) -> [Option<f64>; 7] {
        [
            self.flow,
            self.density,
            self.speed,
            self.queue,
            self.delay,
            self.travel_time,
            self.travel_deviation,
        ]
    }
}
