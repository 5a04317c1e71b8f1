//! JFLAP's `.jff`.

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};
use devsc_xml::{Document, Element};
use rustc_hash::FxHashMap;

use crate::machine::{Kind, Machine, Move, State, StateId};
use crate::{AMBIGUOUS, DUPLICATE, INVALID, UNKNOWN_NAME, UNSUPPORTED};

type Ids<'a> = FxHashMap<&'a str, StateId>;

pub fn read(
    context: &mut Context<'_>,
    file: FileId,
    text: &str,
    mut machine: Machine,
) -> Option<Machine> {
    let document = Document::parse(context, file, text)?;
    let root = context.accept(document.root_named("structure"))?;
    machine.kind = context.accept(kind(root))?;
    // Before version 6 the states stood directly in the root.
    let automaton = root.child("automaton").unwrap_or(root);
    let ids = context.accept(states(&mut machine, automaton))?;
    for element in automaton.children_named("transition") {
        let remark = transition(&mut machine, &ids, element);
        context.diagnostics.extend(remark.unwrap_or_else(Some));
    }
    Some(machine)
}

fn kind(root: Element<'_>) -> Result<Kind, Diagnostic> {
    let element = root.required_child("type")?;
    let what = match &*element.text() {
        "fa" => return Ok(Kind::Acceptor),
        "mealy" | "moore" => return Ok(Kind::Transducer),
        "pda" => "a pushdown automaton".to_owned(),
        "turing" | "turingbb" => "a Turing machine".to_owned(),
        other => format!("JFLAP's type `{other}`"),
    };
    let problem = Diagnostic::error(
        UNSUPPORTED,
        element.content_span(),
        format!("{what} is not supported"),
    );
    Err(problem.note("the types `fa`, `mealy` and `moore` are finite-state machines"))
}

fn states<'a>(machine: &mut Machine, automaton: Element<'a>) -> Result<Ids<'a>, Diagnostic> {
    let (mut ids, mut initial) = (Ids::default(), None);
    for element in automaton.children_named("state") {
        let id = element.required_attribute("id")?.trim();
        let name = element
            .attribute("name")
            .map_or_else(|| format!("q{id}"), str::to_owned);
        let state = State {
            answer: machine.answer(&text_of(element, "output")),
            is_accepting: machine.kind == Kind::Acceptor && element.child("final").is_some(),
            ..State::new(name, element.span())
        };
        let state = machine.states.push(state);
        let twice = |what: &str, first: StateId| {
            Diagnostic::error(DUPLICATE, element.span(), format!("two states {what}"))
                .also(machine.states[first].span, "the other one")
        };
        if let Some(first) = ids.insert(id, state) {
            return Err(twice("have one id", first));
        }
        if let Some(first) = element
            .child("initial")
            .and_then(|_| initial.replace(state))
        {
            return Err(twice("are initial", first));
        }
    }
    machine.initial = initial
        .ok_or_else(|| Diagnostic::error(INVALID, automaton.span(), "no state is initial"))?;
    Ok(ids)
}

/// Gives a warning if the label can be read in two ways.
fn transition(
    machine: &mut Machine,
    ids: &Ids<'_>,
    element: Element<'_>,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let state = |end: &str| {
        let end = element.required_child(end)?;
        let unknown = || format!("no state has the id `{}`", end.text());
        let found = ids.get(&*end.text()).copied();
        found.ok_or_else(|| Diagnostic::error(UNKNOWN_NAME, end.content_span(), unknown()))
    };
    let (from, to) = (state("from")?, state("to")?);
    let span = element.child("read").unwrap_or(element).content_span();
    let label = text_of(element, "read");
    if matches!(label.as_str(), "" | "λ" | "ε") {
        if machine.kind != Kind::Acceptor {
            return Err(Diagnostic::error(
                UNSUPPORTED,
                span,
                "only an acceptor can move without an event",
            ));
        }
        machine.states[from].free_moves.push(to);
        return Ok(None);
    }
    let next = Move {
        answer: machine.answer(&text_of(element, "transout")),
        ..Move::to(to, span)
    };
    let listed: Vec<String> = label
        .split(',')
        .map(|symbol| symbol.trim().to_owned())
        .collect();
    let is_list = listed.len() > 1 && !listed.contains(&String::new());
    let symbols = if is_list {
        listed
    } else {
        range(&label).unwrap_or_else(|| vec![label.clone()])
    };
    for symbol in &symbols {
        let trigger = machine.event(symbol);
        machine.states[from].transitions.push((trigger, next));
        if machine.kind == Kind::Acceptor && symbol.chars().nth(1).is_some() {
            spell_out(machine, symbol, (from, to), span);
        }
    }
    Ok(is_list.then(|| {
        Diagnostic::warning(
            AMBIGUOUS,
            span,
            format!("`{label}` is taken as a choice of symbols"),
        )
        .note("JFLAP itself reads it as one string, with its commas")
    }))
}

/// The symbols of a label such as `[0-9]`.
fn range(label: &str) -> Option<Vec<String>> {
    match *label.as_bytes() {
        [b'[', first, b'-', last, b']'] if first <= last => Some(
            (first..=last)
                .map(|symbol| char::from(symbol).to_string())
                .collect(),
        ),
        _ => None,
    }
}

/// JFLAP reads a longer label one character after another, so it gets a state after each.
fn spell_out(machine: &mut Machine, word: &str, (from, to): (StateId, StateId), span: Span) {
    let mut current = from;
    for (start, character) in word.char_indices() {
        let end = start + character.len_utf8();
        let next = if end == word.len() {
            to
        } else {
            let name = format!("{}+{}", machine.states[from].name, &word[..end]);
            machine.states.push(State::new(name, span))
        };
        let trigger = machine.event(&word[start..end]);
        machine.states[current]
            .transitions
            .push((trigger, Move::to(next, span)));
        current = next;
    }
}

fn text_of(element: Element<'_>, child: &str) -> String {
    element
        .child(child)
        .map(|child| child.text().into_owned())
        .unwrap_or_default()
}
