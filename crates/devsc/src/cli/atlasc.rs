//! The program `atlasc`: the driver for plans, and two commands of its own.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use devsc_diagnostics::Context;

use super::options::limit;
use crate::compile::load;
use crate::disk;
use crate::failure::{Attempt, Failure};
use crate::terminal::{MessageFormat, Terminal};

const ABOUT: &str = "Compiles an ATLAS traffic plan to Cell-DEVS.\n\n\
    `atlasc import MAP.osm` makes a plan from an OpenStreetMap extract.\n\
    `atlasc templates` prints the default rules, for `--templates`.";

#[derive(Parser)]
#[command(name = "atlasc")]
enum Command {
    /// Make a plan from an OpenStreetMap extract.
    Import {
        /// The extract, in XML.
        map: PathBuf,
        /// The plan to write; `-` is standard output [default: the map's name, with `.tsc`].
        #[arg(short, long, value_name = "PATH")]
        output: Option<PathBuf>,
        /// Change a limit; `devsc explain limit` lists them.
        #[arg(long = "limit", value_name = "NAME=N", value_parser = limit)]
        limits: Vec<(&'static devsc_diagnostics::Limit, u64)>,
    },
    /// Print the default rules.
    Templates,
}

pub fn main() -> ExitCode {
    let first = std::env::args_os().nth(1);
    if first.is_none_or(|word| Command::command().find_subcommand(word).is_none()) {
        return super::driver("atlasc", "atlas", ABOUT);
    }
    let command = Command::parse();
    super::execute(
        MessageFormat::default(),
        |context, terminal| match command {
            Command::Import {
                map,
                output,
                limits,
            } => {
                for (limit, value) in limits {
                    context.limits.set(limit, value);
                }
                import(context, terminal, &map, output)
            }
            Command::Templates => terminal.say(devsc_atlas::TEMPLATES.trim_end()),
        },
    )
}

fn import(
    context: &mut Context<'_>,
    terminal: &Terminal,
    map: &Path,
    output: Option<PathBuf>,
) -> Attempt {
    if map
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("pbf"))
    {
        let help = "`osmium cat map.osm.pbf -o map.osm` gives the XML form";
        return Err(Failure::Tool(miette::miette!(
            help = help,
            "a `.pbf` extract cannot be read"
        )));
    }
    let file = load(context, map)?;
    let import = devsc_atlas::osm::import(context, file).ok_or(Failure::REPORTED)?;
    let beside = || Path::new(map.file_name().unwrap_or_default()).with_extension("tsc");
    let path = output.unwrap_or_else(beside);
    disk::write_all(&[(path.clone(), import.plan)], &context.sources)?;
    if path == Path::new("-") {
        return Ok(());
    }
    terminal.say(format_args!(
        "wrote {}: {} segments, {} crossings\nassumed:\n{}",
        path.display(),
        import.segments,
        import.crossings,
        import.assumptions.to_string().trim_end()
    ))
}
