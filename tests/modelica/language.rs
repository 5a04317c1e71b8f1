//! The constructs whose meaning shows only in a run.

use crate::harness::Run;

#[test]
fn a_ball_bounces_by_reinit() {
    let body = "Real h(start = 1, fixed = true), v(start = 0, fixed = true);
        Integer bounces(start = 0, fixed = true);
      equation
        der(h) = v; der(v) = -2;
        when h < 0 then reinit(v, -pre(v)/2); bounces = pre(bounces) + 1; end when;";
    Run::of(body, "h,bounces", &[0.5, 1.5, 2.25])
        .is("h", &[0.75, 0.25, 0.0625])
        .is("bounces", &[0., 1., 2.]);
}

#[test]
fn a_parent_changes_the_variables_of_its_parts_at_events() {
    let body = "Blocks.Continuous.Integrator ramp(u = 1); Blocks.Math.Gain gain(k = 2);
      equation
        when ramp.y > 1 then reinit(ramp.y, 0); gain.u = time; end when;";
    Run::of(body, "ramp.y,gain.y", &[1.25, 2.5])
        .is("ramp.y", &[0.25, 0.5])
        .is("gain.y", &[2., 4.]);
}

#[test]
fn the_first_branch_of_a_when_wins() {
    let body = "type Mode = enumeration(Idle, Slow, Fast);
        Mode mode(start = Mode.Idle, fixed = true); Integer code = Integer(mode);
        Boolean late = time > 2.5; Integer edges(start = 0, fixed = true);
      equation
        when sample(2, 2) then mode = Mode.Slow; elsewhen sample(1, 1) then mode = Mode.Fast; end when;
        when edge(late) or change(mode) then edges = pre(edges) + 1; end when;";
    Run::of(body, "code,edges", &[0.5, 1.5, 2.25, 3.5])
        .is("code", &[1., 3., 2., 3.])
        .is("edges", &[0., 1., 2., 4.]);
}

#[test]
fn an_if_equation_switches_between_laws() {
    let body = "Real x(start = 0, fixed = true), y;
      equation
        if x < 1 then der(x) = 1; 2*y = x; elseif time < 2 then y = 5; der(x) = 2; else der(x) = 0; y + x = 0; end if;";
    Run::of(body, "x,y", &[0.5, 1.5, 3.])
        .is("x", &[0.5, 2., 3.])
        .is("y", &[0.25, 5., -3.]);
}

#[test]
fn initial_equations_settle_states_and_parameters() {
    let body = "parameter Real k(fixed = false, start = 1); parameter Real twice = 2*k;
        Real x, y; Blocks.Math.Gain gain(k = twice, u = 1);
      initial equation
        k^2 = 9; der(x) = 0;
      initial algorithm
        y := 1; y := y + x;
      equation
        der(x) = k - x; der(y) = 1;";
    Run::of(body, "x,y,gain.y", &[0., 1.])
        .is("x", &[3., 3.])
        .is("y", &[4., 5.])
        .is("gain.y", &[6., 6.]);
}

#[test]
fn an_algorithm_runs_in_order_and_keeps_what_a_when_assigns() {
    let body = "Real y; Integer count(start = 0, fixed = true), bits[2](each fixed = true);
      algorithm
        y := time;
        if y > 1 then y := 2*y; end if;
        when sample(0.5, 1) then
          count := count + 1;
          for k in 1:2 loop bits[k] := mod(div(count, k), 2); end for;
        end when;";
    Run::of(body, "y,bits[1],bits[2]", &[0.75, 1.75, 2.75])
        .is("y", &[0.75, 3.5, 5.5])
        .is("bits[1]", &[1., 0., 1.])
        .is("bits[2]", &[0., 1., 1.]);
}

#[test]
fn an_algorithm_can_start_a_real_and_schedule_its_next_change() {
    let body = "function after input Real t; output Real y = 0.25;
        algorithm while y <= t + 1e-9 loop y := 2*y; end while; end after;
        discrete Real due(start = 0, fixed = true), total(start = 10, fixed = true);
      algorithm
        when {time >= pre(due), initial()} then due := after(time); total := total + due; end when;";
    Run::of(body, "due,total", &[0., 0.3, 1.5])
        .is("due", &[0.25, 0.5, 2.])
        .is("total", &[10.25, 10.75, 13.75]);
}

#[test]
fn a_function_is_differentiated_and_inverted() {
    let body = "function horner input Real c[:], u; output Real y;
        algorithm for k in 1:size(c, 1) loop y := y*u + c[k]; end for; end horner;
        Real slope = der(horner({1, 0, 2, 5}, time)), root(start = 1);
      equation
        horner({1, 0, 0}, root) = 1 + time;";
    Run::of(body, "slope,root", &[0.5, 2.])
        .follows("slope", |t| 3. * t * t + 2.)
        .follows("root", |t| (1. + t).sqrt());
}

#[test]
fn a_loop_of_unknown_length_runs_as_code() {
    let body = "function logarithm input Real u; output Real y;
        algorithm while abs(exp(y) - u) > 1e-12 loop y := y - 1 + u*exp(-y); end while; end logarithm;
        function triangle input Integer n; output Integer y;
        algorithm for k in 1:n loop y := y + k; end for; end triangle;
        Real x(start = 0, fixed = true); Integer n = triangle(integer(time));
      equation
        der(x) = logarithm(1 + time);";
    Run::of(body, "x,n", &[1.5, 4.5])
        .follows("x", |t| (1. + t) * (1. + t).ln() - t)
        .is("n", &[1., 10.]);
}

#[test]
fn a_subscript_may_vary() {
    let body = "constant Real squares[12] = {k^2 for k in 1:12};
        Real pair[2] = {time, -time}; Integer k = 1 + integer(time);
        Real y = squares[k] + pair[min(k, 2)];";
    Run::of(body, "y", &[0.5, 10.5]).is("y", &[1.5, 110.5]);
}

#[test]
fn modifiers_may_bind_variables_in_both_directions() {
    let body = "block Lag input Real u; output Real y(start = y0, fixed = true); parameter Real y0;
        equation der(y) = u; end Lag;
        Lag a(u = b.y, y0 = 0), b(u = -a.y, y0 = 1);";
    Run::of(body, "a.y", &[1., 4.]).follows("a.y", f64::sin);
}

#[test]
fn delay_smooth_and_no_event_keep_their_values() {
    let body = "Real late = delay(sin(time), 0.5); Real bent = smooth(0, noEvent(if time > 1 then time else 1));";
    Run::of(body, "late,bent", &[0.25, 2.])
        .is("late", &[0., 1.5_f64.sin()])
        .is("bent", &[1., 2.]);
}

#[test]
fn homotopy_chooses_among_solutions_but_does_not_change_them() {
    let body = "Real low, high, settled(start = 0);
      initial equation
        der(settled) = 0;
      equation
        low = homotopy(actual = min(max(10*low, -1), 1), simplified = -2);
        high = homotopy(noEvent(if high > 0.1 then 1 elseif high < -0.1 then -1 else 10*high), 2);
        der(settled) = homotopy(8 - settled^3, 1 - settled);";
    let run = Run::of(body, "low,high,settled", &[0., 1.]);
    run.is("low", &[-1., -1.])
        .is("high", &[1., 1.])
        .is("settled", &[2., 2.]);
}
