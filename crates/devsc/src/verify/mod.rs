//! `devsc verify`: deciding properties of a model by searching its states.
//!
//! A checker gives [`Findings`]. This module chooses the checker, and shows what it has found.

#[cfg(feature = "uppaal")]
mod timed;
#[cfg(feature = "petri")]
mod untimed;

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use devsc_diagnostics::{Context, Limit};
use indicatif::{ProgressBar, ProgressFinish};
use serde_json::{Map, Value, json};

use crate::cli::options::SourceOptions;
use crate::compile::{language_of, open};
use crate::failure::{Attempt, Failure};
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
    /// A property of a UPPAAL model, such as "A[] not deadlock", to decide instead of its own.
    #[arg(long = "query", value_name = "QUERY")]
    queries: Vec<String>,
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
    /// What `--json` prints beside the verdict.
    facts: Map<String, Value>,
    /// The same for people.
    lines: Vec<String>,
}

impl Query {
    fn new(text: &str, verdict: Option<bool>) -> Query {
        Query {
            text: text.to_owned(),
            verdict,
            facts: Map::new(),
            lines: Vec::new(),
        }
    }
}

pub fn verify(
    context: &mut Context<'_>,
    terminal: &mut Terminal,
    options: &VerifyOptions,
) -> Attempt {
    let files = open(context, &options.source)?;
    let language = language_of(context, &options.source, &files)?;
    let findings = match language.name {
        #[cfg(feature = "petri")]
        "petri" => untimed::findings(context, terminal, options, &files)?,
        #[cfg(feature = "uppaal")]
        "uppaal" => timed::findings(context, terminal, options, &files)?,
        other => {
            return Err(Failure::usage(
                format!(
                    "only a Petri net or a UPPAAL model can be verified, and this is `{other}`"
                ),
                "`devsc check` reports the problems of any model",
            ));
        }
    };
    let shown = show(findings, options, terminal);
    if context.diagnostics.has_errors() {
        return Err(Failure::REPORTED);
    }
    shown
}

fn most_bytes(context: &Context<'_>) -> u64 {
    context.limits.get(SEARCH_MEMORY).saturating_mul(1 << 20)
}

fn show(findings: Findings, options: &VerifyOptions, terminal: &Terminal) -> Attempt {
    let Findings {
        queries,
        facts,
        lines,
    } = findings;
    if options.json {
        let listed = queries.iter().map(|query| {
            let mut entry = Map::new();
            entry.insert("query".to_owned(), json!(query.text));
            entry.insert("verdict".to_owned(), json!(query.verdict));
            entry.extend(query.facts.clone());
            Value::Object(entry)
        });
        let all: Map<String, Value> = [("queries".to_owned(), listed.collect())]
            .into_iter()
            .chain(facts)
            .collect();
        terminal.say(format_args!("{:#}", Value::Object(all)))?;
    } else {
        terminal.say(format_args!("{}\n", lines.join("\n")))?;
        for Query {
            text,
            verdict,
            lines,
            ..
        } in &queries
        {
            let verdict =
                verdict.map_or(
                    "no verdict",
                    |holds| if holds { "holds" } else { "does not hold" },
                );
            terminal.say(format_args!("{text}: {verdict}"))?;
            for line in lines {
                terminal.say(format_args!("    {line}"))?;
            }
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
