//! `mocc`, the examples, and what the command line can change.

use crate::harness::Run;
use crate::support::Folder;

fn example(name: &str, options: &str, variables: &str, times: &[f64]) -> Run {
    let file = format!("modelica/{name}.mo");
    Run::command(
        Folder::new().with_example(&file),
        &format!("devsc run {file} {options}"),
        variables,
        times,
    )
}

/// After whole periods of one second at 10 V and one at 0 V, with RC = 500 s.
fn charge_after(seconds: f64) -> f64 {
    let decay = (-1.0_f64 / 500.).exp();
    10. * decay / (1. + decay) * (1. - decay.powf(seconds))
}

#[test]
fn the_written_model_runs_like_its_source() {
    let folder = Folder::new().with_example("circuit.mo");
    folder.succeed("mocc circuit.mo --run --interval 2 --vars C.v --csv direct.csv");
    std::fs::remove_file(folder.path("circuit.mo")).unwrap();
    folder.succeed("devsc run circuit.ma --interval 2 --vars C.v --csv written.csv");
    assert_eq!(folder.read("direct.csv"), folder.read("written.csv"));
    Run::command(folder, "devsc run circuit.ma", "C.v", &[2., 20.]).follows("C.v", charge_after);
}

#[test]
fn the_example_becomes_a_network_of_shared_classes() {
    let folder = Folder::new().with_example("circuit.mo");
    folder.succeed("mocc circuit.mo --emit ir -o circuit.devs");
    insta::assert_snapshot!("circuit_ir", folder.read("circuit.devs"));
}

#[test]
fn the_tapped_mass_moves_as_under_the_mean_force() {
    for damping in [1.5, 3.] {
        let (decay, square): (f64, f64) = (damping / 80., 1. / 80.);
        let turn = (square - decay * decay).sqrt();
        // A tap acts, on average, 99 ms before the middle of its period.
        let law = |t: f64| {
            let t = t + 0.099;
            0.02 * (1. - (-decay * t).exp() * ((turn * t).cos() + decay / turn * (turn * t).sin()))
        };
        example(
            "mass-spring-damper",
            &format!("--set R={damping}"),
            "mass.s",
            &[10., 30.],
        )
        .follows("mass.s", law);
    }
}

#[test]
fn the_rectifier_charges_to_near_its_peak() {
    let volts = example("bridge-rectifier", "", "C.v", &[0.1, 0.106]).values("C.v");
    assert!(
        volts[0] < volts[1] && volts[0] > 14. && volts[1] < 17. - 1.4,
        "{volts:?}"
    );
}

#[test]
fn the_converter_reaches_the_target_that_is_set() {
    let volts = example("buck", "--set target=9", "C.v", &[0.012]).values("C.v");
    assert!((volts[0] - 9.).abs() < 0.1, "{volts:?}");
}

#[test]
fn the_memristor_returns_to_its_state_after_each_period() {
    example("memristor", "", "film.x", &[1., 2.]).is("film.x", &[0.1, 0.1]);
}

#[test]
fn a_size_is_set_on_the_source_but_not_on_the_written_model() {
    example("ladder", "--set n=1 --set R.R=2", "C[1].v", &[1.])
        .follows("C[1].v", |t| 1. - (-t / 2.).exp());
    let folder = Folder::new().with_example("modelica/ladder.mo");
    folder.succeed("mocc modelica/ladder.mo --set n=2");
    let ran = folder.run("devsc run ladder.ma --set n=3");
    assert!(
        ran.status != Some(0) && ran.stderr.contains("`n` decides the structure"),
        "{ran:?}"
    );
}

#[test]
fn libraries_are_found_by_option_and_by_environment() {
    let folder = Folder::new()
        .with(
            "elsewhere/Tool/package.mo",
            "package Tool constant Real k = 1; end Tool;",
        )
        .with("m.mo", "model M Real x = Tool.k; end M;");
    assert!(
        folder
            .fail(1, "devsc check m.mo")
            .contains("cannot find `Tool`")
    );
    folder.succeed("devsc check m.mo -L elsewhere");
    let mut command = folder.command("devsc");
    command
        .args(["check", "m.mo"])
        .env("MODELICAPATH", "elsewhere");
    assert!(command.output().unwrap().status.success());
}

#[test]
fn a_failed_assertion_ends_with_status_3_and_terminate_with_0() {
    let model = |equation| format!("model M Real x = time; equation {equation} end M;");
    let folder = Folder::new()
        .with("a.mo", model("assert(x < 0.5, \"too far\");"))
        .with(
            "t.mo",
            model(
                "when x > 0.25 then terminate(\"done\"); end when; assert(x < 0.5, \"too far\");",
            ),
        );
    assert!(folder.fail(3, "devsc run a.mo").contains("too far"));
    folder.succeed("devsc run t.mo");
}
