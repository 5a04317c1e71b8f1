//! The model of `models/phold.devs`, for xdevs.

use std::sync::atomic::{AtomicU64, Ordering};

use xdevs::modeling::{Atomic, Component, Coupled, InPort, OutPort};
use xdevs::simulation::RootCoordinator;

const OUTPUTS: [&str; 4] = ["down", "up", "right", "left"];

static MOVES: AtomicU64 = AtomicU64::new(0);

struct Holder {
    component: Component,
    input: InPort<usize>,
    outputs: [OutPort<usize>; 4],
    random: fastrand::Rng,
    jobs: usize,
    sigma: f64,
    direction: usize,
}

impl Holder {
    fn new(name: &str, seed: u64) -> Holder {
        let mut component = Component::new(name);
        let mut holder = Holder {
            input: component.add_in_port("in"),
            outputs: OUTPUTS.map(|name| component.add_out_port(name)),
            component,
            random: fastrand::Rng::with_seed(seed),
            jobs: 1,
            sigma: 0.0,
            direction: 0,
        };
        holder.draw();
        holder
    }

    fn draw(&mut self) {
        self.direction = self.random.usize(0..4);
        self.sigma = match self.jobs {
            0 => f64::INFINITY,
            jobs => -(1.0 - self.random.f64()).ln() / jobs as f64,
        };
    }
}

impl Atomic for Holder {
    fn get_component(&self) -> &Component {
        &self.component
    }

    fn get_component_mut(&mut self) -> &mut Component {
        &mut self.component
    }

    fn lambda(&self) {
        // SAFETY: xdevs allows a model to write its own output in its output function.
        unsafe { self.outputs[self.direction].add_value(1) }
    }

    fn delta_int(&mut self) {
        MOVES.fetch_add(1, Ordering::Relaxed);
        self.jobs -= 1;
        self.draw();
    }

    fn delta_ext(&mut self, _elapsed: f64) {
        // SAFETY: xdevs allows a model to read its own input in its external transition.
        self.jobs += unsafe { self.input.get_values() }.iter().sum::<usize>();
        self.draw();
    }

    fn ta(&self) -> f64 {
        self.sigma
    }
}

/// Gives the number of moves.
pub fn run(side: usize, until: f64) -> u64 {
    let name = |row: usize, column: usize| format!("at_{}_{}", row % side, column % side);
    let cells = || (0..side).flat_map(|row| (0..side).map(move |column| (row, column)));
    let mut seeds = fastrand::Rng::with_seed(1);
    let mut torus = Coupled::new("torus");
    for (row, column) in cells() {
        torus.add_component(Box::new(Holder::new(&name(row, column), seeds.u64(..))));
    }
    for (row, column) in cells() {
        let steps = [(1, 0), (side - 1, 0), (0, 1), (0, side - 1)];
        for (port, (down, right)) in OUTPUTS.into_iter().zip(steps) {
            torus.add_ic(
                &name(row, column),
                port,
                &name(row + down, column + right),
                "in",
            );
        }
    }
    let mut simulator = RootCoordinator::new(torus);
    simulator.simulate(until);
    // devsc does not free its model either.
    std::mem::forget(simulator);
    MOVES.load(Ordering::Relaxed)
}
