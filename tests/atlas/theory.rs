//! Results against values that are worked out without a run.

use crate::harness::{Trial, assert_near, junction, seconds, section, street};

/// The mean and the variance of the seconds in one cell, by integrating the normal density.
fn cell_time(limit: f64) -> (f64, f64) {
    let (mut mean, mut square) = (0.0, 0.0);
    for step in -80_000..80_000 {
        let z = (f64::from(step) + 0.5) / 10_000.0;
        let weight = (-z * z / 2.0).exp() / std::f64::consts::TAU.sqrt() / 10_000.0;
        let speed = (limit * (2.0 + z) / 3.0).round().clamp(1.0, limit);
        let time = (27_000.0 / speed).floor() / 1000.0;
        mean += weight * time;
        square += weight * time * time;
    }
    (mean, square - mean * mean)
}

#[test]
fn free_flow_travel_time_follows_the_speed_distribution() {
    let (mean, variance) = cell_time(50.0);
    let mut run = Trial::new(street(20, 1), "inflow=0.5").run(7_200_000);
    let deviation = (20.0 * variance).sqrt();
    let error = deviation / run.read("cars.left").sqrt();
    assert!(error < 0.02 * 20.0 * mean);
    assert_near(run.read("travel.mean"), 20.0 * mean, 3.0 * error);
    assert_near(run.read("travel.deviation"), deviation, 0.1 * deviation);
    assert_near(run.read("Main.speed"), 27.0 / mean, 1.0);
}

/// More inflow raises the density up to the street's capacity, and a bottleneck beyond it.
#[test]
fn flow_rises_with_density_then_peaks_and_falls() {
    let cases = [(40, 0), (150, 0), (1000, 0), (1000, 10_000), (1000, 40_000)];
    let lanes = (0..cases.len())
        .map(|y| format!("S{y} = (0,{y}), (10,{y}), 1, straight, go, 50, 0, parkNone\n"));
    let signs = (0..)
        .zip(cases)
        .map(|(y, (_, delay))| format!("in S{y} : stop, 9, {delay}\n"));
    let settings = (0..)
        .zip(cases)
        .map(|(y, (inflow, _))| format!("S{y}.inflow={inflow} "));
    let plan = section("segments", &lanes.collect::<String>())
        + &section("ctrElements", &signs.collect::<String>());
    let mut run = Trial::new(plan, &settings.collect::<String>()).run(5400);
    let [densities, flows] = ["density", "flow"]
        .map(|figure| [0, 1, 2, 3, 4].map(|y| run.read(&format!("S{y}.{figure}"))));
    assert!(
        densities.is_sorted() && densities[4] < 1000.0 / 7.5,
        "{densities:?}"
    );
    assert!(
        flows[..3].is_sorted() && flows[2..].iter().rev().is_sorted(),
        "{flows:?}"
    );
    assert!(flows[4] < 0.4 * flows[2], "{flows:?}");
}

/// The counters of the cells against plain sampling, while cars are queued, held and parked.
#[test]
fn the_measures_agree_with_counting_cars() {
    let plan = junction("30, withTL, withHole, 0.5").replacen(
        "1, straight, go, 50, 0, parkNone",
        "2, straight, go, 50, 30, parkRight",
        1,
    );
    let mut run = Trial::new(plan, "inflow=300 West.parking=0.3")
        .start()
        .unwrap();
    let mut sums = [0.0; 3];
    let names = ["West.cars", "West.waiting", "C.cars"];
    let mut last = seconds(0);
    let mut counts = [0.0; 3];
    while last < seconds(90) {
        let now = run.simulation.next_time();
        for (sum, count) in sums.iter_mut().zip(counts) {
            *sum += count * (now - last).seconds();
        }
        run.advance(now);
        (last, counts) = (now, names.map(|name| run.read(name)));
    }
    assert!(run.read("West.time_parked") > 0.0 && sums[1] > 0.0 && sums[2] > 0.0);
    assert_near(
        run.read("West.time_driven") + run.read("West.time_parked"),
        sums[0],
        1e-6,
    );
    assert_near(run.read("West.time_waited"), sums[1], 1e-6);
    assert_near(run.read("C.time_driven"), sums[2], 1e-6);
    assert_near(
        run.read("C.passed"),
        run.read("East.passed")
            + run.read("East.cars")
            + run.read("North.passed")
            + run.read("North.cars"),
        0.0,
    );
}
