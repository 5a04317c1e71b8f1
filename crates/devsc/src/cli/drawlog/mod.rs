//! The program `drawlog`: the frames of a cell space, from a log of CD++ or of devsc.

mod frame;
mod log;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use devsc_diagnostics::Context;
use devsc_ir::cells::CellSpace;
use devsc_ir::{ModelId, Module, Name, Time};

use crate::cli::execute;
use crate::cli::options::{SourceOptions, finite_instant, period};
use crate::compile::compile;
use crate::disk::OutputFile;
use crate::failure::{Attempt, Failure};
use crate::run::cdpp::{Digits, Format, Notation};
use crate::terminal::MessageFormat;
use frame::{Frame, Style};
use log::LogReader;

/// Draws a cell space as a log has it. A value may touch its flag, as in -mlife.ma.
#[derive(Parser)]
#[command(name = "drawlog", version, args_override_self = true)]
struct Drawlog {
    /// The model.
    #[arg(short, value_name = "FILE")]
    model: PathBuf,
    /// The cell space; it can be left out if there is only one.
    #[arg(short = 'c', value_name = "NAME")]
    space: Option<String>,
    /// The log, in either format, or the index of one [default: standard input].
    #[arg(short, value_name = "FILE")]
    log: Option<PathBuf>,
    /// The time of the first frame.
    #[arg(short = 't', value_name = "TIME", value_parser = finite_instant, default_value = "0")]
    start: Time,
    /// Draw a frame this often, and not at each change.
    #[arg(short, value_name = "TIME", value_parser = period)]
    interval: Option<Time>,
    /// The width of a cell.
    #[arg(short, value_name = "N", default_value_t = Digits::default().width)]
    width: u8,
    /// The number of decimals.
    #[arg(short, value_name = "N", default_value_t = Digits::default().precision)]
    precision: u8,
    /// Leave zeros blank.
    #[arg(short = '0')]
    hides_zeros: bool,
    /// Print only the values of this plane, counted from 1.
    #[arg(short = 'f', value_name = "PLANE")]
    plane: Option<u32>,
    /// The neighbour port to draw.
    #[arg(short = 'n', value_name = "PORT", default_value = "out")]
    port: String,
}

pub fn main() -> ExitCode {
    let flags = Drawlog::parse();
    execute(MessageFormat::default(), move |context, terminal| {
        let source = SourceOptions {
            files: vec![flags.model.clone()],
            lang: Some("ma".to_owned()),
            top: flags.space.clone(),
            ..SourceOptions::default()
        };
        let (name, space) = read_space(context, source, flags.space.as_deref())?;
        terminal.show_new(context);
        let mut out = OutputFile::create(Path::new("-"), &context.sources)?;
        flags.draw(&name, &space, &mut out)?;
        out.finish()
    })
}

/// A space that is named is read alone, so that its model may have classes that devsc lacks.
fn read_space(
    context: &mut Context<'_>,
    source: SourceOptions,
    name: Option<&str>,
) -> Attempt<(Name, CellSpace)> {
    let compiled = compile(context, &source)?;
    let mut found = Vec::new();
    collect_spaces(
        &compiled.module,
        name.unwrap_or("top"),
        compiled.top,
        &mut found,
    );
    match &found[..] {
        [(name, space)] => Ok((name.clone(), (*space).clone())),
        [] => Err(Failure::usage(
            "there is no cell space to draw",
            "name one with -c",
        )),
        _ => {
            let names: Vec<&Name> = found.iter().map(|(name, _)| name).collect();
            Err(Failure::unknown_name(
                "name one cell space with -c",
                "",
                &names,
            ))
        }
    }
}

fn collect_spaces<'m>(
    module: &'m Module,
    name: &str,
    model: ModelId,
    found: &mut Vec<(Name, &'m CellSpace)>,
) {
    found.extend(module[model].as_cells().map(|space| (name.into(), space)));
    for component in module[model]
        .as_coupled()
        .into_iter()
        .flat_map(|coupled| &coupled.components)
    {
        collect_spaces(module, &component.name, component.model, found);
    }
}

impl Drawlog {
    fn draw(&self, name: &str, space: &CellSpace, out: &mut OutputFile) -> Attempt {
        let style = self.style(space)?;
        let mut log = LogReader::open(
            self.log.as_deref(),
            name,
            &self.logged_port(space)?,
            &space.shape,
        )?;
        let mut frame = Frame::new(space);
        let mut due = self.start;
        let mut change = log.next_change()?;
        loop {
            while let Some(next) = change.take_if(|next| next.time <= due) {
                frame.set(next.cell, next.value);
                change = log.next_change()?;
            }
            // Classic CD++ names the line after the last that it has read, and 4.1 counts none.
            let line = if log.format == Format::Classic {
                log.line_number + 1
            } else {
                1
            };
            let time = Notation {
                format: log.format,
                digits: style.digits,
            }
            .time(due);
            out.write_with(|out| {
                frame.draw(out, &format!("Line : {line} - Time: {time}"), &style)
            })?;
            due = match (&change, self.interval) {
                (None, _) => return Ok(()),
                (Some(_), Some(interval)) => due + interval,
                (Some(next), None) => next.time,
            };
        }
    }

    fn style(&self, space: &CellSpace) -> Attempt<Style> {
        let planes = space.shape.0.get(2).copied().unwrap_or(1);
        if self
            .plane
            .is_some_and(|plane| !(1..=planes).contains(&plane) || space.shape.0.len() > 3)
        {
            let help = format!("-f takes 1 to {planes}, in a space with two or three axes");
            return Err(Failure::usage("there is no such plane", help));
        }
        Ok(Style {
            digits: Digits {
                width: self.width,
                precision: self.precision,
            },
            hides_zeros: self.hides_zeros,
            only_plane: self.plane.map(|plane| plane - 1),
        })
    }

    fn logged_port(&self, space: &CellSpace) -> Attempt<String> {
        let planes = &space.rules.planes.raw;
        match planes
            .iter()
            .position(|plane| plane.eq_ignore_ascii_case(&self.port))
        {
            Some(0) => Ok(self.port.clone()),
            Some(_) => Ok(format!("out_{}", self.port)),
            None => Err(Failure::unknown_name(
                format_args!("there is no neighbour port `{}`", self.port),
                &self.port,
                planes,
            )),
        }
    }
}
