//! Building and simulating nets.

use crate::support::Folder;

#[test]
fn the_elevator_carries_three_people_to_the_second_floor() {
    let folder = Folder::new().with_example("elevator.pn");
    folder.succeed("pnc elevator.pn --run --markings source.txt --vars PeopleInside,PeopleArrived,2ndFloor --at 46,47,59 --csv a.csv --until 100");
    assert_eq!(
        folder.read("a.csv"),
        "time,PeopleInside,PeopleArrived,2ndFloor\n46,3,0,0\n47,3,0,1\n59,0,3,1\n"
    );
    let listing = folder.read("source.txt");
    for chapter in [
        "t4 [00:00:05:017]",
        "t2 [00:00:05:031]",
        "t3 [00:00:05:047]",
        "(1,0,0,1,1,0,0,0,1,0,0,0)",
    ] {
        assert!(listing.contains(chapter), "{listing}");
    }
    for options in ["", "--no-fuse"] {
        folder.succeed(&format!(
            "devsc run elevator.ma --markings written.txt {options}"
        ));
        assert_eq!(folder.read("written.txt"), listing);
    }
    let summary = folder.succeed("devsc run elevator.pn");
    insta::assert_snapshot!(summary.split_once('\n').unwrap().1);
}

/// By batch means: the count in the system, and the throughput, within their 99% intervals.
#[test]
fn an_mm1_queue_matches_theory() {
    const BATCHES: usize = 20;
    const STUDENT_99: f64 = 2.861;
    let folder = Folder::new().with_example("petri/mm1.pn");
    folder.succeed("devsc run petri/mm1.pn --set arrivals=0.6 --until 50000 --interval 2500 --vars system.mean,serve.throughput --csv a.csv");
    for (name, theory) in [
        ("system.mean", 0.6 / (1.0 - 0.6)),
        ("serve.throughput", 0.6),
    ] {
        let totals: Vec<f64> = (0..)
            .zip(folder.numbers("a.csv", name))
            .map(|(batch, mean)| f64::from(batch) * mean)
            .collect();
        let batches: Vec<f64> = totals.windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert_eq!(batches.len(), BATCHES);
        let mean = batches.iter().sum::<f64>() / BATCHES as f64;
        let variance = batches
            .iter()
            .map(|batch| (batch - mean).powi(2))
            .sum::<f64>()
            / (BATCHES - 1) as f64;
        let half_width = STUDENT_99 * (variance / BATCHES as f64).sqrt();
        assert!(
            (mean - theory).abs() < half_width && half_width < 0.1 * theory,
            "{name}: {mean} +- {half_width}"
        );
    }
}

#[test]
fn a_seed_gives_one_trace_in_every_form_and_engine() {
    let folder = Folder::new().with_example("petri/kanban.pn");
    folder.succeed("pnc petri/kanban.pn");
    folder.succeed("pnc petri/kanban.pn --emit pnml -o kanban.xml");
    let trace = |model: &str, seed: u32| {
        folder.succeed(&format!(
            "devsc run {model} --set cards=2 --seed {seed} --until 40 --markings a.txt"
        ));
        folder.read("a.txt")
    };
    let expected = trace("petri/kanban.pn --engine interp", 7);
    for model in [
        "kanban.xml",
        "kanban.ma --engine interp",
        "kanban.ma --no-fuse",
    ] {
        assert_eq!(trace(model, 7), expected, "{model}");
    }
    assert_ne!(trace("petri/kanban.pn --engine interp", 8), expected);
}

#[test]
fn ports_take_events_and_send_counts() {
    let folder = Folder::new()
        .with_example("petri/faults.pn")
        .with("a.ev", "1000 repair 1\n");
    folder.succeed("devsc run petri/faults.pn --set lifetime=0s --events a.ev --at 1299,1300 --vars down,repair.firings --csv a.csv");
    assert_eq!(
        folder.read("a.csv"),
        "time,down,repair.firings\n1299,1,0\n1300,1,1\n"
    );
}

#[test]
fn options_for_nets_are_refused_elsewhere() {
    let folder = Folder::new().with_example("queue.devs");
    for line in [
        "build queue.devs --emit pnml",
        "run queue.devs --markings a.txt",
        "verify queue.devs --untimed",
    ] {
        assert!(
            folder
                .fail(2, &format!("devsc {line}"))
                .contains("only a Petri net")
        );
    }
}
