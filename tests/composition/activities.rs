use insta::assert_snapshot;

use crate::support::Folder;
use crate::{assert_stands_alone, last_row};

fn architectures() -> Folder {
    Folder::new().with_example("architectures.act")
}

fn activity(source: &str) -> Folder {
    Folder::new().with("model.act", source)
}

#[test]
fn the_multi_server_needs_as_many_rounds_as_the_tasks_fill() {
    for (tasks, servers) in [(1_u32, 1_u32), (10, 3), (8, 4), (3, 5)] {
        let options = format!(
            "architectures.act --set tasks={tasks} --set servers={servers} --vars finished,finish_time"
        );
        assert_eq!(
            last_row(&architectures(), &options),
            [f64::from(tasks), f64::from(6 * tasks.div_ceil(servers))]
        );
    }
    assert_stands_alone(
        &architectures(),
        "architectures.act",
        "--vars finished,mean_turnaround",
    );
}

#[test]
fn processing_and_control_are_told_apart() {
    let measures = "--vars finish_time,mean_turnaround,mean_processing,mean_control,mean_waiting";
    let run = |top: &str| {
        last_row(
            &architectures(),
            &format!("architectures.act --top {top} {measures}"),
        )
    };
    // The first task leaves after 6 s, and one more every 2 s.
    assert_eq!(run("Pipeline"), [24.0, 15.0, 6.0, 0.0, 9.0]);
    // The first leaves after 0.5 + 3 + 0.25 s, and one more every 3 s.
    assert_eq!(run("DivideAndConquer"), [30.75, 17.25, 3.0, 0.75, 13.5]);
}

#[test]
fn the_switch_changes_its_polarity_with_each_job() {
    let folder = architectures().with("jobs.ev", "0 in0 1\n1 in0 2\n20 in1 3\n21 in1 4\n");
    let csv = folder.succeed(
        "devsc run architectures.act --top NetworkSwitch --events jobs.ev --vars out0,out1 --csv -",
    );
    assert_eq!(csv, "time,out0,out1\n0,,\n6,1,\n7,1,2\n26,1,3\n27,4,3\n");
}

#[test]
fn regions_and_calls_run_other_activities() {
    let folder = activity(
        "constant together = false;
         activity Square { input x; action square(time = 2s, servers = 2) { token.value = power(token.part as real, 2); } output y; x -> square -> y; }
         activity Sum { input n; region each: Square(parallel = together); output total; n -> each -> total; }
         activity Main { initial start(value = 4); call sum: Sum; output total; start -> sum.n; sum.total -> total; }",
    );
    let run = |together: bool| {
        last_row(
            &folder,
            &format!("model.act --set together={together} --vars total,finish_time"),
        )
    };
    assert_eq!((run(false), run(true)), (vec![14.0, 8.0], vec![14.0, 4.0]));
}

#[test]
fn tokens_that_wait_past_a_window_are_counted() {
    let folder = activity(
        "activity A { initial a(tokens = 4); action b(time = 1s, window = 1500ms); final c; a -> b -> c; }",
    );
    assert_eq!(last_row(&folder, "model.act --vars flow.b.missed"), [2.0]);
}

#[test]
fn an_activity_can_be_a_transition() {
    let folder = activity(
        "atomic Counter {
            state even = 0; state odd = 0; state both = 0;
            until 5s;
            advance 1s;
            internal {
                activity {
                    initial start; fork split; decision parity; merge counted; join wait;
                    action add_even { even += 1; }
                    action add_odd { odd += 1; }
                    action add_both { both = even + odd; }
                    start -> split -> parity -> add_even [both % 2 == 0] -> counted -> wait -> add_both;
                    parity -> add_odd [else] -> counted;
                    split -> wait;
                }
            }
        }",
    );
    assert_eq!(last_row(&folder, "model.act"), [3.0, 2.0, 5.0]);
}

#[test]
fn papyrus_files_run() {
    let folder = Folder::new().with("orders.uml", include_str!("orders.uml"));
    // The order of value 0 takes 2 s, and that of value 1 takes 2 s and then three parts of 1 s.
    assert_eq!(
        last_row(&folder, "orders.uml --vars finished,finish_time"),
        [2.0, 7.0]
    );
    let refused = folder.with(
        "orders.uml",
        include_str!("orders.uml").replace("uml:MergeNode", "uml:AcceptEventAction"),
    );
    assert_snapshot!(refused.fail(1, "devsc check orders.uml"));
}

#[test]
fn faults_are_shown_in_the_activity_itself() {
    let sources = [
        "activity A { initial start; action work; start -> wrok; }",
        "activity A { initial start; acton work; action other(tim = 1s); }",
        "activity A { initial start; action work; final end; start -> end [true]; }",
        "activity A { initial start; action work(time = 2); start -> work; }",
        "activity A { initial start; decision d; final end; start -> d -> end [token.valeu > 1]; }",
        "activity A { initial start; decision d; final end; start -> d -> end [false]; }",
    ];
    assert_snapshot!(
        sources
            .map(|source| activity(source).fail(1, "devsc run model.act"))
            .concat()
    );
}
