//! The untimed search of a Petri net, in the net's own names.

use devsc_diagnostics::{Context, FileId};
use devsc_petri::Net;
use devsc_untimed::{self as checker, Ending, Progress, Report};
use serde_json::{Map, Value, json};

use super::{Findings, Query, SEARCH_MEMORY, Spinner, VerifyOptions, most_bytes};
use crate::failure::{Attempt, Failure};
use crate::language::petri;
use crate::terminal::Terminal;

/// People are shown no more items of a list. JSON has them all.
const MOST_LISTED: usize = 60;

pub(super) fn findings(
    context: &mut Context<'_>,
    terminal: &mut Terminal,
    options: &VerifyOptions,
    files: &[FileId],
) -> Attempt<Findings> {
    if !options.queries.is_empty() {
        return Err(Failure::usage(
            "a Petri net takes no `--query`",
            "without it, the net is searched for deadlocks and unbounded places",
        ));
    }
    let net = petri::read(context, files, &options.source)?;
    if !options.untimed && !net.runs_freely() {
        let message = "this net has delays, priorities or ports, which the search leaves out";
        return Err(Failure::usage(
            message,
            "add `--untimed` to search without them",
        ));
    }
    context.diagnostics.extend(net.not_covered());
    terminal.show_new(context);
    Ok(search(&net, most_bytes(context), &mut Spinner::start()))
}

fn search(net: &Net, most_bytes: u64, spinner: &mut Spinner) -> Findings {
    let report = checker::explore(&skeleton(net), most_bytes, &mut |progress| {
        let Progress {
            states,
            depth,
            bytes,
            ..
        } = progress;
        spinner.show(|| format!("{states} states, depth {depth}, {} MB", bytes >> 20));
    });
    let found = Found { net, report };
    Findings {
        queries: vec![
            Query::new("bounded", found.is_bounded()),
            Query::new("A[] not deadlock", found.can_deadlock().map(|can| !can)),
        ],
        facts: found.facts(),
        lines: found.lines(),
    }
}

/// A capacity inhibits the transitions that would exceed it.
fn skeleton(net: &Net) -> checker::Net {
    let link = |(&place, link): (&devsc_petri::PlaceId, &devsc_petri::Link)| {
        let capacity = net.places[place].capacity.filter(|_| link.gain() > 0);
        let too_full = capacity.map(|capacity| (capacity - link.gain() + 1).max(0));
        checker::Link {
            place: place.index().into(),
            at_least: link.need().unsigned_abs(),
            fewer_than: link
                .inhibit
                .into_iter()
                .chain(too_full)
                .min()
                .map(i64::unsigned_abs),
            change: link.gain(),
        }
    };
    checker::Net {
        initial: net
            .places
            .iter()
            .map(|place| net.tokens_in(place).unsigned_abs())
            .collect(),
        transitions: net
            .transitions
            .iter()
            .map(|it| it.links.iter().map(link).collect())
            .collect(),
    }
}

struct Found<'a> {
    net: &'a Net,
    report: Report,
}

