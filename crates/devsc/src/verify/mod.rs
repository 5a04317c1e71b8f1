//! `devsc verify`: deciding properties of a model by searching its states.
//!
//! A checker gives [`Findings`]. This module chooses the checker, and shows what it has found.

mod untimed;

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use devsc_diagnostics::{Context, Limit};
use indicatif::{ProgressBar, ProgressFinish};
use serde_json::{Map, Value, json};

use crate::cli::options::SourceOptions;
use crate::compile::{language_of, open};
use crate::failure::{Attempt, Failure};
use crate::language::petri;
use crate::terminal::Terminal;

pub const SEARCH_MEMORY: &Limit = &Limit {
    name: "search-memory",
    counts: "megabytes for the states of a search",
    default: 4096,
};

/// A search that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(700);

#[derive(clap::Args, Clone, Debug)]
pub struct VerifyOptions {
    #[command(flatten)]
    source: SourceOptions,
    /// Search the markings of a Petri net with its delays and priorities left out.
    #[arg(long)]
    untimed: bool,
    /// Print the findings as one JSON object.
    #[arg(long)]
    json: bool,
}

struct Findings {
    queries: Vec<Query>,
    /// What `--json` prints beside the queries.
    facts: Map<String, Value>,
    /// The same for people.
    lines: Vec<String>,
}

struct Query {
    text: String,
    /// `None` if the search could not tell.
    verdict: Option<bool>,
}

pub fn verify(
    context: &mut Context<'_>,
    terminal: &mut Terminal,
    options: &VerifyOptions,
) -> Attempt {
    let files = open(context, &options.source)?;
    let language = language_of(context, &options.source, &files)?;
    if language.name != petri::PETRI.name {
        let message = format!(
            "only a Petri net can be verified, and this is `{}`",
            language.name
        );
        return Err(Failure::usage(
            message,
            "`devsc check` reports the problems of any model",
        ));
    }
    let net = petri::read(context, &files, &options.source)?;
    if !options.untimed && !net.runs_freely() {
        let message = "this net has delays, priorities or ports, which the search leaves out";
        return Err(Failure::usage(
            message,
            "add `--untimed` to search without them",
        ));
    }
    context.diagnostics.extend(net.not_covered());
    terminal.show_new(context);
    let most_bytes = context.limits.get(SEARCH_MEMORY).saturating_mul(1 << 20);
    let findings = untimed::search(&net, most_bytes, &mut Spinner::start());
    show(findings, options, terminal)
}

fn show(findings: Findings, options: &VerifyOptions, terminal: &Terminal) -> Attempt {
    let Findings {
        queries,
        facts,
        lines,
    } = findings;
    if options.json {
        let listed = queries
            .iter()
            .map(|it| json!({ "query": it.text, "verdict": it.verdict }));
        let all: Map<String, Value> = [("queries".to_owned(), listed.collect())]
            .into_iter()
            .chain(facts)
            .collect();
        terminal.say(format_args!("{:#}", Value::Object(all)))?;
    } else {
        terminal.say(format_args!("{}\n", lines.join("\n")))?;
        for Query { text, verdict } in &queries {
            let verdict =
                verdict.map_or(
                    "no verdict",
                    |holds| if holds { "holds" } else { "does not hold" },
                );
            terminal.say(format_args!("{text}: {verdict}"))?;
        }
    }
    let all_hold = queries.iter().all(|query| query.verdict == Some(true));
    all_hold.then_some(()).ok_or(Failure::Violated)
}

/// Shows on a terminal how far a long search has come.
struct Spinner {
    started: Instant,
    bar: Option<ProgressBar>,
}

impl Spinner {
    fn start() -> Spinner {
        Spinner {
            started: Instant::now(),
            bar: None,
        }
    }

    fn show(&mut self, message: impl FnOnce() -> String) {
        if self.bar.is_none()
            && self.started.elapsed() > QUIET_START
            && std::io::stderr().is_terminal()
        {
            self.bar = Some(ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear));
        }
        if let Some(bar) = &self.bar {
            bar.set_message(message());
            bar.tick();
        }
    }
}
