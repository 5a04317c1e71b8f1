//! What users read when a cell cannot go on.

use crate::run::{Case, REFERENCE, SWEPT, space};

const ROW: &str = "dim : (1,3)\nneighbors : (0,-1) (0,0) (0,1)\ninitialrowvalue : 0 012";

fn problems(case: &Case) -> String {
    let trace = case.trace(REFERENCE);
    assert_eq!(case.trace(SWEPT), trace);
    case.render(&trace.problems)
}

macro_rules! faults {
    ($($name:ident: $keys:expr, $rules:expr;)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(problems(&Case::new(&space(&format!("{ROW}\n{}", $keys), $rules))));
        }
    )*};
}

faults! {
    no_true_rule: "", "rule : { (0,0) + 1 } 250 { (0,0) != 3 }";
    unknown_condition: "", "rule : 1 10 { (0,1) > 0 }";
    undefined_delay: "neighborports : heat\nstatevariables : age", "rule : 1 { (0,1) * 10 } { t }";
    negative_delay: "", "rule : 1 { 1 - (0,0) } { t }";
    missing_axis: "", "rule : { cellpos((0,0)) } 1 { t }";
}

#[test]
fn a_fault_in_a_macro_shows_the_place_that_used_it() {
    let source = format!("#include(rules.inc)\n{}", space(ROW, "#macro(Look)"));
    let include = "#BeginMacro(Look)\nrule : 0 1 { (0,0) = 0 }\nrule : 1 1 { (0,0) = 9 and (1,1) = 0 }\n#EndMacro\n";
    insta::assert_snapshot!(problems(&Case::with_include(&source, include)));
}

#[test]
fn with_all_rules_tested_two_true_ones_must_agree() {
    let tested = |rules: &str| {
        Case::new(&space(ROW, rules)).with_rules(|rules| rules.tests_all_rules = true)
    };
    let agreeing = tested("rule : 2 1 { (0,0) >= 1 }\nrule : { 1 + 1 } 1 { (0,0) <= 1 }");
    assert_eq!(agreeing.outputs(), ["1 (0,0).out=2", "1 (0,1).out=2"]);
    insta::assert_snapshot!(problems(&tested(
        "rule : 2 1 { (0,0) >= 1 }\nrule : 2 5 { (0,0) <= 1 }"
    )));
}
