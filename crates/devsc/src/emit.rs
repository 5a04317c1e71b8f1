//! What `build` can write.

use std::path::{Path, PathBuf};

use devsc_diagnostics::Context;

use crate::compile::Compiled;
use crate::disk;
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Emit {
    /// A CD++ model, with the files that it needs.
    #[default]
    Ma,
    /// The same, with its atomic models as C++ classes for CD++ 4.1.
    #[cfg(feature = "cdpp")]
    Cpp,
    /// The IR in its text form, `.devs`.
    Ir,
    /// A Graphviz drawing of a state machine, of a net, or of any other model's couplings.
    Dot,
    /// A Petri net as PNML.
    #[cfg(feature = "petri")]
    Pnml,
    /// The parts of the elaborated model, and what joins them.
    Netlist,
    /// The bond graph of each circuit, with its causal strokes, for Graphviz.
    #[cfg(feature = "equations")]
    BondGraph,
    /// A drawing of a traffic plan.
    #[cfg(feature = "atlas")]
    Svg,
}

#[cfg(feature = "equations")]
impl Emit {
    pub fn only_describes(self) -> bool {
        matches!(self, Emit::Ir | Emit::Netlist | Emit::BondGraph)
    }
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
        Emit::Ma => model_files(compiled, output, |stem| {
            Some(devsc_ma::write(context, &compiled.module, compiled.top, stem)?.files)
        })?,
        #[cfg(feature = "cdpp")]
        Emit::Cpp => model_files(compiled, output, |stem| {
            devsc_cpp::write(context, &compiled.module, compiled.top, stem)
        })?,
        Emit::Netlist => single(devsc_circuit_writer::list_netlist(
            &compiled.module,
            compiled.top,
        )),
        #[cfg(feature = "equations")]
        Emit::BondGraph => single(crate::circuits::draw(context, compiled)?),
        Emit::Dot => single(graph(compiled)),
        #[cfg(feature = "petri")]
        Emit::Pnml => single(pnml(compiled)?),
        Emit::Ir => single(devsc_ir_text::print_models(
            &compiled.module,
            &[compiled.top],
        )),
        #[cfg(feature = "atlas")]
        Emit::Svg => drawing(compiled, output)?,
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

fn graph(compiled: &Compiled) -> String {
    #[cfg(feature = "fsm")]
    if let Some(machine) = &compiled.machine {
        return devsc_fsm::draw(machine);
    }
    #[cfg(feature = "petri")]
    if let Some(net) = &compiled.net {
        return devsc_petri::draw(net);
    }
    devsc_dot::couplings(&compiled.module, compiled.top)
}

#[cfg(feature = "petri")]
fn pnml(compiled: &Compiled) -> Attempt<String> {
    let refusal = || {
        Failure::usage(
            "only a Petri net can be written as PNML",
            "name the net's own file",
        )
    };
    compiled
        .net
        .as_ref()
        .map(devsc_petri::write_pnml)
        .ok_or_else(refusal)
}

/// A `.ma`, which `write` gives first, and its side files in the same folder.
fn model_files(
    compiled: &Compiled,
    output: Option<&Path>,
    write: impl FnOnce(&str) -> Option<Vec<devsc_ma::File>>,
) -> Attempt<Written> {
    let default_name = format!("{}.ma", compiled.stem);
    let model = match output {
        Some(folder) if folder.is_dir() => folder.join(default_name),
        Some(path) => path.to_owned(),
        None => default_name.into(),
    };
    let stem = model.file_stem().unwrap_or_default().to_string_lossy();
    let files = write(&stem).ok_or(Failure::REPORTED)?;
    if files.len() > 1 && (model == Path::new("-") || model.starts_with("/dev/stdout")) {
        let message = "this model needs several files, so it cannot go to standard output";
        return Err(Failure::usage(message, "name a file with `-o`"));
    }
    let mut files: Written = files
        .into_iter()
        .map(|file| (model.with_file_name(file.name), file.text))
        .collect();
    files[0].0 = model;
    Ok(files)
}

#[cfg(feature = "atlas")]
fn drawing(compiled: &Compiled, output: Option<&Path>) -> Attempt<Written> {
    let Some(city) = &compiled.city else {
        return Err(Failure::usage(
            "only a traffic plan can be drawn as SVG",
            "name its `.tsc` file",
        ));
    };
    let path = output.map_or_else(|| format!("{}.svg", compiled.stem).into(), Path::to_owned);
    Ok(vec![(path, devsc_atlas::Drawing(city).to_string())])
}
