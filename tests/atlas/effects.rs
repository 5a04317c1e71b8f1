//! Each construct, against the same plan without it.
//!
//! With steady cars that are too few to meet, a construct's cost is known exactly.

use crate::harness::{Run, Trial, assert_near, junction, seconds, section, street};

/// About 40 cars on each lane, ten minutes apart.
fn lone_cars(plan: &str, settings: &str) -> Run {
    Trial::new(plan, &format!("inflow=6 {settings}"))
        .steady()
        .run(24_000)
}

fn entry(name: &str, ends: &str, lanes: u32, rest: &str) -> String {
    format!("{name} = {ends}, {lanes}, {rest}\n")
}

/// Segments that differ in one thing each, side by side in one plan.
fn parallel(rests: &[(&str, u32, &str)]) -> String {
    let each = (0..)
        .zip(rests)
        .map(|(y, (name, lanes, rest))| entry(name, &format!("(0,{y}), (10,{y})"), *lanes, rest));
    section("segments", &each.collect::<String>())
}

const PLAIN: &str = "straight, go, 50, 0, parkNone";

fn travel_time(run: &mut Run, segment: &str) -> f64 {
    run.read(&format!("{segment}Cons.travelled")) / run.read(&format!("{segment}Cons.left"))
}

#[test]
fn every_sign_and_a_hole_cost_their_delay() {
    let costs = [
        ("stop, 9", 3.0),
        ("school, 0", 2.0),
        ("pedestrian crossing, 4", 2.0),
        ("sawhorse, 4", 1.5),
        ("depression, 4", 1.5),
        ("intersection, 4", 1.0),
        ("saw, 4", 1.0),
        ("stop, 4, 700", 0.7),
    ];
    let names: Vec<String> = (0..costs.len())
        .map(|number| format!("S{number}"))
        .collect();
    let all = names.iter().map(String::as_str).chain(["Plain", "Holed"]);
    let signs = names
        .iter()
        .zip(costs)
        .map(|(name, (sign, _))| format!("in {name} : {sign}\n"));
    let plan = parallel(&all.map(|name| (name, 1, PLAIN)).collect::<Vec<_>>())
        + &section("ctrElements", &signs.collect::<String>())
        + &section("holes", "in Holed : 1, 5, 900");
    let mut run = Trial::new(plan, "inflow=0.2").steady().run(180_000);
    let costs = names
        .iter()
        .map(String::as_str)
        .zip(costs.map(|(_, cost)| cost));
    for (name, cost) in costs.chain([("Plain", 0.0), ("Holed", 0.9)]) {
        assert_near(travel_time(&mut run, name), 10.0 + cost, 0.2);
        assert_near(run.read(&format!("{name}.delay")), cost, 0.2);
    }
}

#[test]
fn a_curve_is_longer_and_a_low_limit_slower() {
    let plan = parallel(&[
        ("Plain", 1, PLAIN),
        ("Bent", 1, "curve, go, 50, 0, parkNone"),
    ]);
    let mut run = lone_cars(&plan, "");
    assert_near(
        travel_time(&mut run, "Bent") - travel_time(&mut run, "Plain"),
        6.0,
        0.1,
    );

    let plan = parallel(&[
        ("Plain", 1, PLAIN),
        ("Slow", 1, "straight, back, 15, 0, parkNone"),
    ]);
    let mut run = Trial::new(plan, "inflow=20").run(18_000);
    assert!(travel_time(&mut run, "Slow") > 2.0 * travel_time(&mut run, "Plain"));
}

#[test]
fn each_lane_adds_capacity() {
    let names = ["L1", "L2", "L3", "L4", "L5"];
    let plan = parallel(
        &(1..)
            .zip(names)
            .map(|(lanes, name)| (name, lanes, PLAIN))
            .collect::<Vec<_>>(),
    );
    let mut run = Trial::new(plan, "inflow=3000").run(900);
    let flows = names.map(|name| run.read(&format!("{name}.flow")));
    assert!(flows.is_sorted() && flows[4] > 5.0 * flows[0], "{flows:?}");
}

#[test]
fn lane_changes_let_cars_pass_slow_ones() {
    let with = Trial::new(street(12, 2), "inflow=200");
    let templates = Some("#BeginMacro(Lane_Changes)\n#EndMacro\n");
    let without = Trial {
        templates,
        ..with.clone()
    };
    let [with, without] = [with, without].map(|trial| trial.run(3600).read("Main.delay"));
    assert!(with < 0.6 * without, "{with} s against {without} s");
}

