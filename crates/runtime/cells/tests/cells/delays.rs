//! Transport and inertial delays, quanta, and who is woken.

use devsc_ir::cells::Quantum;

use crate::run::{COMPILED, Case, space, statistic};

/// One cell that shows 5, and whose port rule passes on each message with the delay of its tens.
fn probe(delay: &str, rules: &str, inputs: &[(i64, f64)]) -> Case {
    let keys = format!(
        "delay : {delay}\ninitialvalue : 5\nin : in\nlink : in in@s(0,0)\nportInTransition : in@s(0,0) p"
    );
    let port = "[p]\nrule : { remainder(portvalue(in), 10) } { trunc(portvalue(in) / 10) } { t }";
    let inputs: Vec<_> = inputs
        .iter()
        .map(|&(time, value)| (time, "in", value))
        .collect();
    Case::new(&space(&keys, &format!("{rules}\n{port}"))).with_inputs(&inputs)
}

const STAY: &str = "rule : {(0,0)} 100 { t }";

#[test]
fn a_transport_delay_compares_with_the_last_output() {
    let repeated = probe("transport", STAY, &[(1, 106.0), (2, 106.0)]);
    assert_eq!(repeated.outputs(), ["11 (0,0).out=6", "12 (0,0).out=6"]);
    let going_back_is_lost = probe("transport", STAY, &[(1, 106.0), (2, 105.0)]);
    assert_eq!(going_back_is_lost.outputs(), ["11 (0,0).out=6"]);
}

#[test]
fn a_short_transport_delay_overtakes_a_long_one() {
    let case = probe("transport", STAY, &[(1, 206.0), (2, 37.0), (3, 188.0)]);
    assert_eq!(
        case.outputs(),
        ["5 (0,0).out=7", "21 (0,0).out=6", "21 (0,0).out=8"]
    );
}

#[test]
fn an_inertial_delay_compares_with_the_pending_value() {
    let timer_runs_on = probe("inertial", STAY, &[(1, 106.0), (2, 506.0)]);
    assert_eq!(timer_runs_on.outputs(), ["11 (0,0).out=6"]);
    let going_back_is_output = probe("inertial", STAY, &[(1, 106.0), (2, 205.0)]);
    assert_eq!(going_back_is_output.outputs(), ["22 (0,0).out=5"]);
}

#[test]
fn a_timer_can_restart_without_end() {
    let inputs: Vec<_> = (1..150)
        .map(|time| (time, 9000.0 + (time % 2) as f64))
        .collect();
    assert_eq!(
        probe("inertial", STAY, &inputs).outputs(),
        ["1049 (0,0).out=1"]
    );
}

#[test]
fn the_last_rule_preempts_an_inertial_cell_that_is_woken() {
    let rules =
        "rule : 1 10 { cellpos(1) = 0 }\nrule : 2 50 { (0,-1) = 0 }\nrule : {(0,0)} 5 { t }";
    let case = Case::new(&space(
        "dim : (1,2)\ndelay : inertial\nneighbors : (0,-1) (0,0)",
        rules,
    ));
    assert_eq!(case.outputs(), ["10 (0,0).out=1", "15 (0,1).out=0"]);
}

#[test]
fn an_inertial_cell_outputs_all_its_ports_and_a_transport_cell_the_changed_ones() {
    let outputs = |delay: &str| {
        let keys = format!("delay : {delay}\nneighborports : a b");
        Case::new(&space(&keys, "rule : { ~a := 0; ~b := 1; } 10.9 { t }")).outputs()
    };
    assert_eq!(outputs("transport"), ["10 (0,0).b=1"]);
    assert_eq!(
        outputs("inertial"),
        ["10 (0,0).out=0", "10 (0,0).a=0", "10 (0,0).b=1"]
    );
}

#[test]
fn the_delay_sees_the_old_variables_and_the_result_the_new() {
    let rule = "rule : { ~out := $b; } { $a := $a + 1; $b := $a * 10; } { $a } { $a < 3 }";
    let case = Case::new(&space(
        "statevariables : a b\nstatevalues : 1 0",
        &format!("{rule}\n{STAY}"),
    ));
    assert_eq!(case.outputs(), ["1 (0,0).out=20", "3 (0,0).out=30"]);
}

#[test]
fn a_rule_on_time_does_not_fire_by_itself() {
    let rules = format!(
        "rule : 1 10 {{ time = 0 }}\nrule : {{ time }} 0 {{ (0,0) = 1 }}\nrule : 9 1 {{ time > 10 }}\n{STAY}"
    );
    assert_eq!(
        Case::new(&space("", &rules)).outputs(),
        ["10 (0,0).out=1", "10 (0,0).out=10"]
    );
}

#[test]
fn a_change_within_the_tolerance_is_none() {
    let case = Case::new(&space("", "rule : 0.25 1 { t }"));
    assert_eq!(case.outputs(), ["1 (0,0).out=0.25"]);
    assert!(
        case.with_rules(|rules| rules.tolerance = 0.25)
            .outputs()
            .is_empty()
    );
}

#[test]
fn a_quantum_forgets_results_in_the_same_band() {
    let outputs = |ratio: f64| {
        let inputs = [(1, 5.5), (2, 6.5), (3, 7.5), (4, 3.0)];
        let quantum = Some(Quantum { width: 2.0, ratio });
        probe(
            "transport",
            "rule : { ~other := 5; } 1 { t }\n[s]\nneighborports : other",
            &inputs,
        )
        .with_rules(|rules| rules.quantum = quantum)
        .outputs()
    };
    assert_eq!(outputs(0.0), ["2 (0,0).out=6.5", "4 (0,0).out=3"]);
    // The evaluation at time 0 narrows the quantum to 0.5, so 5.5 is a crossing. After that it is
    // widened by 1.75 and narrowed by 0.25 in turn, and every message crosses.
    assert_eq!(outputs(0.75).len(), 4);
}

#[test]
fn in_a_small_ring_several_offsets_reach_one_cell() {
    let keys = "dim : (1,2)\nborder : wrapped\nneighbors : (0,-1) (0,0) (0,1) (0,9) (1,0)\ninitialrowvalue : 0 12";
    let rules =
        format!("rule : {{ (0,-1) + (0,1) + (0,9) + (1,0) * 100 }} 1 {{ time = 0 }}\n{STAY}");
    assert_eq!(
        Case::new(&space(keys, &rules)).outputs(),
        ["1 (0,0).out=106", "1 (0,1).out=203"]
    );
}

#[test]
fn work_follows_activity() {
    let keys = "dim : (60,60)\nneighbors : (0,-1) (0,0)\nzone : spark { (30,0) }";
    let rules = "rule : 1 10 { (0,-1) = 1 }\nrule : {(0,0)} 10 { t }\n[spark]\nrule : 1 10 { t }";
    let mut case = Case::new(&space(keys, rules));
    case.most_steps = 21;
    let (mut engine, mut world) = case.start(COMPILED);
    case.drive(&mut *engine, &mut world);
    // Every cell once, then in each step the cell that has caught fire and the next one.
    assert_eq!(statistic(&*engine, "rule_evaluations"), 3600 + 20 * 2);
}
