//! The meaning of expressions, functions and modifiers, seen through the parameter `x`.

use crate::support::compile;

#[track_caller]
fn check(elements: &str, expected: &str) {
    let compiled = compile(&format!("model M {elements} end M;"));
    assert_eq!(compiled.parameter("x"), expected, "{elements}");
}

#[test]
fn operators_bind_as_the_specification_says() {
    check(
        "parameter Real x[:] = {-2^2, 1 - 2 - 3, 8/4/2, 7/2, 2*3^2, 1.e1 + .5};",
        "-4 -4 1 3.5 18 10.5",
    );
    check(
        "parameter Boolean x[:] = {not 1 > 2 and false, true or true and false};",
        "false true",
    );
    check(
        "parameter Integer x = if false then 1 elseif 1 <> 1 then 2 else 3;",
        "3",
    );
}

#[test]
fn divisions_round_each_in_its_own_way() {
    check(
        "parameter Integer x[:] = {div(-7, 2), mod(-7, 2), rem(-7, 2), integer(-1.5), sign(-3)};",
        "-3 1 -1 -2 -1",
    );
    check(
        "parameter Real x[:] = {div(-7.5, 2), mod(-7.5, 2), rem(-7.5, 2), ceil(-1.5)};",
        "-3 0.5 -1.5 -1",
    );
}

#[test]
fn arrays_are_built_and_taken_apart() {
    let matrix = "constant Real A[2, 3] = [1, 2, 3; 4, 5, 6];";
    for (declaration, expected) in [
        ("x[:] = A[:, end]", "3 6"),
        ("x[:] = A[2, {3, 1}]", "6 4"),
        ("x[:, :] = transpose(A)", "1 4 2 5 3 6"),
        ("x[:, :] = A*transpose(A)", "14 32 32 77"),
        ("x[:] = {1, 1}*A", "5 7 9"),
        ("x[:] = A[1] .* A[2] .+ 1", "5 11 19"),
        ("x[:, :] = [A[:, 1], {7, 8}; 9, 10]", "1 7 4 8 9 10"),
        (
            "x[:] = cat(1, size(A), {sum(A), product(A[1]), max(A), ndims(A)})",
            "2 3 21 6 6 2",
        ),
        (
            "x[:, :] = {10*i + j for i in 1:3, j in 1:2}",
            "11 21 31 12 22 32",
        ),
        ("x = sum(A[i, i]^2 for i in 1:2)", "26"),
        ("x[:] = cross(A[1], A[2])", "-3 6 -3"),
        ("x[:, :] = symmetric(A[:, 1:2]) + identity(2)", "2 2 2 6"),
        (
            "x[:] = cat(1, linspace(0, 1, 3), 5:-2:1, 2:1)",
            "0 0.5 1 5 3 1",
        ),
        ("x = size(0:0.1:0.3, 1)", "4"),
        ("x[:] = abs(-(A[2]))", "4 5 6"),
    ] {
        check(&format!("{matrix} parameter Real {declaration};"), expected);
    }
}

#[test]
fn enumerations_are_ordered_and_index_arrays() {
    let size = "type Size = enumeration(Small \"s\", 'Mid size', Large);";
    check(
        &format!("{size} parameter Size x[:] = {{Size(2), max(Size.Small, Size.Large)}};"),
        "mid size large",
    );
    check(
        &format!(
            "{size} constant Real w[Size] = {{10*Integer(s) for s in Size}}; parameter Real x = w[Size.Large];"
        ),
        "30",
    );
}

#[test]
fn the_outermost_modifier_wins() {
    let records = "record A parameter Real a = 1, b = 2, c = 3, d = a + b; end A;
                   record B extends A(a = 10, b = 20); end B;
                   record C = B(b = 200, c = 300);";
    check(
        &format!("{records} parameter C x(c = 3000);"),
        "10 200 3000 210",
    );
    check(
        &format!("{records} parameter C x = A(5, c = 7);"),
        "5 2 7 7",
    );
    check(
        &format!("{records} parameter A x[2](a = {{4, 5}}, each b = 0);"),
        "4 0 3 4 5 0 3 5",
    );
}

#[test]
fn a_base_class_does_not_see_what_a_derived_class_adds() {
    check(
        "constant Real k = 1;
         model Base parameter Real y = k; end Base;
         model Derived extends Base; parameter Real k = 2; end Derived;
         Derived d; parameter Real x = d.y;",
        "1",
    );
}

