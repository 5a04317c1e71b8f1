//! The programs. This module is public only so that their `main` functions can reach it.

#[cfg(feature = "atlas")]
pub mod atlasc;
#[cfg(feature = "cdpp")]
pub mod cdpp;
#[cfg(feature = "cdpp")]
pub mod drawlog;
mod example;
mod explain;
pub(crate) mod options;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use devsc_diagnostics::Context;

use crate::compile::compile;
use crate::disk::Disk;
use crate::emit::emit;
use crate::failure::{Attempt, Failure};
use crate::run::run;
use crate::run::sweep::{SweepOptions, sweep};
use crate::terminal::{MessageFormat, Terminal};
use options::{BuildOptions, RunOptions, SourceOptions};

/// Compilers recurse as deep as the nesting limit allows. Pages that are not used cost nothing.
const STACK_SIZE: usize = 256 << 20;

/// Compiles simulation models to DEVS, and runs them.
#[derive(Parser)]
#[command(name = "devsc", version)]
struct Devsc {
    #[command(subcommand)]
    command: Command,
    /// How problems are shown.
    #[arg(
        long,
        global = true,
        value_enum,
        default_value_t,
        value_name = "FORMAT"
    )]
    message_format: MessageFormat,
}

#[derive(Subcommand)]
enum Command {
    /// Compile a model and write it out.
    Build(Box<Build>),
    /// Compile a model and simulate it.
    Run(Box<Run>),
    /// Report a model's problems, and write nothing.
    Check(Box<SourceOptions>),
    /// Search the states of a model, and decide its properties.
    #[cfg(any(feature = "petri", feature = "uppaal"))]
    Verify(Box<crate::verify::VerifyOptions>),
    /// Run a model many times, over its parameters and seeds.
    Sweep(Box<SweepOptions>),
    /// Explain a diagnostic code, or list them all.
    Explain { code: Option<String> },
    /// Write an example into the current folder, or list them all.
    Example { name: Option<String> },
}

#[derive(clap::Args)]
struct Build {
    #[command(flatten)]
    source: SourceOptions,
    #[command(flatten)]
    build: BuildOptions,
}

#[derive(clap::Args)]
struct Run {
    #[command(flatten)]
    source: SourceOptions,
    #[command(flatten)]
    run: RunOptions,
}

/// The command line of a compiler for one language.
#[derive(Parser)]
#[command(version)]
struct Driver {
    #[command(flatten)]
    source: SourceOptions,
    #[command(flatten)]
    build: BuildOptions,
    /// Also simulate the model.
    #[arg(long = "run")]
    also_run: bool,
    /// How problems are shown.
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
    #[command(flatten)]
    run: RunOptions,
}

/// The program `devsc`.
pub fn main() -> ExitCode {
    let Devsc {
        command,
        message_format,
    } = Devsc::parse();
    execute(message_format, move |context, terminal| match command {
        Command::Build(options) => build(context, terminal, &options.source, &options.build, None),
        Command::Run(options) => {
            let compiled = compile(context, &options.source)?;
            run(context, terminal, &compiled, &options.run)
        }
        Command::Check(source) => check(context, terminal, &source),
        #[cfg(any(feature = "petri", feature = "uppaal"))]
        Command::Verify(options) => crate::verify::verify(context, terminal, &options),
        Command::Sweep(options) => sweep(context, terminal, &options),
        Command::Explain { code } => explain::explain(terminal, code.as_deref()),
        Command::Example { name } => example::example(terminal, name.as_deref()),
    })
}

/// A program such as `atlasc`: `devsc build` for one language, with `--run`.
pub fn driver(program: &'static str, language: &str, about: &'static str) -> ExitCode {
    let command = Driver::command().name(program).about(about);
    let matches = command
        .mut_group("RunOptions", |group| group.requires("also_run"))
        .get_matches();
    let mut options = Driver::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    options
        .source
        .lang
        .get_or_insert_with(|| language.to_owned());
    execute(options.message_format, move |context, terminal| {
        build(
            context,
            terminal,
            &options.source,
            &options.build,
            options.also_run.then_some(&options.run),
        )
    })
}

fn build(
    context: &mut Context<'_>,
    terminal: &mut Terminal,
    source: &SourceOptions,
    options: &BuildOptions,
    then_run: Option<&RunOptions>,
) -> Attempt {
    let compiled = compile(context, source)?;
    // A drawing helps to find what is wrong, so it needs no circuit that can be solved.
    #[cfg(feature = "equations")]
    if !options.emit.only_describes() {
        crate::circuits::check(context, &compiled)?;
    }
    terminal.show_new(context);
    emit(
        context,
        &compiled,
        options.emit,
        options.output.as_deref(),
        terminal,
    )?;
    then_run.map_or(Ok(()), |options| run(context, terminal, &compiled, options))
}

fn check(context: &mut Context<'_>, terminal: &mut Terminal, source: &SourceOptions) -> Attempt {
    let compiled = compile(context, source)?;
    #[cfg(feature = "cells")]
    (context.diagnostics).extend(devsc_cell_passes::check_rules(&compiled.module));
    #[cfg(feature = "equations")]
    crate::circuits::check(context, &compiled)?;
    terminal.show_new(context);
    if context.diagnostics.has_errors() {
        return Err(Failure::REPORTED);
    }
    let warnings = match context.diagnostics.as_slice().len() {
        0 => String::new(),
        1 => ", 1 warning".to_owned(),
        count => format!(", {count} warnings"),
    };
    terminal.say(format_args!("{}: no errors{warnings}", compiled.stem))
}

/// Runs a command on a large stack, shows its problems, and gives its exit status.
pub(crate) fn execute(
    format: MessageFormat,
    command: impl FnOnce(&mut Context<'_>, &mut Terminal) -> Attempt + Send + 'static,
) -> ExitCode {
    let work = move || {
        let (mut context, mut terminal) = (Context::new(&Disk), Terminal::new(format));
        let outcome = command(&mut context, &mut terminal);
        terminal.show_new(&context);
        let Err(failure) = outcome else {
            return ExitCode::SUCCESS;
        };
        terminal.show_failure(&failure, &context.sources);
        failure.exit_status().into()
    };
    on_large_stack(work).unwrap_or_else(|cause| {
        Terminal::new(format).remark(format_args!("error: cannot start a thread: {cause}"));
        ExitCode::FAILURE
    })
}

pub(crate) fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new()
            .stack_size(STACK_SIZE)
            .spawn_scoped(scope, work)?;
        Ok(worker
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