#[test]
fn a_job_site_takes_capacity_and_costs_its_delay() {
    let plan = parallel(&[("Plain", 2, PLAIN), ("Works", 2, PLAIN)])
        + &section("jobsites", "in Works : 2, 5, 1, 400");
    let mut run = lone_cars(&plan, "");
    assert_near(
        travel_time(&mut run, "Works") - travel_time(&mut run, "Plain"),
        0.4,
        0.1,
    );
    let mut run = Trial::new(plan, "inflow=5000").steady().run(300);
    assert!(run.read("Works.flow") < 0.7 * run.read("Plain.flow"));
}

#[test]
fn cars_park_on_the_named_side_for_the_mean_time() {
    let sides = ["None", "Left", "Right", "Both"];
    let rests = sides.map(|side| format!("straight, go, 50, 20, park{side}"));
    let plan = parallel(&[0, 1, 2, 3].map(|at| (sides[at], 3, rests[at].as_str())));
    let settings = "inflow=20 Left.parking=1 Right.parking=1 Both.parking=1";
    let mut run = Trial::new(plan.clone(), settings).steady().run(3600);
    assert_eq!(run.read("None.time_parked"), 0.0);
    assert!(travel_time(&mut run, "Both") > 4.0 * travel_time(&mut run, "None"));

    // Cars that park for ever fill the kerb, and no other lane.
    let mut run = Trial::new(plan.replace(", 20, ", ", 1000000, "), settings)
        .steady()
        .run(3600);
    let mut rows = std::collections::BTreeSet::new();
    run.advance(seconds(3600));
    run.simulation.read_cells(&mut |space, cell| {
        if cell.port == "due" && cell.value[0] > 3_700_000.0 {
            rows.insert(format!("{space}{}", cell.coordinates[0]));
        }
    });
    assert_eq!(Vec::from_iter(rows), ["Both0", "Both2", "Left0", "Right2"]);

    // A lone car in the right lane parks in each of 8 cells.
    let plan = parallel(&[("Main", 2, "straight, go, 50, 5, parkRight")]);
    let mut run = Trial::new(plan, "inflow=2 Main.parking=1")
        .steady()
        .run(200_000);
    assert_near(
        run.read("Main.time_parked") / run.read("cars.left"),
        8.0 * 5.0 / 2.0,
        4.0,
    );
    assert_near(run.read("Main.speed"), 27.0, 0.3);
}

#[test]
fn a_barrier_costs_what_its_share_of_the_time_implies() {
    let plan = parallel(&[("Plain", 1, PLAIN), ("Main", 1, PLAIN)])
        + &section("railnets", "Rail = (Main, 5), 30000");
    let mut run = Trial::new(plan, "inflow=10 Rail.headway=60")
        .steady()
        .run(72_000);
    // Half of the cars meet it closed, and wait half of 30 s.
    assert_near(
        travel_time(&mut run, "Main") - travel_time(&mut run, "Plain"),
        7.5,
        2.5,
    );
}

#[test]
fn lights_and_a_pothole_delay_a_crossing() {
    let mut plain = lone_cars(&junction("30, withoutTL, withoutHole, 1"), "");
    assert_near(plain.read("West.delay") + plain.read("C.delay"), 0.0, 0.1);
    // With a chance of 1, every car takes the first exit, which is where the pothole lies.
    let mut holed = lone_cars(&junction("30, withoutTL, withHole, 2500, 1"), "");
    assert_near(
        holed.read("travel.mean") - plain.read("travel.mean"),
        2.5,
        0.1,
    );
    assert_eq!(holed.read("North.passed"), 0.0);
    let mut lit = Trial::new(junction("30, withTL, withoutHole, 1"), "inflow=10")
        .steady()
        .run(36_000);
    assert_near(
        lit.read("travel.mean") - plain.read("travel.mean"),
        7.5,
        2.5,
    );
}

#[test]
fn exits_are_taken_with_their_chance() {
    for (exit, chance) in [("0.7", 0.7), ("4", 0.25)] {
        let plan = junction(&format!("30, withoutTL, withoutHole, {exit}"));
        let mut run = Trial::new(plan, "inflow=30").steady().run(24_000);
        // A car that passes both exits comes round to the first again.
        let first = 1.0 / (2.0 - chance);
        assert_near(run.read("East.passed") / run.read("cars.left"), first, 0.08);
    }
}

#[test]
fn cars_on_the_ring_have_priority() {
    // Cars from the west pass the entry from the south, and not the other way round.
    let plan = junction("30, withoutTL, withoutHole, 1");
    let delay = |settings: &str, street: &str| {
        let mut run = Trial::new(&plan, settings).steady().run(1800);
        run.read(&format!("{street}.delay"))
    };
    let minor = delay("West.inflow=1200 South.inflow=60", "South");
    let major = delay("South.inflow=1200 West.inflow=60", "West");
    assert!(minor > 0.5 && major < 0.2, "{minor} s against {major} s");
}
