//! Small plans with every construct, made to crowd cars and to make events coincide.

use proptest::prelude::*;

use crate::harness::{Trial, section};

/// Every move ends on a whole second, as lights and trains change, so all that can coincide does.
pub const LOCKSTEP: &str = "#BeginMacro(Cell_Time)
1000 * (1 + randint(1)) - remainder($until, 1000) + $hold
#EndMacro\n";

const SIGNS: [&str; 7] = [
    "stop",
    "school",
    "pedestrian crossing",
    "sawhorse",
    "depression",
    "intersection",
    "saw",
];

#[derive(Clone, Debug)]
struct Street {
    ends: (usize, usize),
    lanes: u32,
    is_curved: bool,
    parking: usize,
    /// Each a kind, and numbers from which its lane and its distance are taken.
    features: Vec<(usize, u32, u32)>,
}

fn street(points: usize) -> impl Strategy<Value = Street> {
    let ends = (0..points, 1..points).prop_map(move |(from, step)| (from, (from + step) % points));
    let features = prop::collection::vec((0..6_usize, 0..60_u32, 0..60_u32), 0..3);
    (
        ends,
        1..=5_u32,
        prop::bool::weighted(0.2),
        0..6_usize,
        features,
    )
        .prop_map(|(ends, lanes, is_curved, parking, features)| Street {
            ends,
            lanes,
            is_curved,
            parking,
            features,
        })
}

#[derive(Default)]
struct Entries {
    segments: String,
    places: String,
    job_sites: String,
    holes: String,
    signs: String,
}

impl Entries {
    fn add(&mut self, name: &str, street: &Street, [first, second]: [(i32, i32); 2]) {
        let Street {
            lanes, is_curved, ..
        } = *street;
        let shape = if is_curved { "curve" } else { "straight" };
        let parking = match (street.parking, lanes) {
            (0, 2..) => "parkLeft",
            (1, 2..) => "parkRight",
            (2, 3..) => "parkBoth",
            _ => "parkNone",
        };
        self.segments +=
            &format!("{name} = {first:?}, {second:?}, {lanes}, {shape}, go, 50, 8, {parking}\n");
        let cells = (first.0.abs_diff(second.0)).max(first.1.abs_diff(second.1));
        for &(kind, across, along) in &street.features {
            let (lane, column) = (1 + across % lanes, along % cells);
            match kind {
                0 | 1 if cells > 2 => {
                    self.places += &format!("({name}, {})", 1 + along % (cells - 2))
                }
                2 if lanes > 1 => {
                    self.job_sites += &format!("in {name} : {lane}, {column}, 1, 1000\n")
                }
                3 if lanes > 3 && cells > 2 => {
                    let (lane, column) = (1 + across % (lanes - 2), 1 + along % (cells - 2));
                    self.job_sites += &format!("in {name} : {lane}, {column}, 3, 0\n");
                }
                4 => self.holes += &format!("in {name} : {lane}, {column}, 2000\n"),
                _ => {
                    self.signs += &format!(
                        "in {name} : {}, {column}, 1000\n",
                        SIGNS[across as usize % 7]
                    )
                }
            }
        }
    }
}

/// Streets between the corners of a rectangle. With `has_loops`, every corner that can be a
/// crossing is one; without, only the first.
pub fn trial(has_loops: bool) -> impl Strategy<Value = Trial> {
    let streets = prop::collection::vec(street(4), 2..5);
    let crossings = prop::array::uniform4((any::<bool>(), any::<bool>(), 2..=10_u32));
    let run = (
        prop::sample::select(&[150, 700, 5000][..]),
        any::<bool>(),
        any::<u64>(),
    );
    ((1..4, 3..7), streets, crossings, run).prop_map(
        move |((width, height), streets, crossings, run)| {
            let points = [(0, 0), (width, 0), (0, height), (width, height), (-4, 0)];
            let feeder = Street {
                ends: (4, 0),
                ..streets[0].clone()
            };
            let mut entries = Entries::default();
            let all = || streets.iter().chain([&feeder]);
            for (number, street) in all().enumerate() {
                entries.add(
                    &format!("S{number}"),
                    street,
                    [street.ends.0, street.ends.1].map(|end| points[end]),
                );
            }
            let mut rings = String::new();
            for (corner, (has_lights, has_hole, tenths)) in crossings.into_iter().enumerate() {
                let is_met =
                    all().any(|it| it.ends.0 == corner) && all().any(|it| it.ends.1 == corner);
                if is_met && (has_loops || corner == 0) {
                    let [lights, hole] =
                        [has_lights, has_hole].map(|has| if has { "with" } else { "without" });
                    let (point, chance) = (points[corner], f64::from(tenths) / 10.0);
                    rings += &format!(
                        "C{corner} = {point:?}, 40, {lights}TL, {hole}Hole, 1000, {chance}\n"
                    );
                }
            }
            let (inflow, is_lockstep, seed) = run;
            let mut settings = format!("inflow={inflow}");
            if rings.contains("withTL") {
                settings += " cycle=12";
            }
            if !entries.places.is_empty() {
                entries.places = format!("Rail = {}, 4000", entries.places);
                settings += " Rail.first=5 Rail.headway=11 Rail.speed=1e9";
            }
            for line in entries
                .segments
                .lines()
                .filter(|line| !line.ends_with("parkNone"))
            {
                settings += &format!(" {}.parking=0.2", &line[..2]);
            }
            let sections = [
                ("segments", entries.segments),
                ("crossings", rings),
                ("railnets", entries.places),
                ("jobsites", entries.job_sites),
                ("holes", entries.holes),
                ("ctrElements", entries.signs),
            ];
            let plan = sections
                .map(|(kind, entries)| section(kind, &entries))
                .concat();
            Trial {
                plan,
                settings,
                templates: is_lockstep.then_some(LOCKSTEP),
                seed,
            }
        },
    )
}