#[test]
fn components_and_classes_are_redeclared() {
    let classes = "model One parameter Real k = 0, y = 1 + k; end One;
                   model Two parameter Real k = 0, y = 2 + k; end Two;";
    check(
        &format!(
            "{classes} model Holder replaceable One part(k = 10); end Holder;
             Holder h(redeclare Two part); parameter Real x = h.part.y;"
        ),
        "12",
    );
    check(
        &format!(
            "{classes} model Holder replaceable One part(k = 10) constrainedby One(k = 20); end Holder;
             Holder h(redeclare Two part); parameter Real x = h.part.y;"
        ),
        "22",
    );
    check(
        &format!(
            "{classes} model Holder replaceable model Part = One; Part a, b; end Holder;
             parameter Real k = 5; Holder h(redeclare model Part = Two(k = k));
             parameter Real x = h.a.y + h.b.y;"
        ),
        "14",
    );
}

#[test]
fn a_package_can_be_extended_and_its_functions_replaced() {
    check(
        "package Base
           constant Real k = 1;
           replaceable partial function f input Real u; output Real y; end f;
           function twice input Real u; output Real y = f(f(u)); end twice;
         end Base;
         package Scaling
           extends Base(k = 3);
           redeclare function extends f algorithm y := k*u; end f;
         end Scaling;
         package Tenfold = Scaling(k = 10);
         parameter Real x[:] = {Scaling.twice(1), Tenfold.twice(1)};",
        "9 100",
    );
}

#[test]
fn an_outer_component_is_the_nearest_inner_one() {
    check(
        "model Leaf outer parameter Real g; parameter Real y = 2*g; end Leaf;
         model Branch inner parameter Real g = 5; Leaf leaf; end Branch;
         inner parameter Real g = 1; Leaf leaf; Branch branch;
         parameter Real x[:] = {leaf.y, branch.leaf.y};",
        "2 10",
    );
}

#[test]
fn parts_may_read_each_other_before_their_turn() {
    check(
        "model P parameter Real a = 0, b = 0; end P;
         P first(a = second.b + 1, b = 7), second(a = first.b + 1, b = second.a + 1);
         parameter Real x = first.a;",
        "10",
    );
}

/// Each runs once on a constant, and once on a parameter, where it must stay symbolic.
#[test]
fn functions_give_the_same_on_constants_and_on_parameters() {
    let cases = [
        ("y := 1; while y < u loop y := 2*y; end while;", "16"),
        (
            "for k in 1:20 loop if k*k > u then break; end if; y := k; end for;",
            "3",
        ),
        (
            "y := -1; if u > 5 then y := 1; return; end if; y := 2;",
            "1",
        ),
        (
            "y := u; for k in 1:30 loop y := (y + (u - 1)/y)/2; end for;",
            "3",
        ),
        ("y := if u < 1 then 1 else u*f(u - 3);", "280"),
        (
            "while true loop n := n + 1; if n > u then y := n; return; end if; end while;",
            "11",
        ),
        (
            "while y < u loop n := 0; while n < y loop n := n + 1; end while; y := n + 1.5; end while;",
            "11.5",
        ),
        (
            "(y, ) := pair(u); (, n) := pair(second = 4, first = y); y := y + n;",
            "24",
        ),
        (
            "grown := {u}; grown := cat(1, grown, 2*grown); y := sum(grown);",
            "30",
        ),
        ("y := sum(pair({u, 1}));", "22"),
    ];
    for (body, expected) in cases {
        for variability in ["constant", "parameter"] {
            let elements = format!(
                "function pair input Real first; input Integer second = 0;
                   output Real twice = 2*first; output Integer same = second;
                 end pair;
                 function f input Real u; output Real y; protected Integer n; Real grown[:];
                 algorithm {body} end f;
                 {variability} Real ten = 10; parameter Real x = f(ten);"
            );
            check(&elements, expected);
        }
    }
}

#[test]
fn records_pass_through_functions() {
    check(
        "record Point Real a; Real b = 1; end Point;
         function swap input Point p; output Point q; algorithm q.a := p.b; q.b := p.a; end swap;
         parameter Point x = swap(Point(5));",
        "1 5",
    );
}

#[test]
fn both_spellings_of_the_library_agree() {
    check(
        "parameter Modelica.SIunits.Temp_K x[:] = {
           Modelica.SIunits.Conversions.from_degC(100), Modelica.Units.Conversions.from_degC(100),
           Modelica.Units.Conversions.to_deg(Modelica.Math.asin(1))};",
        "373.15 373.15 90",
    );
}
