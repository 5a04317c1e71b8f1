//! What `build` can write.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use devsc_diagnostics::Context;
use devsc_simulation::{Settings, Simulation};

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
    /// A finite model as XML, with its initialisation file.
    Xml,
    /// The flattened couplings as XML.
    XmlMap,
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
        Emit::Ma => model_files(compiled, output, "ma", |stem| {
            Some(devsc_ma::write(context, &compiled.module, compiled.top, stem)?.files)
        })?,
        #[cfg(feature = "cdpp")]
        Emit::Cpp => model_files(compiled, output, "ma", |stem| {
            devsc_cpp::write(context, &compiled.module, compiled.top, stem)
        })?,
        Emit::Netlist => single(devsc_circuit_writer::list_netlist(
            &compiled.module,
            compiled.top,
        )),
        #[cfg(feature = "equations")]
        Emit::BondGraph => single(crate::circuits::draw(context, compiled)?),
        Emit::Xml => xml_files(context, compiled, output)?,
        Emit::XmlMap => single(xml_map(context, compiled)?),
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

pub fn graph(compiled: &Compiled) -> String {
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

fn xml_files(
    context: &Context<'_>,
    compiled: &Compiled,
    output: Option<&Path>,
) -> Attempt<Written> {
    let written = devsc_xml_writer::write(&compiled.module, compiled.top, &context.limits)?;
    model_files(compiled, output, "xml", |stem| {
        let file = |name: String, text: String| devsc_ma::File { name, text };
        Some(vec![
            file(format!("{stem}.xml"), written.model),
            file(format!("{stem}_init.xml"), written.initialization),
        ])
    })
}

fn xml_map(context: &Context<'_>, compiled: &Compiled) -> Attempt<String> {
    let mut settings = Settings::default();
    settings.options.limits = context.limits.clone();
    let simulation = Simulation::new(Arc::clone(&compiled.module), compiled.top, &settings)?;
    Ok(crate::run::tree::flat_map(&simulation))
}

/// A model's file, which `write` gives first, and its side files in the same folder.
fn model_files(
    compiled: &Compiled,
    output: Option<&Path>,
    extension: &str,
    write: impl FnOnce(&str) -> Option<Vec<devsc_ma::File>>,
) -> Attempt<Written> {
    let default_name = format!("{}.{extension}", compiled.stem);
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
