//! What `devsc check` finds in rules.

use devsc_cell_passes::check_rules;

use crate::run::{Case, space};

const MOORE: &str = "dim : (4,4)\nborder : wrapped\ninitialrowvalue : 0 0110\n\
    neighbors : (-1,-1) (-1,0) (-1,1) (0,-1) (0,0) (0,1) (1,-1) (1,0) (1,1)";
const ROW: &str = "dim : (1,3)\nneighbors : (0,-1) (0,0) (0,1)\ninitialrowvalue : 0 012";

fn findings(keys: &str, rules: &str) -> String {
    let case = Case::new(&space(keys, rules));
    case.render(&check_rules(&case.module))
}

#[test]
fn sound_rules_get_no_warning() {
    let sound = [
        "rule : 1 1 { (0,0) = 1 and (truecount = 3 or truecount = 4) }\nrule : 1 1 { (0,0) = 0 and truecount = 3 }\nrule : 0 1 { t }",
        // It has no default, and counts through values that are not there at first.
        "rule : { (0,0) + 1 } 1 { (0,0) < 5 }\nrule : 0 1 { (0,0) = 5 and statecount(4) < 9 }",
        // Too many values to list, and chance: nothing can be said.
        "rule : { (0,1) + 1 } 1 { (0,0) < 77 }\nrule : 0 1 { (0,0) = 77 }",
        "rule : 7 1 { random < 0.5 }\nrule : 0 1 { (0,0) = 7 }",
    ];
    for rules in sound {
        assert_eq!(findings(MOORE, rules), "", "{rules}");
    }
}

macro_rules! warnings {
    ($($name:ident: $keys:expr, $rules:expr;)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(findings($keys, $rules));
        }
    )*};
}

warnings! {
    read_outside: ROW, "rule : {(1,0)} 1 { time > 5 }\nrule : 0 1 { t }";
    dead_rules: ROW, "rule : 1 1 { time > 5 }\nrule : 2 1 { time > 5 }\nrule : 0 1 { (0,0) = 3 }\nrule : 0 1 { t }\nrule : 1 1 { (0,0) = 0 }";
    missing_rule: MOORE, "rule : 1 1 { truecount = 3 }\nrule : 0 1 { truecount < 3 or truecount > 4 }";
    missing_at_the_border: ROW, "rule : 1 1 { (0,1) > 0 }\nrule : 0 1 { (0,1) <= 0 }";
    conflicting_rules: ROW, "rule : 1 1 { (0,-1) = 1 }\nrule : 2 1 { (0,1) = 2 }\nrule : 1 1 { (0,-1) = 1 or (0,1) = 0 }\nrule : 0 1 { t }";
}
