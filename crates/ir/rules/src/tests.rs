use std::path::Path;

use devsc_diagnostics::{Context, MemoryFiles};
use devsc_ir::cells::{CellFunction, CellRules, DelayKind, PlaneId, Rule};
use devsc_ir::{Expr, IndexVec, ParameterId, Type};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use strum::IntoEnumIterator;

use crate::{Dialect, Macros, Scope, Spelling, parse_rules};

const MACROS: &str = "\
Text outside a macro means nothing.
#BeginMacro(Half)
0.5
#EndMacro
#beginmacro(Grow)
rule : { (0,0) + #macro(half) } 100 { t } % a comment
#endmacro
#BeginMacro(Broken)
rule : 1 100 { (0,0) = = 1 }
#EndMacro
#BeginMacro(Loop)
#macro(Loop)
#EndMacro
";

/// The rules as they are written back, one a line, and the diagnostics.
fn read_with(source: &str, macros: &str, dialect: Dialect) -> (String, String) {
    let files = (MemoryFiles::default().with("rules.ma", source)).with("Rules.inc", macros);
    let mut context = Context::new(&files);
    let file = context.load(Path::new("rules.ma")).unwrap();
    let mut rules = CellRules::new(vec![vec![0, 0], vec![0, 1]], DelayKind::Transport);
    rules.planes.push("heat".into());
    rules.variables.push("age".into());
    let mut scope = Scope {
        rules: &mut rules,
        parameters: &[("speed".into(), ParameterId::new(0))],
        dialect,
    };
    let words = Macros::new(dialect).preprocess(&mut context, file);
    let parsed = words.and_then(|words| parse_rules(&mut context, &words, &mut scope));
    let spelling = Spelling::of(&rules, IndexVec::from_vec(vec!["speed".into()]));
    let lines: Vec<String> = parsed
        .iter()
        .flatten()
        .map(|rule| spelling.rule(rule))
        .collect();
    (lines.join("\n"), context.rendered())
}

fn read(source: &str, dialect: Dialect) -> (String, String) {
    read_with(source, MACROS, dialect)
}

/// Each text that only the lenient dialect reads, and how it is written for CD++ 4.1.
const REPAIRS: [(&str, &str); 15] = [
    ("{ -(0,0) } 1 { t }", "{ -1 * (0,0) } 1 { t }"),
    ("{ +3 } 1 { t }", "3 1 { t }"),
    ("1e3 1 { t }", "1000 1 { t }"),
    ("1 1 { 1 == 1 }", "1 1 { 1 = 1 }"),
    ("1 1 { f }", "1 1 { not t }"),
    ("1 1 { ? }", "1 1 { ? < 0 }"),
    ("{ (0,0)-1 } 1 { t }", "{ (0,0) - 1 } 1 { t }"),
    ("1 1 { time=0 }", "1 1 { time = 0 }"),
    (
        "1 1 { isUndefined((0,1)) }",
        "1 1 { isundefined(if(t, (0,1), 0)) }",
    ),
    ("1 1 { even(1 - 2) }", "1 1 { even(if(t, 1 - 2, 0)) }"),
    ("{ statecount(?) } 1 { t }", "{ undefcount } 1 { t }"),
    (
        "{ uniform(0, $age) } 1 { t }",
        "{ uniform(0, if(t, $age, 0)) } 1 { t }",
    ),
    ("{ (0,1)~out } 1 { t }", "{ (0,1) } 1 { t }"),
    (
        "{ ~out := 1; send(y, 2); } 1 { t }",
        "{ 1 + send(y, 2) } 1 { t }",
    ),
    ("{ send(y, 2); } 1 { t }", "{ } { 1 + send(y, 2) } { t }"),
];

#[test]
fn what_only_the_lenient_dialect_reads_is_written_for_the_strict_one() {
    for (source, written) in REPAIRS {
        let expected = (written.to_owned(), String::new());
        assert_eq!(read(source, Dialect::Lenient), expected, "{source}");
        assert!(
            read(source, Dialect::Strict).1.contains("cdpp-strict"),
            "{source}"
        );
        assert_eq!(read(written, Dialect::Strict), expected, "{written}");
    }
}

#[test]
fn written_rules_read_back_unchanged() {
    for rule in [
        "-1.5 100 { (0,-1) = ? }",
        "? { $speed * (2 - -1) / (3 * pi) } { not (1 < 2) and isprime(time) }",
        "{ ~out := 1; ~heat := (0,1)~heat; } { $age := $age + 1; } 0 { t }",
        "{ [ 1, (0,0)!1 ] } 1 { statecount(2, ~heat) >= truecount }",
        "{ ifu(t, portvalue(thisport), portvalue(x), f(1, 2)) } 1 { t imp (t xor t) }",
        "{ 1 - (2 - 3) } 1 { random < cellpos(0) }",
    ] {
        assert_eq!(
            read(rule, Dialect::Strict),
            (rule.to_owned(), String::new())
        );
    }
}

#[test]
fn connectives_share_one_level() {
    let (written, _) = read("1 1 { t or t and 1 = 0 }", Dialect::Strict);
    assert_eq!(written, "1 1 { (t or t) and 1 = 0 }");
}

#[test]
fn keys_and_line_ends_mean_nothing() {
    let (written, _) = read("rule : 1 2 {t} 3 rule:4\n{t}", Dialect::Strict);
    assert_eq!(written, "1 2 { t }\n3 4 { t }");
}

#[test]
fn macros_are_pasted_whatever_their_case() {
    let source = "#INCLUDE(rules.INC)\n#Macro(GROW) rule : -#macro( half ) 1 { t } % #macro(none)";
    let written = "{ (0,0) + 0.5 } 100 { t }\n-0.5 1 { t }".to_owned();
    assert_eq!(read(source, Dialect::Lenient), (written, String::new()));
    assert!(read(source, Dialect::Strict).1.contains("inside a macro"));
}

#[test]
fn rules_after_a_stray_word_are_lost() {
    let source = "rule : 1 1 { t } births\nrule : 2 1 { t }";
    let (written, problems) = read(source, Dialect::Lenient);
    assert_eq!(written, "1 1 { t }");
    insta::assert_snapshot!(problems);
}

#[test]
fn problems_in_macros_show_their_use() {
    let sources = ["#macro(Broken)", "#macro(Grwo) #macro(Loop)"];
    let problems = sources.map(|source| format!("#include(rules.inc)\n{source}"));
    let problems = problems.map(|source| read(&source, Dialect::Lenient).1);
    let source = "#include(rules.inc)\n#include(gone.inc)";
    let open = read_with(source, "#BeginMacro(Open)\n1\n", Dialect::Lenient).1;
    insta::assert_snapshot!(problems.concat() + &open);
}

#[test]
fn every_faulty_rule_is_reported() {
    let source = "\
rule : { sqroot(2) } 1 { t }
rule : { $agee } 1 { t }
rule : { (0,0)~cold } 1 { t }
rule : { max(1) } 1 { t }
rule : { (0,0,0) } 1 { t }
rule : 1 1 { (0,0) }
rule : { 1 < 2 } 1 { t }
rule : { ~heat := 1; ~heat := 2; } 1 { t }
rule : 1 { t }
rule : 1 1 { time=0 }
";
    insta::assert_snapshot!(read(source, Dialect::Strict).1);
}

#[test]
fn runaway_input_meets_a_limit() {
    let deep = format!("{{ {}1{} }} 1 {{ t }}", "(".repeat(3000), ")".repeat(3000));
    assert!(
        read(&deep, Dialect::Lenient)
            .1
            .contains("levels of nesting")
    );

    let comment = format!("#BeginMacro(m0)\n%{}\n#EndMacro\n", "x".repeat(100_000));
    let doubling = (0..40).map(|n| {
        format!(
            "#BeginMacro(m{})\n#macro(m{n}) #macro(m{n})\n#EndMacro\n",
            n + 1
        )
    });
    let macros = comment + &doubling.collect::<String>();
    let (_, problems) = read_with(
        "#include(rules.inc)\n#macro(m40)",
        &macros,
        Dialect::Lenient,
    );
    assert!(problems.contains("bytes pasted from macros"));
}

/// The expression of a type that a list of choices spells out.
fn expression(ty: &Type, choices: &mut impl Iterator<Item = (usize, f32)>) -> Expr {
    let functions: Vec<CellFunction> = CellFunction::iter()
        .filter(|function| function.result_type() == *ty)
        .collect();
    let operators = functions
        .iter()
        .filter(|function| function.is_operator())
        .count();
    let function = match choices.next() {
        None if *ty == Type::Bool => return Expr::bool(false),
        None => return Expr::neighbor(PlaneId::new(1), &[0, 1]),
        Some((choice, number)) if choice % 3 == 0 && *ty == Type::Real => {
            return Expr::real(f64::from(number) / 3.0);
        }
        Some((choice, _)) if choice % 3 == 1 => functions[choice % operators],
        Some((choice, _)) => functions[choice % functions.len()],
    };
    let operands = function
        .parameter_types()
        .iter()
        .map(|ty| expression(ty, choices));
    Expr::cell_function(function, operands.collect())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]
    #[test]
    fn any_rule_is_written_so_that_4_1_reads_it(choices in prop::collection::vec((0..1000_usize, any::<f32>()), 0..24)) {
        let (first, second) = choices.split_at(choices.len() / 2);
        let result = expression(&Type::Real, &mut first.iter().copied());
        let condition = expression(&Type::Bool, &mut second.iter().copied());
        let mut rules = CellRules::new(Vec::new(), DelayKind::Transport);
        rules.planes.push("heat".into());
        let written = Spelling::of(&rules, IndexVec::new()).rule(&Rule::new(result, Expr::real(1.0), condition));
        let (again, problems) = read(&written, Dialect::Strict);
        prop_assert_eq!(problems, "");
        let bare = |text: &str| text.replace(['(', ')'], "");
        prop_assert_eq!(bare(&again), bare(&written));
    }
}
