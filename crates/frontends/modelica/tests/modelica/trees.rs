//! Libraries in folders, and the choice of the model.

use devsc_diagnostics::MemoryFiles;
use devsc_modelica::Options;

use crate::support::{compile, compile_files};

fn tree() -> MemoryFiles {
    MemoryFiles::default()
        .with(
            "work/Shop/package.mo",
            "package Shop constant Real k = 2; end Shop;",
        )
        .with(
            "work/Shop/Parts/package.mo",
            "within Shop; package Parts end Parts;",
        )
        .with(
            "work/Shop/Parts/Broken.mo",
            "never read, since nothing names it",
        )
        .with(
            "work/Shop/Parts/Data.mo",
            "within Shop.Parts; record Data Real y = 10*k; end Data;",
        )
        .with(
            "work/Shop/Test.mo",
            "within Shop; model Test parameter Parts.Data x; end Test;",
        )
        .with(
            "lib/Tool 1.0/package.mo",
            "package Tool constant Real v = 1; end Tool;",
        )
        .with(
            "lib/Tool 2.0/package.mo",
            "package Tool constant Real v = 2; end Tool;",
        )
}

#[test]
fn a_file_finds_the_package_that_it_is_within() {
    let compiled = compile_files(&tree(), "work/Shop/Test.mo", Options::default());
    assert_eq!(compiled.parameter("x"), "20");
}

#[test]
fn the_top_is_named_in_full_or_from_its_package() {
    for name in ["Shop.Test", "Test"] {
        let options = Options {
            top: Some(name),
            settings: &[],
        };
        assert_eq!(
            compile_files(&tree(), "work/Shop/package.mo", options).parameter("x"),
            "20"
        );
    }
}

#[test]
fn libraries_lie_beside_the_model_or_on_the_path_in_the_version_that_it_uses() {
    for (annotation, expected) in [("", "2 2"), ("uses(Tool(version = \"1.0\"))", "2 1")] {
        let source = format!(
            "model M parameter Real x[:] = {{Shop.k, Tool.v}}; annotation({annotation}); end M;"
        );
        let compiled = compile_files(
            &tree().with("work/m.mo", source),
            "work/m.mo",
            Options::default(),
        );
        assert_eq!(compiled.parameter("x"), expected);
    }
}

#[test]
fn a_standard_library_on_the_path_hides_the_embedded_one() {
    let files = MemoryFiles::default()
        .with(
            "lib/Modelica.mo",
            "package Modelica package Constants constant Real pi = 3; end Constants; end Modelica;",
        )
        .with(
            "m.mo",
            "model M parameter Real x = Modelica.Constants.pi; end M;",
        );
    assert_eq!(
        compile_files(&files, "m.mo", Options::default()).parameter("x"),
        "3"
    );
}

#[test]
fn without_a_name_the_model_with_an_experiment_is_chosen() {
    let chosen = |source| compile(source).model().name.clone();
    assert_eq!(
        chosen("model A end A; model B end B; partial model C end C;"),
        "B"
    );
    assert_eq!(
        chosen("model A annotation(experiment()); end A; model B end B;"),
        "A"
    );
    assert_eq!(
        chosen(
            "package P model A end A; package Q model B annotation(experiment()); end B; end Q; end P;"
        ),
        "B"
    );
}