impl Found<'_> {
    fn is_bounded(&self) -> Option<bool> {
        match self.report.ending {
            Ending::Complete => Some(true),
            Ending::Unbounded(_) => Some(false),
            Ending::OutOfMemory | Ending::Overflow(_) => None,
        }
    }

    fn can_deadlock(&self) -> Option<bool> {
        let has_found = self.report.deadlocks > 0;
        (has_found || self.report.ending == Ending::Complete).then_some(has_found)
    }

    fn facts(&self) -> Map<String, Value> {
        let (report, progress) = (&self.report, self.report.progress);
        let mut facts = vec![
            ("places", json!(self.net.places.len())),
            ("transitions", json!(self.net.transitions.len())),
            ("bounded", json!(self.is_bounded())),
            ("deadlock", json!(self.can_deadlock())),
        ];
        let stopped = |reason: &str| json!({ "reason": reason, "states": progress.states, "depth": progress.depth });
        match &report.ending {
            Ending::Complete => facts.extend([
                ("states", json!(progress.states)),
                ("edges", json!(progress.edges)),
                ("max_tokens_in_place", json!(self.largest_bound())),
                ("bounds", self.counts(&report.bounds.raw).collect()),
                (
                    "dead_transitions",
                    json!(self.transitions(&report.never_fired)),
                ),
                ("deadlock_states", json!(report.deadlocks)),
            ]),
            Ending::Unbounded(pump) => facts.extend([
                ("growing_places", json!(self.places(&pump.growing))),
                ("growth_prefix", json!(self.transitions(&pump.prefix))),
                ("growth_cycle", json!(self.transitions(&pump.cycle))),
            ]),
            Ending::OutOfMemory => facts.push(("stopped", stopped("memory"))),
            Ending::Overflow(_) => facts.push(("stopped", stopped("overflow"))),
        }
        if let Some(deadlock) = &report.nearest_deadlock {
            facts.push((
                "deadlock_sequence",
                json!(self.transitions(&deadlock.firings)),
            ));
            facts.push((
                "deadlock_marking",
                self.counts(&deadlock.marking.raw)
                    .filter(|(_, count)| *count > 0)
                    .collect(),
            ));
        }
        facts
            .into_iter()
            .map(|(name, fact)| (name.to_owned(), fact))
            .collect()
    }

    fn lines(&self) -> Vec<String> {
        let (net, report) = (self.net, &self.report);
        let Progress {
            states,
            edges,
            depth,
            ..
        } = report.progress;
        let so_far =
            format!("{states} states, which include all within {depth} firings of the start");
        let mut rows = match &report.ending {
            Ending::Complete => vec![
                ("states", states.to_string()),
                ("edges", edges.to_string()),
                ("largest count", self.largest_bound().to_string()),
                (
                    "bounds",
                    listed(self.counts(&report.bounds.raw).map(equation)),
                ),
                (
                    "dead transitions",
                    listed(self.transitions(&report.never_fired)),
                ),
                ("deadlock states", report.deadlocks.to_string()),
            ],
            Ending::Unbounded(pump) => vec![
                ("growing places", listed(self.places(&pump.growing))),
                ("first fire", listed(self.transitions(&pump.prefix))),
                ("then repeat", listed(self.transitions(&pump.cycle))),
            ],
            Ending::OutOfMemory => vec![
                (
                    "stopped",
                    format!(
                        "at the memory limit; `--limit {}=MEGABYTES` raises it",
                        SEARCH_MEMORY.name
                    ),
                ),
                ("seen", so_far),
            ],
            Ending::Overflow(place) => vec![
                (
                    "stopped",
                    format!(
                        "`{}` would hold more tokens than 63 bits can count",
                        net.places[place.index()].name
                    ),
                ),
                ("seen", so_far),
            ],
        };
        if let Some(deadlock) = &report.nearest_deadlock {
            let marked = self
                .counts(&deadlock.marking.raw)
                .filter(|(_, count)| *count > 0);
            rows.push(("nearest deadlock", listed(marked.map(equation))));
            rows.push(("reached by", listed(self.transitions(&deadlock.firings))));
        }
        let sizes = [
            ("places", net.places.len().to_string()),
            ("transitions", net.transitions.len().to_string()),
        ];
        let rows = sizes.into_iter().chain(rows);
        let title = net.name.to_string();
        std::iter::once(title)
            .chain(rows.map(|(name, text)| format!("  {name:18}{text}")))
            .collect()
    }

    fn largest_bound(&self) -> u64 {
        self.report.bounds.iter().copied().max().unwrap_or_default()
    }

    fn counts(&self, by_place: &[u64]) -> impl Iterator<Item = (&str, u64)> {
        self.net
            .places
            .iter()
            .map(|place| place.name.as_str())
            .zip(by_place.iter().copied())
    }

    fn places(&self, ids: &[checker::PlaceId]) -> Vec<&str> {
        ids.iter()
            .map(|id| self.net.places[id.index()].name.as_str())
            .collect()
    }

    fn transitions(&self, ids: &[checker::TransitionId]) -> Vec<&str> {
        ids.iter()
            .map(|id| self.net.transitions[id.index()].name.as_str())
            .collect()
    }
}

fn equation((place, count): (&str, u64)) -> String {
    format!("{place} = {count}")
}

fn listed(items: impl IntoIterator<Item = impl Into<String>>) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(MOST_LISTED).map(Into::into).collect();
    match items.count() {
        _ if shown.is_empty() => "none".to_owned(),
        0 => shown.join(", "),
        more => format!("{} and {more} more; `--json` lists all", shown.join(", ")),
    }
}
