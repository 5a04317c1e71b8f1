//! The values of CD++'s functions and conditions.

use devsc_ir::Time;

use crate::run::{COMPILED, Case, REFERENCE, space};

const UNDEFINED: f64 = f64::NAN;

/// Evaluates each expression in a cell of its own, in which `(0,0)` is 2 and `(0,1)` undefined.
fn evaluate(expressions: &[String]) -> Vec<f64> {
    let keys = format!(
        "dim : ({},1)\nneighbors : (0,0) (0,1)\ninitialvalue : 2",
        expressions.len()
    );
    let rules: String = (expressions.iter().enumerate())
        .map(|(row, expression)| format!("rule : {{ {expression} }} 1 {{ cellpos(0) = {row} }}\n"))
        .collect();
    let mut case = Case::new(&space(&keys, &rules));
    case.most_steps = 2;
    let [plain, compiled] = [REFERENCE, COMPILED].map(|way| {
        let (mut engine, mut world) = case.start(way);
        assert_eq!(case.drive(&mut *engine, &mut world).problems, []);
        let mut values = Vec::new();
        engine.read_cells(&mut |reading| values.push(reading.value[0]));
        values
    });
    assert_eq!(format!("{plain:?}"), format!("{compiled:?}"));
    plain
}

fn check(table: &[(&str, f64)]) {
    let expressions: Vec<String> = table
        .iter()
        .map(|(expression, _)| (*expression).to_owned())
        .collect();
    for (&(expression, wanted), found) in table.iter().zip(evaluate(&expressions)) {
        let is_close =
            (found - wanted).abs() <= 1e-12 * wanted.abs() || (found.is_nan() && wanted.is_nan());
        assert!(is_close, "{expression} is {found}, not {wanted}");
    }
}

/// Each condition is tried as it stands, negated, and where its whole value is needed.
fn check_conditions(table: &[(&str, Option<bool>)]) {
    let forms = |condition: &str| {
        [
            format!("if({condition}, 1, if(not ({condition}), 0, ?))"),
            format!("ifu({condition}, 1, 0, ?)"),
        ]
    };
    let expressions: Vec<String> = table
        .iter()
        .flat_map(|(condition, _)| forms(condition))
        .collect();
    for ((condition, wanted), found) in table.iter().zip(evaluate(&expressions).chunks(2)) {
        let truth = |value: &f64| (!value.is_nan()).then_some(*value == 1.0);
        assert_eq!(
            found.iter().map(truth).collect::<Vec<_>>(),
            [*wanted; 2],
            "{condition}"
        );
    }
}

#[test]
fn comparisons_with_undefined_values_and_the_tolerance() {
    let (yes, no, unknown) = (Some(true), Some(false), None);
    check_conditions(&[
        ("(0,1) = (0,0)", no),
        ("(0,1) = (0,1)", yes),
        ("(0,1) = ?", yes),
        ("(0,1) != 1", yes),
        ("(0,1) != (0,1)", no),
        ("(0,1) < 1", unknown),
        ("1 > (0,1)", unknown),
        ("(0,1) < (0,1)", no),
        ("(0,1) <= 1", unknown),
        ("(0,1) >= (0,1)", yes),
        ("7 / 10 = 0.7", no),
        ("(0,0) + 0.000000005 = 2", yes),
        ("(0,0) + 0.000000005 > 2", yes),
        ("(0,0) + 0.000000005 <= (0,0)", yes),
        ("(0,0) - 0.00000002 >= 2", no),
    ]);
}

#[test]
fn three_valued_logic() {
    let (yes, no, unknown) = (Some(true), Some(false), None);
    check_conditions(&[
        ("(0,1) < 1 and (0,0) = 0", no),
        ("(0,1) < 1 and t", unknown),
        ("(0,1) < 1 or t", yes),
        ("(0,0) = 0 or (0,1) < 1", unknown),
        ("(0,0) = 0 imp (0,1) < 1", yes),
        ("t imp (0,1) < 1", unknown),
        ("t imp (0,0) = 0", no),
        ("t xor (0,1) < 1", unknown),
        ("t xor (0,0) = 0", yes),
        ("(0,1) < 1 eqv (0,1) > 1", yes),
        ("(0,1) < 1 eqv t", no),
        ("t or t and 1 = 0", no),
    ]);
}

#[test]
fn predicates() {
    let (yes, no) = (Some(true), Some(false));
    check_conditions(&[
        ("even((0,0))", yes),
        ("even(-3)", no),
        ("odd(-3)", yes),
        ("odd(2.5)", no),
        ("odd((0,1))", no),
        ("isint((0,1))", no),
        ("isint(-4)", yes),
        ("isundefined((0,1))", yes),
        ("isprime(2)", no),
        ("isprime(1)", yes),
        ("isprime(97)", yes),
        ("isprime(91)", no),
        ("isprime(-3)", no),
    ]);
}

