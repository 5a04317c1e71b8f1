//! Choosing the class to compile.

use std::rc::Rc;

use devsc_diagnostics::{Diagnostic, FileId, Span};

use crate::lookup::{MemberId, Resolved, Tree};
use crate::problems::{Outcome, TOP};
use devsc_modelica_syntax::ast::{Identifier, Restriction};

/// A package tree is searched for its one model only if it has no more classes than this.
const MOST_SEARCHED: usize = 200;
const MOST_LISTED: usize = 12;

struct Candidate {
    member: MemberId,
    name: String,
    has_experiment: bool,
    is_nested: bool,
}

pub fn choose<'a>(
    tree: &mut Tree<'a, '_>,
    files: &[FileId],
    given: &[MemberId],
    wanted: Option<&str>,
) -> Outcome<(Identifier<'a>, Rc<Resolved<'a>>)> {
    let start = files
        .first()
        .map_or(Span::NONE, |&file| Span::new(file, 0..0));
    let place = given
        .first()
        .map_or(start, |&member| tree.members[member].span());
    let member = match wanted {
        Some(name) => named(tree, given, name, place)?,
        None => only_model(tree, given, place)?,
    };
    let class = tree.resolve(member, place)?;
    let (text, span) = (tree.members[member].name, tree.members[member].span());
    if !is_runnable(&class) {
        let is_partial = class.definition().is_some_and(|found| found.class.partial);
        let kind = format!(
            "{}{}",
            if is_partial { "partial " } else { "" },
            class.restriction
        );
        let message = format!("`{text}` is a {kind}, which cannot be simulated");
        return Err(tree.reporter.error(TOP, span, message));
    }
    Ok((Identifier { text, span }, class))
}

fn is_model(restriction: Restriction) -> bool {
    matches!(
        restriction,
        Restriction::Model | Restriction::Block | Restriction::Class
    )
}

fn is_runnable(class: &Resolved) -> bool {
    is_model(class.restriction) && class.definition().is_some_and(|found| !found.class.partial)
}

/// The name is a full one, or starts at or inside a class of the given files.
fn named(tree: &mut Tree, given: &[MemberId], name: &str, span: Span) -> Outcome<MemberId> {
    let parts: Vec<Identifier> = name
        .split('.')
        .map(|text| Identifier { text, span })
        .collect();
    let first = parts[0].text;
    let own = given
        .iter()
        .copied()
        .find(|&member| tree.members[member].name == first);
    let mut start = own.or_else(|| tree.top_level(first));
    let mut known: Vec<&str> = given
        .iter()
        .map(|&member| tree.members[member].name)
        .collect();
    for &member in given {
        if start.is_none() && tree.resolve(member, span)?.definition().is_some() {
            let inside = tree.interior(member, span)?;
            start = tree.member_named(inside, first);
            known.extend(
                tree.classes_of(inside)
                    .iter()
                    .map(|&class| tree.members[class].name),
            );
        }
    }
    let Some(start) = start else {
        let problem =
            Diagnostic::error(TOP, span, format!("there is no class `{first}` to compile"));
        return Err(tree.reporter.report(problem.suggest(first, known)));
    };
    tree.follow(start, &parts[1..])
}

/// The one model with an `experiment`, or else the last at the top of a file, or else the only one.
fn only_model(tree: &mut Tree, given: &[MemberId], span: Span) -> Outcome<MemberId> {
    let (mut candidates, is_complete) = candidates(tree, given, span)?;
    if candidates.iter().any(|candidate| !candidate.is_nested) {
        candidates.retain(|candidate| !candidate.is_nested);
    }
    let any_experiment = candidates.iter().any(|candidate| candidate.has_experiment);
    candidates.retain(|candidate| candidate.has_experiment == any_experiment);
    let problem = match &candidates[..] {
        [.., last] if !last.is_nested && !any_experiment => return Ok(last.member),
        [only] if is_complete || !only.is_nested => return Ok(only.member),
        [] if is_complete => Diagnostic::error(TOP, span, "there is no model to simulate here"),
        _ => {
            let listed = candidates.iter().take(MOST_LISTED);
            let problem = Diagnostic::error(TOP, span, "there are several models here");
            let problem = listed.fold(problem, |problem, model| problem.note(&model.name));
            problem.help("choose one with `--top NAME`")
        }
    };
    Err(tree.reporter.report(problem))
}

/// The models of the given classes and of their packages, and whether those are all.
fn candidates(tree: &mut Tree, given: &[MemberId], span: Span) -> Outcome<(Vec<Candidate>, bool)> {
    let mut queue = given.to_vec();
    let mut candidates = Vec::new();
    for position in 0..given.len() + MOST_SEARCHED {
        let Some(&member) = queue.get(position) else {
            return Ok((candidates, true));
        };
        let is_nested = position >= given.len();
        if is_nested && candidates.iter().any(|found: &Candidate| !found.is_nested) {
            break;
        }
        let keyword = tree.restriction_of(member, span)?;
        if !keyword.is_some_and(|keyword| is_model(keyword) || keyword == Restriction::Package) {
            continue;
        }
        let class = tree.resolve(member, span)?;
        let Some(definition) = class.definition() else {
            continue;
        };
        let name = tree.members[member].name;
        if is_runnable(&class) {
            candidates.push(Candidate {
                member,
                name: tree.full_name(name, tree.members[member].scope),
                has_experiment: tree
                    .class_annotation(definition.class, "experiment")
                    .is_some(),
                is_nested,
            });
        } else if class.restriction == Restriction::Package && definition.class.name.text == name {
            let inside = tree.interior(member, span)?;
            queue.extend(tree.classes_of(inside));
        }
    }
    Ok((candidates, false))
}
