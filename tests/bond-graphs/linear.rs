//! Random RLC networks, with loops of capacitors and cuts of inductors wherever they fall.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::matrix::{Matrix, exponential};
use crate::support::Folder;
use crate::{circuit, nodes};

const INTERVAL: f64 = 0.5;
const SAMPLES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Resistor,
    Capacitor,
    Inductor,
    Source,
}

#[derive(Clone, Copy, Debug)]
struct Branch {
    kind: Kind,
    value: f64,
    plus: usize,
    minus: usize,
}

#[derive(Clone, Debug)]
struct Network {
    node_count: usize,
    branches: Vec<Branch>,
}

/// A random tree and some more branches, fed by a source through a resistor of its own.
fn networks() -> impl Strategy<Value = Network> {
    let kind = prop::sample::select(&[Kind::Resistor, Kind::Capacitor, Kind::Inductor][..]);
    let branch = (kind, 2..16_u8, 0..60_usize, 0..60_usize, any::<bool>());
    (2..7_usize, prop::collection::vec(branch, 6..11)).prop_map(|(count, drawn)| {
        let passive = drawn
            .into_iter()
            .zip(1..)
            .map(|((kind, eighths, a, b, is_turned), next)| {
                let one = if next < count { next } else { a % count };
                let other = if next < count {
                    b % next
                } else {
                    (one + 1 + b % (count - 1)) % count
                };
                let (plus, minus) = if is_turned {
                    (one, other)
                } else {
                    (other, one)
                };
                Branch {
                    kind,
                    value: f64::from(eighths) / 8.0,
                    plus,
                    minus,
                }
            });
        let feed = [(Kind::Source, 0), (Kind::Resistor, count - 1)].map(|(kind, minus)| Branch {
            kind,
            value: 1.0,
            plus: count,
            minus,
        });
        Network {
            node_count: count + 1,
            branches: passive.chain(feed).collect(),
        }
    })
}

impl Network {
    fn pins(&self, node: usize) -> Vec<String> {
        let ends = self.branches.iter().enumerate().flat_map(|(at, branch)| {
            [
                (branch.plus, format!("b{at}.p")),
                (branch.minus, format!("b{at}.n")),
            ]
        });
        ends.filter(|(end, _)| *end == node)
            .map(|(_, pin)| pin)
            .collect()
    }

    fn modelica(&self, ground: usize) -> String {
        let components =
            self.branches
                .iter()
                .enumerate()
                .map(|(at, Branch { kind, value, .. })| match kind {
                    Kind::Resistor => format!("Resistor b{at}(R = {value});"),
                    Kind::Capacitor => format!("Capacitor b{at}(C = {value});"),
                    Kind::Inductor => format!("Inductor b{at}(L = {value});"),
                    Kind::Source => format!("ConstantVoltage b{at}(V = {value});"),
                });
        let mut joined: Vec<String> = (0..self.node_count)
            .map(|node| self.pins(node).join(" "))
            .collect();
        joined[ground] += " ground.p";
        circuit(
            &(components.collect::<String>() + "Ground ground;"),
            &nodes(&joined.join(",")),
        )
    }

    /// Gives the samples of a variable by its name.
    fn run(&self, ground: usize) -> impl Fn(&str) -> Vec<f64> + use<> {
        let folder = Folder::new().with("net.mo", self.modelica(ground));
        let names = (0..self.branches.len()).flat_map(|at| {
            ["v", "i", "p.v", "p.i", "n.v", "n.i"].map(|name| format!("b{at}.{name}"))
        });
        let times = (1..=SAMPLES).map(|sample| (sample as f64 * INTERVAL).to_string());
        let (names, times) = (
            names.collect::<Vec<_>>().join(","),
            times.collect::<Vec<_>>().join(","),
        );
        folder.succeed(&format!(
            "devsc run net.mo --until 2 --tolerance 1e-6 --at {times} --vars ground.p.i,{names} --csv out.csv"
        ));
        move |name| folder.numbers("out.csv", name)
    }

    /// For each sample, the potential of each node, then the current of each branch.
    fn reference(&self) -> Vec<Vec<f64>> {
        let one = self.node_count + self.branches.len();
        let (mut mass, mut slope) = (Matrix::zero(one + 1), Matrix::zero(one + 1));
        for (
            current,
            &Branch {
                kind,
                value,
                plus,
                minus,
            },
        ) in (self.node_count..).zip(&self.branches)
        {
            (slope.0[plus][current], slope.0[minus][current]) = (1.0, -1.0);
            let (stored, law) = (&mut mass.0[current], &mut slope.0[current]);
            (law[plus], law[minus]) = (1.0, -1.0);
            match kind {
                Kind::Resistor => law[current] = -value,
                Kind::Source => law[one] = -value,
                Kind::Inductor => stored[current] = value,
                Kind::Capacitor => {
                    (stored[plus], stored[minus]) = (value, -value);
                    (law[plus], law[minus], law[current]) = (0.0, 0.0, 1.0);
                }
            }
        }
        slope.0[0].fill(0.0);
        (slope.0[0][0], mass.0[one][one]) = (1.0, 1.0);
        let carry = exponential(&mass, &slope, INTERVAL);
        let mut start = vec![0.0; one + 1];
        start[one] = 1.0;
        std::iter::successors(Some(start), |now| Some(carry.apply(now)))
            .skip(1)
            .take(SAMPLES)
            .collect()
    }
}

#[track_caller]
fn agree(found: &[f64], wanted: impl IntoIterator<Item = f64>, slack: f64, what: &str) {
    let wanted: Vec<f64> = wanted.into_iter().collect();
    let is_near = found
        .iter()
        .zip(&wanted)
        .all(|(a, b)| (a - b).abs() <= slack);
    assert!(
        found.len() == SAMPLES && is_near,
        "{what}: {found:?}, not {wanted:?}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        max_shrink_iters: 64,
        ..ProptestConfig::default()
    })]

    #[test]
    fn kirchhoffs_laws_hold_and_the_matrix_exponential_agrees(network in networks()) {
        let (read, reference) = (network.run(0), network.reference());
        for node in 0..network.node_count {
            let pins = network.pins(node);
            let currents: Vec<Vec<f64>> = pins.iter().map(|pin| read(&format!("{pin}.i"))).collect();
            let totals = (0..SAMPLES).map(|sample| currents.iter().map(|it| it[sample]).sum());
            agree(&read("ground.p.i"), totals, 1e-9, "the currents at a node");
            for pin in &pins {
                agree(&read(&format!("{pin}.v")), read(&format!("{}.v", pins[0])), 1e-9, pin);
            }
        }
        for (at, branch) in network.branches.iter().enumerate() {
            let [v, i, high, low] = ["v", "i", "p.v", "n.v"].map(|name| read(&format!("b{at}.{name}")));
            agree(&v, high.iter().zip(low).map(|(high, low)| high - low), 1e-9, "a drop");
            agree(&v, reference.iter().map(|x| x[branch.plus] - x[branch.minus]), 1e-3, "a voltage");
            agree(&i, reference.iter().map(|x| x[network.node_count + at]), 1e-3, "a current");
        }
    }

    #[test]
    fn moving_the_ground_changes_no_voltage_or_current(network in networks(), node in 0..60_usize) {
        let (before, after) = (network.run(0), network.run(1 + node % (network.node_count - 1)));
        for at in 0..network.branches.len() {
            for name in [format!("b{at}.v"), format!("b{at}.i")] {
                agree(&after(&name), before(&name), 1e-3, &name);
            }
        }
    }
}
