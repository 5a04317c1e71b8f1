//! The parameters and the ports through which a plan is steered.

use devsc_ir::{Time, Value};

use crate::harness::{Trial, assert_near, junction, seconds, section};

fn lit_junction() -> String {
    junction("30, withTL, withoutHole, 0.5")
}

#[test]
fn inflow_is_set_for_the_plan_or_one_entry_and_over_the_day() {
    let plan = junction("30, withoutTL, withoutHole, 1").replace("(5,5), 1,", "(5,5), 2,");
    let settings = "inflow=100 South.inflow=50 period=2h South.profile=[0,2]";
    let mut run = Trial::new(plan, settings).steady().run(3600);
    assert_near(run.read("WestGen.entered"), 200.0, 45.0);
    assert_eq!(run.read("SouthGen.entered"), 0.0);
    run.advance(seconds(7200));
    let second_hour = run.read("SouthGen.entered");
    assert_near(second_hour, 200.0, 45.0);
    run.advance(seconds(9000));
    assert_near(run.read("SouthGen.entered"), second_hour, 2.0);
}

#[test]
fn lights_follow_their_cycle_splits_and_offsets() {
    let changes = |settings: &str| {
        let run = Trial::new(lit_junction(), &format!("inflow=0 {settings}")).run(100);
        ["West_green", "South_green"].map(|light| [1.0, 0.0].map(|value| run.times(light, value)))
    };
    assert_eq!(
        changes(""),
        [
            [vec![0.0, 60.0], vec![30.0, 90.0]],
            [vec![30.0, 90.0], vec![60.0]]
        ]
    );
    assert_eq!(
        changes("cycle=80 C.offset=10 West.split=0.75"),
        [
            [vec![10.0, 90.0], vec![70.0]],
            [vec![0.0, 70.0], vec![10.0, 90.0]]
        ]
    );
    assert_eq!(
        changes("C.cycle=100 South.split=0.2 South.offset=15"),
        [[vec![0.0, 100.0], vec![80.0]], [vec![15.0], vec![35.0]]]
    );
}

#[test]
fn a_command_takes_a_light_over_and_the_detector_sees_the_car_go() {
    let mut run = Trial::new(lit_junction(), "inflow=0 West.inflow=600")
        .steady()
        .start()
        .unwrap();
    let command = run.simulation.top().input_named("West_command").unwrap();
    for (time, green) in [("0", 0.0), ("100.0004", 1.0)] {
        run.simulation
            .inject(time.parse::<Time>().unwrap(), command, Value::Real(green))
            .unwrap();
    }
    run.advance(seconds(101));
    assert_eq!(run.times("West_green", 1.0), [100.001]);
    assert_eq!(run.times("West_detector", 0.0), [100.001]);
    assert!(run.times("West_detector", 1.0)[0] < 60.0);
}

#[test]
fn trains_meet_level_crossings_in_sequence_and_keep_their_timetable() {
    let streets = "A = (0,0), (9,0), 1, straight, go, 50, 0, parkNone
                   B = (0,20), (9,20), 1, straight, go, 50, 0, parkNone";
    let plan = section("segments", streets) + &section("railnets", "Rail = (B,4) (A,4), 20000");
    let changes = |settings: &str| {
        let run = Trial::new(&plan, &format!("inflow=0 {settings}")).run(1000);
        [
            ("Rail_closed1", 1.0),
            ("Rail_closed2", 1.0),
            ("Rail_closed2", 0.0),
        ]
        .map(|(port, value)| run.times(port, value))
    };
    // 150 m at 60 km/h take 9 s.
    assert_eq!(
        changes(""),
        [[120.0, 720.0], [129.0, 729.0], [149.0, 749.0]]
    );
    // The second train comes while the barrier is still closed for the first.
    let settings = "Rail.timetable=[10,15,5min] Rail.speed=30";
    assert_eq!(
        changes(settings),
        [[10.0, 300.0], [28.0, 318.0], [53.0, 338.0]]
    );
}
