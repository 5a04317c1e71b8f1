//! Finding and building the project's programs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

pub fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    command
}

/// The release build of `devsc`, or the program that `DEVSC` names. The others lie beside it.
pub fn devsc() -> Result<PathBuf> {
    match std::env::var_os("DEVSC") {
        Some(path) => {
            std::fs::canonicalize(&path).with_context(|| format!("DEVSC names {}", path.display()))
        }
        None => build_release("devsc", &["--package", "devsc"]),
    }
}

/// Builds with the release profile, and gives the path of one program.
pub fn build_release(program: &str, selection: &[&str]) -> Result<PathBuf> {
    let mut build = cargo();
    build
        .args([
            "build",
            "--release",
            "--message-format=json-render-diagnostics",
        ])
        .args(selection);
    let built = build.stderr(Stdio::inherit()).output()?;
    ensure!(built.status.success(), "{program} does not build");
    let messages =
        serde_json::Deserializer::from_slice(&built.stdout).into_iter::<serde_json::Value>();
    let mut programs =
        messages.filter_map(|message| Some(PathBuf::from(message.ok()?["executable"].as_str()?)));
    programs
        .find(|path| path.file_stem().is_some_and(|stem| stem == program))
        .with_context(|| format!("cargo built no {program}"))
}
