use crate::support::Folder;
use crate::{adder, model};

#[test]
fn samples_hold_the_values_after_all_events_of_their_instant() {
    let csv = adder()
        .succeed("devsc run adder.devs --events in.ev --at 0,100ms,1.1,5 --vars total,out --csv -");
    assert_eq!(
        csv,
        "time,total,out\n0,0,\n0.1,1.5,\n1.1,1.5,1.5\n5,5.5,1.5\n"
    );
}

#[test]
fn without_sample_times_each_change_is_a_row() {
    let csv =
        adder().succeed("devsc run adder.devs --events in.ev --set gain=2 --vars total --csv -");
    assert_eq!(csv, "time,total\n0,0\n0.1,3\n5,11\n");
}

#[test]
fn a_snapshot_holds_the_last_outputs() {
    let csv = adder().succeed("devsc run adder.devs --events in.ev --snapshot -");
    assert_eq!(csv, "time,model,cell,port,value\n6,top,,out,5.5\n");
}

#[test]
fn statistics_count_the_transitions() {
    let text = adder().succeed("devsc run adder.devs --events in.ev --stats -");
    let figures: serde_json::Value = serde_json::from_str(&text).unwrap();
    assert_eq!(figures["end_reason"], "nothing left to do");
    assert_eq!(figures["internal_transitions"], 2);
    assert_eq!(figures["external_transitions"], 2);
}

#[test]
fn event_files_may_come_from_a_spreadsheet() {
    let forms = [
        "time,port,value\r\n0.1,in,1.5\r\n,,\r\n5,in,4\r\n",
        "\u{feff}Time [s];Port;Value\n\n0.1;in;1.5\n5;in;4",
        "0.1\tin\t1.5\n\"5\"\t\"in\"\t\"4\"\n",
        "0.1 in 1.5   5 in 4",
        "Value,Port,Time\n1.5,in,0.1\n4,in,5\n",
        "time;note;port;value\n0.1;;in;1.5\n5;the last one;in;4\n",
    ];
    for form in forms {
        let csv = adder()
            .with("in.ev", form)
            .succeed("devsc run adder.devs --events in.ev --vars total --csv -");
        assert_eq!(csv, "time,total\n0,0\n0.1,1.5\n5,5.5\n", "{form:?}");
    }
}

#[test]
fn text_that_looks_like_a_formula_is_defused() {
    let folder = model(r#"atomic A { state `=name` = "=SUM(A1)"; state number = -1; }"#);
    assert_eq!(
        folder.succeed("devsc run model.devs --csv -"),
        "time,'=name,number\n0,'=SUM(A1),-1\n"
    );
}

#[test]
fn a_setting_reaches_one_instance_alone() {
    let folder = model(
        "atomic A { parameter p = 1; }
         coupled Pair { component a: A; component b: A(p = 2); }
         coupled Top { component left: Pair; component right: Pair; }",
    );
    let csv = folder.succeed(
        "devsc run model.devs --set left.b.p=7 --vars left.a.p,left.b.p,right.b.p --csv -",
    );
    assert_eq!(csv, "time,left.a.p,left.b.p,right.b.p\n0,1,7,2\n");
}

#[test]
fn a_process_goes_on_from_where_it_suspended() {
    let folder = model(
        r#"atomic Walk {
            advance 1s;
            internal { walk(); }
            process walk {
                for i in 0..3 {
                    match i {
                        0 => { print("zero at ", now); }
                        1 => { suspend; print("one at ", now); }
                        else => { if now < 0s { suspend; } else { suspend; suspend; } }
                    }
                    suspend;
                }
                print("done at ", now);
                stop();
            }
        }"#,
    );
    let printed = folder.succeed("devsc run model.devs --stats stats.json");
    assert_eq!(printed, "zero at 1s\none at 3s\ndone at 7s\n");
}

#[test]
fn the_queue_example_matches_theory_on_either_engine() {
    let folder = Folder::new().with_example("queue.devs");
    let run = |options: &str| {
        folder.succeed(&format!(
            "devsc run queue.devs --at 100h --vars mean_stay --csv - {options}"
        ))
    };
    let csv = run("--seed 1");
    // An M/M/1 queue keeps a customer for 1 / (3 - 2) minutes.
    let stay: f64 = csv.trim_end().rsplit(',').next().unwrap().parse().unwrap();
    assert!((stay - 60.0).abs() < 9.0, "{stay}");
    assert_eq!(run("--seed 1 --engine interp"), csv);
    assert_ne!(run("--seed 2"), csv);
}

#[test]
fn printed_ir_runs_like_its_source() {
    let folder = Folder::new().with_example("queue.devs");
    assert_eq!(
        folder.succeed("devsc build queue.devs --emit ir -o printed.devs"),
        "wrote printed.devs\n"
    );
    let run = |file: &str| folder.succeed(&format!("devsc run {file} --interval 1h --csv -"));
    assert_eq!(run("printed.devs"), run("queue.devs"));
}
