//! The blocks of the embedded library.

use std::f64::consts::TAU;

use crate::harness::Run;

#[track_caller]
fn source(declaration: &str, times: &[f64], expected: &[f64]) {
    Run::of(&format!("Blocks.Sources.{declaration};"), "s.y", times).is("s.y", expected);
}

#[test]
fn pulses_keep_their_phase_and_their_number() {
    let times = [0., 0.3, 0.6, 1.1, 1.6, 2.6];
    source(
        "Pulse s(amplitude = 2, offset = 1, period = 1, width = 25)",
        &times,
        &[3., 1., 1., 3., 1., 1.],
    );
    source(
        "Pulse s(period = 1, startTime = 0.5, nperiod = 2)",
        &times,
        &[0., 0., 1., 0., 1., 0.],
    );
    source(
        "Pulse s(period = 1, startTime = -1.25)",
        &times,
        &[1., 0., 0., 1., 0., 0.],
    );
    source(
        "BooleanPulse s(period = 0.1, width = 100)",
        &times,
        &[1.; 6],
    );
    source(
        "BooleanTable s(table = {0.5, 1.5, 2}, startValue = true)",
        &times,
        &[1., 1., 0., 0., 1., 0.],
    );
}

#[test]
fn slopes_begin_and_end_on_time() {
    let times = [0.25, 0.75, 1.25, 1.75, 2.75];
    source(
        "Ramp s(height = 2, duration = 1, startTime = 0.5)",
        &times,
        &[0., 0.5, 1.5, 2., 2.],
    );
    source(
        "Ramp s(duration = 0, startTime = 1)",
        &times,
        &[0., 0., 1., 1., 1.],
    );
    source(
        "SawTooth s(period = 1, startTime = 0.5)",
        &times,
        &[0., 0.25, 0.75, 0.25, 0.25],
    );
    source(
        "Trapezoid s(rising = 0.5, width = 0.5, falling = 1, period = 2.5)",
        &times,
        &[0.5, 1., 0.75, 0.25, 0.5],
    );
    source(
        "Trapezoid s(width = 1, period = 1.5, nperiod = 1)",
        &times,
        &[1., 1., 0., 0., 0.],
    );
}

#[test]
fn tables_jump_repeat_and_extrapolate() {
    let times = [0.5, 1.5, 2.5, 3.5];
    source(
        "TimeTable s(table = [0, 0; 1, 1; 1, 3; 2, 4], offset = 1)",
        &times,
        &[1.5, 4.5, 5.5, 6.5],
    );
    source(
        "IntegerTable s(table = [0, 7; 2, -3])",
        &times,
        &[7., 7., -3., -3.],
    );
    let body = "import Modelica.Blocks.Types.Extrapolation; constant Real rows[:, :] = [1, 0, 5; 2, 2, 5; 3, 1, 7];
        Blocks.Sources.CombiTimeTable held(table = rows, extrapolation = Extrapolation.HoldLastPoint),
          again(table = rows, columns = {2}, extrapolation = Extrapolation.Periodic);
        Blocks.Tables.CombiTable1Dv looked(table = rows, u = {time, 4 - time});";
    Run::of(body, "held.y[2],again.y[1],looked.y[1],looked.y[2]", &times)
        .is("held.y[2]", &[5., 5., 6., 7.])
        .is("again.y[1]", &[1.5, 1., 1.5, 1.])
        .is("looked.y[1]", &[-1., 1., 1.5, 0.5])
        .is("looked.y[2]", &[8., 6., 5., 5.]);
}

#[test]
fn a_modulator_reads_its_duty_cycle_once_a_period() {
    let body = "Modelica.Electrical.PowerConverters.DCDC.Control.SignalPWM pwm(
        f = 1, useConstantDutyCycle = false, dutyCycle = 0.25 + 0.4*time);";
    Run::of(body, "pwm.fire", &[0.2, 0.3, 1.6, 1.7, 2.99, 3.01])
        .is("pwm.fire", &[1., 0., 1., 0., 1., 1.]);
}

#[test]
fn sines_take_either_name_for_their_frequency() {
    let body =
        "Blocks.Sources.Sine old(freqHz = 2); Blocks.Sources.Cosine new(f = 3, startTime = 0.1);";
    Run::of(body, "old.y,new.y", &[0.2, 0.33])
        .follows("old.y", |t| (TAU * 2. * t).sin())
        .follows("new.y", |t| (TAU * 3. * (t - 0.1)).cos());
}

#[test]
fn linear_blocks_give_their_step_responses() {
    let body = "Blocks.Continuous.FirstOrder lag(k = 2, T = 0.5, u = 1);
        Blocks.Continuous.SecondOrder critical(w = 1, D = 1, u = 1);
        Blocks.Continuous.TransferFunction lead(b = {1, 0, 2}, a = {2, 0, 8}, u = 1);
        Blocks.Continuous.StateSpace space(A = [-1], B = [1], C = [3], u = {1});
        Blocks.Continuous.PID pid(k = 2, Ti = 1, Td = 1, u = 1);
        Blocks.Continuous.LimIntegrator full(outMax = 1, u = 1);";
    Run::of(
        body,
        "lag.y,critical.y,lead.y,space.y[1],pid.y,full.y",
        &[0.2, 1.5],
    )
    .follows("lag.y", |t| 2. - 2. * (-2. * t).exp())
    .follows("critical.y", |t| 1. - (1. + t) * (-t).exp())
    .follows("lead.y", |t| (1. + (2. * t).cos()) / 4.)
    .follows("space.y[1]", |t| 3. - 3. * (-t).exp())
    .follows("pid.y", |t| 2. * (1. + t + 10. * (-10. * t).exp()))
    .is("full.y", &[0.2, 1.]);
}

#[test]
fn blocks_with_memory_act_at_their_events() {
    let body = "Real wave = sin(2*Modelica.Constants.pi*time);
        Blocks.Math.RootMeanSquare rms(f = 1, u = wave);
        Blocks.Logical.Hysteresis band(uLow = -0.9, uHigh = 0.9, u = wave);
        Blocks.Logical.Timer timer(u = band.y);
        Blocks.Discrete.ZeroOrderHold hold(samplePeriod = 0.5, u = time);";
    let rises = 0.9_f64.asin() / TAU;
    Run::of(body, "rms.y,band.y,timer.y,hold.y", &[0.6, 1.1])
        .is("rms.y", &[0., 0.5_f64.sqrt()])
        .is("band.y", &[1., 0.])
        .is("timer.y", &[0.6 - rises, 0.])
        .is("hold.y", &[0.5, 1.]);
}
