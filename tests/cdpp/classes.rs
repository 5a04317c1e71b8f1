//! CD++'s own atomic classes.

use crate::support::Folder;

/// The outputs of a model as `time port value`, with short numbers.
fn outputs(model: &str, events: &str, until: &str) -> Vec<String> {
    let folder = Folder::new().with("model.ma", model).with("in.ev", events);
    let lines = folder.succeed(&format!("cdpp -ein.ev -t{until} -w1-2 -o"));
    lines
        .lines()
        .map(|line| line["00:".len()..].to_owned())
        .collect()
}

#[test]
fn a_queue_feeds_a_processor_under_a_transducer() {
    let model = "
        [top] components : g@Generator q@Queue c@CPU t@Transducer  out : done rate load
        link : out@g in@q  out@g arrived@t  out@q in@c  out@c done@q  out@c solved@t
        link : out@c done  throughput@t rate  cpuusage@t load
        [g] distribution : constant  value : 4  initial : 10  increment : 5
        [q] preparation : 0:0:1:0
        [c] distribution : constant  value : -4
        [t] frecuence : 0:0:11:0  timeUnit : 0:0:22:0";
    // The jobs are open from 0 to 5, from 4 to 10 and from 8 on: 14 s in all by 11 s.
    let expected = [
        "00:05:000 done 10.00",
        "00:10:000 done 15.00",
        "00:11:000 rate 4.00",
        "00:11:000 load 1.27",
    ];
    assert_eq!(outputs(model, "", "11"), expected);
}

#[test]
fn a_stopped_queue_keeps_the_time_that_is_left() {
    let model = "[top] components : q@Queue  in : job stop  out : out
        link : job in@q  stop stop@q  out@q out  [q] preparation : 0:0:3:0";
    assert_eq!(
        outputs(model, "0 job 7  1 stop 1  10 stop 0", "60"),
        ["00:12:000 out 7.00"]
    );
}

#[test]
fn moore_states_hand_over_and_refuse_unknown_events() {
    let model = "
        [top] components : a@MooreState b@MooreState  in : in  out : state error
        link : in eventIn@a  in eventIn@b  stateOut@a state  stateOut@b state  errorOut@b error
        link : transitionOut@a transitionIn@b  transitionOut@b transitionIn@a  transitionOut@b transitionIn@b
        [a] StateCode : 0  StateValue : 10  NumberOfTransitions : 1  Transition01 : 5->1
        [b] StateCode : 1  StateValue : 11  NumberOfTransitions : 2  Transition01 : 6->0  Transition02 : 7->1";
    let expected = [
        "00:01:000 state 11.00",
        "00:02:000 error -999.00",
        "00:03:000 state 11.00",
        "00:04:000 state 10.00",
    ];
    assert_eq!(
        outputs(model, "1 in 5  2 in 5  3 in 7  4 in 6", "9"),
        expected
    );
}

#[test]
fn two_transitions_never_take_one_token() {
    let model = "
        [top] components : l@pnTrans r@pnTrans p@pnPlace  out : marking
        link : out@p in1@l  out@p in1@r  fired@l in@p  fired@r in@p  out@p marking
        link : out1@l in@p  out1@r in@p
        [p] tokens : 1";
    let markings = outputs(model, "", "20000");
    assert!(markings.len() > 500);
    assert!(
        markings
            .iter()
            .all(|line| line.ends_with("marking 4001.00"))
    );
}

#[test]
fn a_signal_keeps_only_the_last_of_two_close_values() {
    let model = "[top] components : s@Signal  in : in  out : out  link : in in@s  out@s out
        [s] Transport_Delay : 00:00:02:000";
    assert_eq!(
        outputs(model, "0 in 1  5 in 2  6 in 3", "60"),
        ["00:02:000 out 1.00", "00:08:000 out 3.00"]
    );
}

#[test]
fn each_integrator_follows_a_circle_with_fewer_events_than_the_one_before() {
    let counts = [1, 2, 3].map(|order| {
        let model = format!(
            "[top] components : x@QSS{order} y@QSS{order}  out : x  link : out@x in@y  out@y in@x  out@x x
             [x] x0 : 1  dqrel : 0  dqmin : 0.001  [y] x0 : 0  dqrel : 0  dqmin : 0.001  gain : -1"
        );
        let folder = Folder::new().with("model.ma", model);
        folder.succeed("devsc run model.ma --at 3 --vars x.x --csv x.csv --out x.out");
        let error = folder.numbers("x.csv", "x.x")[0] - 3_f64.cos();
        assert!(error.abs() < 0.01, "order {order} is off by {error}");
        folder.read("x.out").lines().count()
    });
    assert!(
        counts[0] > 10 * counts[1] && counts[1] > 2 * counts[2],
        "{counts:?}"
    );
}
