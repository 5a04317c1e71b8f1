//! Circuits of the embedded library, whose answers are known.

use std::f64::consts::TAU;

use crate::harness::{Run, wired};

#[track_caller]
fn circuit(parts: &str, nodes: &[&str], variables: &str, times: &[f64]) -> Run {
    Run::of(&format!("{parts}\n{}", wired(nodes)), variables, times)
}

#[test]
fn a_subcircuit_reports_the_current_at_its_own_pins() {
    let parts = "model Pair extends Interfaces.TwoPin; parameter Real r; Basic.Resistor a(R = r), b(R = 2*r);
        equation connect(p, a.p); connect(p, b.p); connect(a.n, n); connect(b.n, n); end Pair;
        ConstantVoltage s(V = 6); Pair first(r = 3), second(r = 6, b(R = 12));";
    circuit(
        parts,
        &["s.p first.p", "first.n second.p", "second.n s.n"],
        "first.p.i,second.n.i,second.v",
        &[1.],
    )
    .is("first.p.i", &[1.])
    .is("second.n.i", &[-1.])
    .is("second.v", &[4.]);
}

#[test]
fn capacitors_joined_by_a_milliohm_share_their_charge() {
    let parts = "Basic.Capacitor a(C = 1e-6, v(start = 9, fixed = true)), b(C = 2e-6, v(start = 0, fixed = true));
        Basic.Resistor link(R = 1e-3), leak(R = 1e6);";
    circuit(
        parts,
        &["a.p link.p", "link.n b.p leak.p", "a.n b.n leak.n"],
        "b.v",
        &[1e-3, 3.],
    )
    .follows("b.v", |t| 3. * (-t / 3.).exp());
}

#[test]
fn a_diode_bridge_gives_the_magnitude() {
    let parts = "SineVoltage s(V = 10, f = 1); Ideal.IdealDiode d[4](each Vknee = 1); Basic.Resistor load(R = 100);";
    let nodes = [
        "s.p d[1].p d[3].n",
        "s.n d[2].p d[4].n",
        "d[1].n d[2].n load.p",
        "d[3].p d[4].p load.n",
    ];
    circuit(parts, &nodes, "load.v", &[0.2, 0.49, 0.7, 1.9])
        .follows("load.v", |t| (10. * (TAU * t).sin().abs() - 2.).max(0.));
}

/// No closed form is known, so the default settings are held to a far tighter tolerance.
#[test]
fn a_choke_before_a_bridge_of_real_diodes_is_not_stepped_over() {
    let parts = "SineVoltage s(V = 325, f = 50); Semiconductors.Diode d[4];
        Basic.Inductor l(L = 1e-3); Basic.Capacitor c(C = 1e-3); Basic.Resistor r(R = 100);";
    let nodes = [
        "s.p l.p",
        "l.n d[1].p d[3].n",
        "s.n d[2].p d[4].n",
        "d[1].n d[2].n c.p r.p",
        "d[3].p d[4].p c.n r.n",
    ];
    let tight = format!("{parts} annotation(experiment(Tolerance = 1e-8));");
    let expected = circuit(&tight, &nodes, "c.v", &[0.08]).values("c.v");
    circuit(parts, &nodes, "c.v", &[0.08]).is("c.v", &expected);
}

#[test]
fn a_thyristor_conducts_from_its_firing_to_the_zero() {
    let parts = "SineVoltage s(V = 1, f = 1); Basic.Resistor load(R = 1);
        Blocks.Sources.BooleanPulse gate(period = 1, width = 1, startTime = 0.2); Ideal.IdealThyristor t(fire = gate.y);";
    circuit(
        parts,
        &["s.p t.p", "t.n load.p", "load.n s.n"],
        "load.v",
        &[0.1, 0.25, 0.75, 1.1, 1.25],
    )
    .is("load.v", &[0., 1., 0., 0., 1.]);
}

#[test]
fn a_chain_of_amplifiers_multiplies_and_clips() {
    let parts = "model Stage Interfaces.Pin i, o; Basic.Resistor a(R = 1e3), b(R = 3e3); Basic.Ground g;
          replaceable Ideal.IdealOpAmp3Pin amp;
        equation connect(i, a.p); connect(a.n, amp.in_n); connect(a.n, b.p); connect(b.n, amp.out);
          connect(o, amp.out); connect(amp.in_p, g.p); end Stage;
        RampVoltage s(V = 1, duration = 1); Stage x, y, z(redeclare Ideal.IdealizedOpAmpLimited amp(V0 = 1e6));
        Basic.Resistor load(R = 1e3);";
    circuit(
        parts,
        &["s.p x.i", "x.o y.i", "y.o z.i", "z.o load.p", "load.n s.n"],
        "load.v",
        &[0.25, 0.75],
    )
    .is("load.v", &[-6.75, -15.]);
}

#[test]
fn transistors_follow_their_laws_in_both_polarities() {
    for (sign, mos, bipolar, beta) in [(1., "NMOS", "NPN", 1e-3), (-1., "PMOS", "PNP", 2e-3)] {
        let parts = format!(
            "ConstantVoltage supply(V = {sign}*5), gate(V = {sign}*3); ConstantCurrent base(I = {sign}*1e-5);
             Semiconductors.{mos} m(Beta = {beta}, Vt = {sign}, K5 = 1, W = 1, L = 1);
             Semiconductors.{bipolar} q(Vak = 0);"
        );
        let nodes = [
            "supply.p m.D q.C",
            "gate.p m.G",
            "base.n q.B",
            "supply.n gate.n base.p m.S m.B q.E",
        ];
        circuit(&parts, &nodes, "m.D.i,q.C.i", &[1e-3])
            .is("m.D.i", &[sign * beta * 2.])
            .is("q.C.i", &[sign * 5e-4]);
    }
}

#[test]
fn a_resistor_warms_its_heat_sink() {
    let parts = "ConstantVoltage s(V = 10); Basic.Resistor r(R = 5, useHeatPort = true);
        Modelica.Thermal.HeatTransfer.Components.HeatCapacitor sink(C = 2, T(start = 300, fixed = true));
        Real rise = sink.T - 300;
      equation connect(r.heatPort, sink.port); public";
    circuit(parts, &["s.p r.p", "s.n r.n"], "rise", &[1., 2.]).follows("rise", |t| 10. * t);
}

#[test]
fn a_motor_runs_up_to_its_idle_speed() {
    let parts = "ConstantVoltage s(V = 12); Basic.Resistor r(R = 2); Basic.EMF emf(k = 0.5);
        Modelica.Mechanics.Rotational.Components.Inertia rotor(J = 0.125);
      equation connect(emf.flange, rotor.flange_a); public";
    circuit(
        parts,
        &["s.p r.p", "r.n emf.p", "emf.n s.n"],
        "rotor.w",
        &[0.5, 3.],
    )
    .follows("rotor.w", |t| 24. - 24. * (-t).exp());
}

#[test]
fn a_saturating_inductor_has_its_nominal_flux_at_its_nominal_current() {
    let parts = "RampCurrent s(I = 3, duration = 1); Basic.SaturatingInductor l(Inom = 3, Lnom = 1, Lzer = 4, Linf = 0.2);";
    circuit(parts, &["s.n l.p", "l.n s.p"], "l.Psi", &[2.]).is("l.Psi", &[3.]);
}
