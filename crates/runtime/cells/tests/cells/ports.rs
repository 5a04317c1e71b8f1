//! Messages into and out of a space.

use devsc_ir::cells::Arrivals;

use crate::run::{Case, FUSED, REFERENCE, space};

const STAY: &str = "rule : {(0,0)} 100 { t }";
const TWO_INPUTS: &str = "in : a b\nlink : b zeta@s(0,0) a alpha@s(0,0)";

#[test]
fn without_port_rules_a_message_is_the_result() {
    for delay in ["transport", "inertial"] {
        let case = Case::new(&space(&format!("delay : {delay}\n{TWO_INPUTS}"), STAY));
        assert_eq!(
            case.with_inputs(&[(3, "a", 4.0)]).outputs(),
            ["10 (0,0).out=4"]
        );
    }
}

#[test]
fn a_port_keeps_its_last_value() {
    let keys = format!("{TWO_INPUTS}\nportInTransition : alpha@s(0,0) p zeta@s(0,0) p");
    let rules =
        format!("{STAY}\n[p]\nrule : {{ portvalue(alpha) * 10 + portvalue(zeta) }} 1 {{ t }}");
    let inputs = [(1, "a", 1.0), (5, "b", 2.0), (9, "b", 4.0), (9, "a", 3.0)];
    let case = Case::new(&space(&keys, &rules)).with_inputs(&inputs);
    assert_eq!(
        case.outputs(),
        ["2 (0,0).out=?", "6 (0,0).out=12", "10 (0,0).out=34"]
    );
}

#[test]
fn else_names_the_rules_to_try_next() {
    let keys = format!("{TWO_INPUTS}\nportInTransition : alpha@s(0,0) p");
    let rules = format!(
        "{STAY}\n[p]\nrule : 1 1 {{ portvalue(thisport) > 0 }}\nelse : q\n[q]\nrule : 2 3 {{ t }}"
    );
    let case = Case::new(&space(&keys, &rules)).with_inputs(&[(1, "a", 5.0), (10, "a", -5.0)]);
    assert_eq!(case.outputs(), ["2 (0,0).out=1", "13 (0,0).out=2"]);
}

/// A counter that two messages reach in the very step in which its first tick is output.
fn crowded() -> Case {
    let keys = format!(
        "{TWO_INPUTS}\nportInTransition : alpha@s(0,0) p zeta@s(0,0) p\nstatevariables : sum\nstatevalues : 0\nneighborports : seen"
    );
    let local = "rule : 1 5 { (0,0) = 0 }\nrule : { ~seen := 1; } 1 { time = 5 }";
    let port = "rule : { ~out := $sum; } { $sum := $sum * 10 + portvalue(thisport); } 2 { t }";
    Case::new(&space(&keys, &format!("{local}\n{STAY}\n[p]\n{port}")))
        .with_inputs(&[(5, "b", 3.0), (5, "a", 2.0)])
}

#[test]
fn as_in_cdpp_the_first_port_is_answered_in_place_of_all_else() {
    let case = crowded();
    assert_eq!(case.log(FUSED), ["5 (0,0).out=1", "7 (0,0).out=2"]);
    insta::assert_snapshot!(case.render(&case.trace(FUSED).problems));
}

#[test]
fn each_arrival_can_be_answered_instead() {
    let case = crowded().with_rules(|rules| rules.arrivals = Arrivals::Each);
    assert_eq!(
        case.outputs(),
        [
            "5 (0,0).out=1",
            "6 (0,0).seen=1",
            "7 (0,0).out=2",
            "7 (0,0).out=23"
        ]
    );
}

#[test]
fn a_send_happens_at_once_even_where_its_value_is_not_needed() {
    let keys = "out : y z\nlink : y@s(0,0) y out@s(0,0) z";
    let rules = "rule : 9 9 { 1 = 0 and send(y, 1) = 0 }\nrule : { if(t, 5, send(y, 2)) + send(y, (0,0)) } 4 { t }";
    let case = Case::new(&space(keys, rules));
    case.outputs();
    let sent = [
        "0 y=1", "0 y=2", "0 y=0", "4 z=5", "4 y=1", "4 y=2", "4 y=5",
    ];
    assert_eq!(case.trace(REFERENCE).messages, sent);
}

#[test]
fn tuples_are_compared_and_output_whole() {
    let keys = "initialvalue : [1,2]\nout : z\nlink : out@s(0,0) z";
    let rules = format!(
        "rule : [1, 3] 1 {{ (0,0) = [1, 2] and truecount = 1 }}\nrule : {{ (0,0) ! 1 }} 1 {{ (0,0) ! 1 = 3 }}\n{STAY}"
    );
    let case = Case::new(&space(keys, &rules));
    assert_eq!(case.outputs(), ["1 (0,0).out=1,3", "2 (0,0).out=3"]);
    assert_eq!(case.trace(FUSED).messages, ["1 z=[1, 3]", "2 z=[3]"]);
}