#[test]
fn arithmetic_and_rounding() {
    check(&[
        ("0.1", f64::from(0.1_f32)),
        ("(0,0) / 0.000000001", UNDEFINED),
        ("1 / ((0,0) - 2)", UNDEFINED),
        ("(0,1) * 0", UNDEFINED),
        ("inf * (0,0) / 4", f64::MAX / 4.0),
        ("inf * (0,0) - inf", 0.0),
        ("trunc(-1.5)", -2.0),
        ("truncupper(-1.5)", -1.0),
        ("round(2.5)", 2.0),
        ("round(3.5)", 4.0),
        ("fractional(-1.25)", -0.25),
        ("abs(-3)", 3.0),
        ("sign(-3)", -1.0),
        ("sign((0,1))", UNDEFINED),
        ("min((0,1), 1)", UNDEFINED),
        ("max(1, (0,1))", UNDEFINED),
        ("max((0,0), 7)", 7.0),
        ("remainder(-7, 3)", -1.0),
        ("remainder(7.5, (0,0))", 1.5),
        ("remainder(7, 0)", UNDEFINED),
        ("remainder(power(2, 70), 3)", 1.0),
        ("statecount(2) + 10 * undefcount + 100 * truecount", 11.0),
        ("statecount((0,1))", 1.0),
        ("cellpos(undefcount)", 0.0),
        ("[4, 5, 6] ! 2", 6.0),
    ]);
}

#[test]
fn powers_and_integers() {
    check(&[
        ("power(2, -2)", 0.25),
        ("power(-2, 2)", UNDEFINED),
        ("power(4, 0.5)", UNDEFINED),
        ("sqrt(-1)", UNDEFINED),
        ("root(27, 3)", 3.0),
        ("root(-8, 3)", UNDEFINED),
        ("exp(1000)", f64::MAX),
        ("ln(0)", UNDEFINED),
        ("ln(e)", 1.0),
        ("log(1000)", 3.0),
        ("logn(8, 2)", 3.0),
        ("fact(0)", 1.0),
        ("fact(5)", 120.0),
        ("fact(21)", f64::MAX),
        ("fact(1.5)", UNDEFINED),
        ("comb(5, 2)", 10.0),
        ("comb(2, 5)", UNDEFINED),
        ("comb(9000000, 4000000)", f64::MAX),
        ("gcd(12, 18)", 6.0),
        ("lcm(4, 6)", 12.0),
        ("gcd(1.5, 3)", UNDEFINED),
        ("nextprime(-5)", 2.0),
        ("nextprime(2)", 3.0),
        ("nextprime(7.5)", 11.0),
        ("nth_prime(10)", 29.0),
    ]);
}

#[test]
fn trigonometry_geometry_and_temperatures() {
    use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};
    let x = 0.5_f64;
    check(&[
        ("sin(0.5)", x.sin()),
        ("cos(0.5)", x.cos()),
        ("tan(0.5)", x.tan()),
        ("tan(pi / 2)", f64::MAX),
        ("sec(0.5)", 1.0 / x.cos()),
        ("cosec(0)", f64::MAX),
        ("cotan(0.5)", 1.0 / x.tan()),
        ("asin(0.5)", x.asin()),
        ("acos(2)", UNDEFINED),
        ("atan(1)", FRAC_PI_4),
        ("acotan(0)", FRAC_PI_2),
        ("asec(1)", FRAC_PI_2),
        ("sinh(0.5)", x.sinh()),
        ("cosh(0.5)", x.cosh()),
        ("tanh(0.5)", x.tanh()),
        ("sech(0.5)", 1.0 / x.cosh()),
        ("cosech(0.5)", 1.0 / x.sinh()),
        ("asinh(0.5)", x.asinh()),
        ("acosh(0.5)", UNDEFINED),
        ("atanh(0.5)", x.atanh()),
        ("acotanh(2)", x.atanh()),
        ("asech(0.5)", (1.75_f64.sqrt() / x).ln()),
        ("acosech(0.5)", 3.0_f64.ln()),
        ("hip(3, 4)", 5.0),
        ("hip(-3, 4)", UNDEFINED),
        ("recttopolar_r(-3, 4)", 5.0),
        ("recttopolar_angle(-1, -1)", FRAC_PI_4),
        ("polartorect_x(2, pi)", -2.0),
        ("polartorect_y(-2, 1)", UNDEFINED),
        ("degtorad(180)", PI),
        ("radtodeg(pi)", 180.0),
        ("ctof(100)", 212.0),
        ("ctok(1)", 274.0),
        ("ktoc(274)", 1.0),
        ("ktof(373)", 212.0),
        ("ftoc(212)", 100.0),
        ("ftok(212)", 373.0),
    ]);
}

#[test]
fn distributions_have_their_means_and_domains() {
    let means = [
        ("random", 0.5),
        ("1 + randomsign", 1.0),
        ("if(randint(2) = 1, 1, 0)", 0.5),
        ("uniform(2, 6)", 4.0),
        ("normal(5, 2)", 5.0),
        ("exponential(3)", 3.0),
        ("poisson(4)", 4.0),
        ("binomial(8, 0.25)", 2.0),
        ("chi(3)", 3.0),
        ("beta(1, 3)", 0.25),
        ("gamma(2, 6)", 3.0),
        ("f(5, 12)", 1.2),
    ];
    for (draw, wanted) in means {
        let case = Case::new(&space(
            "dim : (50,50)",
            &format!("rule : {{ {draw} }} 1 {{ t }}"),
        ));
        let (mut engine, mut world) = case.start(COMPILED);
        engine.internal(&mut world, Time::ZERO).unwrap();
        engine
            .output(&mut world, Time::from_milliseconds(1), &mut Vec::new())
            .unwrap();
        let mut mean = 0.0;
        engine.read_cells(&mut |reading| mean += reading.value[0] / 2500.0);
        assert!(
            (mean / wanted - 1.0).abs() < 0.07,
            "{draw} has the mean {mean}"
        );
    }
    let outside = [
        "uniform(2, 1)",
        "normal(0, -1)",
        "exponential((0,1))",
        "binomial(1.5, 0.5)",
        "gamma(0, 1)",
    ];
    check(&outside.map(|draw| (draw, UNDEFINED)));
}
