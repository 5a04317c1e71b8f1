//! What `build` can write.

use std::path::{Path, PathBuf};

use devsc_diagnostics::Context;

use crate::compile::Compiled;
use crate::disk;
use crate::failure::Attempt;
use crate::terminal::Terminal;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Emit {
    /// The IR in its text form, `.devs`.
    #[default]
    Ir,
}

/// Files to write, each with its text. `-` is standard output.
type Written = Vec<(PathBuf, String)>;

pub fn emit(
    context: &mut Context<'_>,
    compiled: &Compiled,
    form: Emit,
    output: Option<&Path>,
    terminal: &Terminal,
) -> Attempt {
    let single =
        |text: String| -> Written { vec![(output.unwrap_or(Path::new("-")).to_owned(), text)] };
    let files = match form {
        Emit::Ir => single(devsc_ir_text::print_models(
            &compiled.module,
            &[compiled.top],
        )),
    };
    disk::write_all(&files, &context.sources)?;
    let names: Vec<String> = files
        .iter()
        .map(|(path, _)| path.display().to_string())
        .collect();
    if names == ["-"] {
        return Ok(());
    }
    terminal.say(format_args!("wrote {}", names.join(", ")))
}
