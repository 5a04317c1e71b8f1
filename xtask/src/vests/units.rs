//! What the words of a test tell about it.
//!
//! The Ashenden files expect a library that holds the units of all the others, where many have the same
//! name. Each test is given the units that it refers to, and of namesakes the one that suits it best.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;

pub struct Source {
    path: PathBuf,
    units: Vec<Unit>,
}

/// A design unit with its context clause.
#[derive(Default)]
struct Unit {
    text: String,
    /// In lower case, without comments.
    words: Vec<String>,
    heading: Option<Heading>,
}

#[derive(PartialEq, Eq)]
enum Heading {
    /// An entity or a configuration.
    Runnable(String),
    Package(String),
    /// An architecture or a package body, with the name of its primary unit.
    Secondary(String),
}

/// The position of a file, and of a unit in it.
type Place = (usize, usize);

fn words(line: &str) -> Vec<String> {
    let code = line.split("--").next().unwrap_or_default().to_lowercase();
    let words = code.split(|it: char| !it.is_alphanumeric() && !"_.".contains(it));
    words
        .filter(|it| !it.is_empty())
        .map(str::to_owned)
        .collect()
}

fn heading(words: &[String]) -> Option<Heading> {
    Some(
        match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["architecture", _, "of", name, ..] | ["package", "body", name, ..] => {
                Heading::Secondary(name.to_owned())
            }
            ["entity", name, "is", ..] | ["configuration", name, "of", ..] => {
                Heading::Runnable(name.to_owned())
            }
            ["package", name, "is", ..] => Heading::Package(name.to_owned()),
            _ => return None,
        },
    )
}

impl Unit {
    fn declares(&self, wanted: &str) -> bool {
        matches!(&self.heading, Some(Heading::Runnable(name) | Heading::Package(name)) if name == wanted)
    }

    fn references(&self) -> BTreeSet<&str> {
        let named =
            self.words
                .windows(3)
                .filter_map(|it| match [it[0].as_str(), &it[1], &it[2]] {
                    ["of" | "body", name, "is"]
                    | ["component", name, "is" | "generic" | "port"] => Some(name),
                    _ => None,
                });
        let is_own = |word: &&String| !word.starts_with("ieee") && !word.starts_with("std.");
        named
            .chain(
                self.words
                    .iter()
                    .filter(is_own)
                    .filter_map(|word| word.split('.').nth(1)),
            )
            .collect()
    }
}

impl Source {
    pub fn read(path: &Path) -> Result<Source> {
        let (mut units, mut context) = (vec![Unit::default()], Unit::default());
        for line in String::from_utf8_lossy(&std::fs::read(path)?).lines() {
            let words = words(line);
            let is_context = words
                .first()
                .is_none_or(|first| first == "library" || first == "use");
            context.heading = heading(&words);
            context.text.extend([line, "\n"]);
            context.words.extend(words);
            match units.last_mut() {
                _ if context.heading.is_some() => units.push(std::mem::take(&mut context)),
                Some(unit) if !is_context => {
                    unit.text += &std::mem::take(&mut context.text);
                    unit.words.append(&mut context.words);
                }
                _ => {}
            }
        }
        Ok(Source {
            path: path.to_owned(),
            units,
        })
    }

    fn words(&self) -> impl Iterator<Item = &String> {
        self.units.iter().flat_map(|unit| &unit.words)
    }

    /// The last entity or configuration that is named as Billowitch names his, or else the last of all.
    pub fn top(&self) -> Option<&str> {
        let names = self
            .units
            .iter()
            .rev()
            .filter_map(|unit| match &unit.heading {
                Some(Heading::Runnable(name)) => Some(name.as_str()),
                _ => None,
            });
        let is_marked = |name: &&str| {
            name.starts_with('c') && ["ent", "entw", "cfg"].iter().any(|end| name.ends_with(end))
        };
        names
            .clone()
            .find(is_marked)
            .or_else(|| names.clone().next())
    }

    pub fn is_analog(&self) -> bool {
        self.words()
            .any(|word| word == "terminal" || word == "quantity")
    }

    /// The longest time literal, in seconds.
    pub fn longest_time(&self) -> Option<f64> {
        const UNITS: [(&str, f64); 4] = [("ns", 1e-9), ("us", 1e-6), ("ms", 1e-3), ("sec", 1.0)];
        let seconds = |text: &str| {
            UNITS
                .iter()
                .find_map(|(unit, size)| Some(text.strip_suffix(unit)?.parse::<f64>().ok()? * size))
        };
        let pairs = self.words().zip(self.words().skip(1));
        let literals = pairs.filter_map(|(first, next)| {
            seconds(first).or_else(|| seconds(&format!("{first}{next}")))
        });
        literals.filter(|&it| it > 0.0).reduce(f64::max)
    }
}

/// The unit of this name whose words the user has most of; among equals, the nearest.
fn best_namesake(sources: &[Source], (file, user): Place, name: &str) -> Option<Place> {
    let places = sources
        .iter()
        .enumerate()
        .flat_map(|(at, source)| (0..source.units.len()).map(move |unit| (at, unit)));
    let own: BTreeSet<&String> = sources[file].units[user].words.iter().collect();
    places
        .filter(|it| sources[it.0].units[it.1].declares(name))
        .max_by_key(|&(at, unit)| {
            let bodies = sources[at].units[unit + 1..]
                .iter()
                .take_while(|it| matches!(it.heading, Some(Heading::Secondary(_))));
            let architectures = bodies
                .flat_map(|it| it.words.windows(2))
                .filter(|it| it[0] == "architecture")
                .map(|it| &it[1]);
            let shared = sources[at].units[unit]
                .words
                .iter()
                .collect::<BTreeSet<_>>()
                .intersection(&own)
                .count()
                + 3 * architectures
                    .collect::<BTreeSet<_>>()
                    .intersection(&own)
                    .count();
            let is_beside = sources[at].path.parent() == sources[file].path.parent();
            (
                at == file,
                shared + 2 * usize::from(is_beside),
                std::cmp::Reverse(at.abs_diff(file)),
            )
        })
}

/// The text of the units from other files that a test needs.
pub fn library_for(sources: &[Source], test: usize) -> String {
    let unit = |(file, unit): Place| &sources[file].units[unit];
    let mut waiting: Vec<Place> = (0..sources[test].units.len())
        .map(|unit| (test, unit))
        .collect();
    let (mut needed, mut known) = (BTreeSet::new(), BTreeSet::new());
    while let Some(user) = waiting.pop() {
        for name in unit(user).references() {
            if sources[test].units.iter().any(|it| it.declares(name)) || !known.insert(name) {
                continue;
            }
            let Some(primary) = best_namesake(sources, user, name) else {
                continue;
            };
            let later = (primary.0..=test.max(primary.0))
                .flat_map(|file| (0..sources[file].units.len()).map(move |unit| (file, unit)));
            let later = later
                .filter(|&it| it > primary && it.0 != test)
                .take_while(|&it| !unit(it).declares(name));
            let secondaries =
                later.filter(|&it| unit(it).heading == Some(Heading::Secondary(name.to_owned())));
            waiting.extend(
                [primary]
                    .into_iter()
                    .chain(secondaries)
                    .filter(|&it| needed.insert(it)),
            );
        }
    }
    needed
        .into_iter()
        .map(|it| unit(it).text.as_str())
        .collect()
}
