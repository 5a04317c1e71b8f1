//! The queries of a UPPAAL model, decided by the zone checker.

use devsc_diagnostics::{Context, FileId};
use devsc_timed::{Ending, Outcome, Trace};
use devsc_uppaal::QueryText;
use serde_json::{Map, json};

use super::{Findings, Query, SEARCH_MEMORY, Spinner, VerifyOptions, most_bytes};
use crate::compile::load;
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;

/// A query that is faulty gets an error and no verdict. The others are still decided.
pub(super) fn findings(
    context: &mut Context<'_>,
    terminal: &mut Terminal,
    options: &VerifyOptions,
    files: &[FileId],
) -> Attempt<Findings> {
    refuse_idle_options(options)?;
    let mut model = devsc_uppaal::read(context, files[0]).ok_or(Failure::REPORTED)?;
    let mut queries = Vec::new();
    for asked in asked(context, options, files, &model.queries)? {
        let mut spinner = Spinner::start();
        let mut progress = |zones| spinner.show(|| format!("{}: {zones} zones", asked.text));
        let outcome = model.query(&asked).and_then(|query| {
            devsc_timed::check(model.network(), &query, most_bytes(context), &mut progress)
        });
        drop(spinner);
        queries.push(match context.accept(outcome.map_err(|problem| *problem)) {
            Some(outcome) => answered(&asked.text, &outcome),
            None => Query::new(&asked.text, None),
        });
        terminal.show_new(context);
    }
    let (processes, clocks) = (
        model.network().processes.len(),
        model.network().clocks.len(),
    );
    Ok(Findings {
        queries,
        facts: Map::new(),
        lines: vec![format!("processes: {processes}, clocks: {clocks}")],
    })
}

fn refuse_idle_options(options: &VerifyOptions) -> Attempt {
    let given = [
        ("--untimed", options.untimed),
        ("--set", !options.source.settings.is_empty()),
        ("--top", options.source.top.is_some()),
    ];
    match given.into_iter().find(|(_, is_given)| *is_given) {
        Some((option, _)) => Err(Failure::usage(
            format_args!("a UPPAAL model takes no `{option}`"),
            "leave the option out",
        )),
        None => Ok(()),
    }
}

/// Those of the command line, or else the model's own, or else those in the `.q` file beside it.
fn asked(
    context: &mut Context<'_>,
    options: &VerifyOptions,
    files: &[FileId],
    own: &[QueryText],
) -> Attempt<Vec<QueryText>> {
    let mut query_files = files[1..].to_vec();
    let mut asked = Vec::new();
    if query_files.is_empty() && options.queries.is_empty() {
        asked.extend_from_slice(own);
        let beside = context.sources[files[0]].path().with_extension("q");
        if own.is_empty() && beside.is_file() {
            query_files.push(load(context, &beside)?);
        }
    }
    for file in query_files {
        asked.extend(devsc_uppaal::read_queries(context, file).ok_or(Failure::REPORTED)?);
    }
    for text in &options.queries {
        let file = context.sources.add("--query", text.as_str());
        asked.push(devsc_uppaal::read_query(context, file).ok_or(Failure::REPORTED)?);
    }
    if asked.is_empty() {
        let help = "name a `.q` file, or give a query such as `--query \"A[] not deadlock\"`";
        return Err(Failure::usage("there is no query to decide", help));
    }
    Ok(asked)
}

fn answered(text: &str, outcome: &Outcome) -> Query {
    let mut query = Query::new(text, outcome.verdict);
    query
        .facts
        .insert("zones".to_owned(), json!(outcome.zones_stored));
    if outcome.verdict.is_none() {
        let (zones, cure) = (outcome.zones_stored, SEARCH_MEMORY.cure());
        query
            .lines
            .push(format!("out of memory after {zones} zones; {cure}"));
    }
    if let Some(trace) = &outcome.trace {
        let numbered = (1..)
            .zip(&trace.steps)
            .map(|(number, step)| format!("{number}. {step}"));
        query.lines.extend(numbered.chain(ending(trace)));
        query.facts.insert("trace".to_owned(), json!(query.lines));
    }
    query
}

fn ending(trace: &Trace) -> Option<String> {
    Some(match trace.ending {
        Ending::Reached if trace.steps.is_empty() => "before any step".to_owned(),
        Ending::Reached => return None,
        Ending::Repeats(count) => {
            format!(
                "then back to step {}, for ever",
                trace.steps.len() - count + 1
            )
        }
        Ending::WaitsForever => "then time passes for ever".to_owned(),
        Ending::Deadlock => "then no step is possible".to_owned(),
    })
}
