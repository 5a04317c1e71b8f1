//! Transitions that contradict each other, and those that seem to be missing.

use devsc_diagnostics::{Context, Diagnostic};
use devsc_ir::IndexVec;
use rustc_hash::FxHashSet;

use crate::machine::{Kind, Machine, Move, State, StateId, Trigger};
use crate::{CONFLICT, MISSING_EVENT, TRANSITIONS, UNREACHABLE};

const MOST_LISTED: usize = 6;
/// How many patterns the search for an input without a row may try in one state.
const MOST_TRIES: u32 = 100_000;

/// Reports contradictions, and orders each state's transitions so that the first match is right.
pub fn settle_overlaps(context: &mut Context<'_>, machine: &mut Machine) -> Option<()> {
    let mut work = 0;
    for id in machine.states.indices() {
        let mut transitions = std::mem::take(&mut machine.states[id].transitions);
        if let Kind::Logic { .. } = machine.kind {
            transitions = merge_rows(context, machine, id, &transitions, &mut work)?;
        } else {
            transitions.sort_by_key(|(trigger, _)| (*trigger == Trigger::ANY, trigger.bits));
            transitions.dedup_by(|(trigger, second), (earlier, first)| {
                if trigger == earlier
                    && (first.target, first.answer) != (second.target, second.answer)
                {
                    context.report(conflict(machine, id, *trigger, first, second));
                }
                trigger == earlier
            });
        }
        machine.states[id].transitions = transitions;
    }
    Some(())
}

/// Where two rows overlap and one says what the other leaves open, a row that says both goes first.
fn merge_rows(
    context: &mut Context<'_>,
    machine: &mut Machine,
    state: StateId,
    rows: &[(Trigger, Move)],
    work: &mut u64,
) -> Option<Vec<(Trigger, Move)>> {
    let mut merged: Vec<(Trigger, Move)> = Vec::new();
    for &(trigger, next) in rows {
        for position in (0..merged.len()).rev() {
            let (earlier, first) = merged[position];
            let Some(common) = earlier.meet(trigger) else {
                continue;
            };
            match combine(machine, first, next) {
                None => context.report(conflict(machine, state, common, &first, &next)),
                Some(both) if (both.target, both.answer) == (first.target, first.answer) => {}
                Some(both) => merged.insert(position, (common, both)),
            }
        }
        merged.push((trigger, next));
        // Each row is compared with all before it, which costs far less than storing one.
        *work += merged.len() as u64;
        context.within(
            TRANSITIONS,
            (*work / 256).max(merged.len() as u64),
            next.span,
        )?;
    }
    Some(merged)
}

fn combine(machine: &mut Machine, first: Move, second: Move) -> Option<Move> {
    if first.target.zip(second.target).is_some_and(|(a, b)| a != b) {
        return None;
    }
    let [left, right] = [first, second].map(|row| machine.answer_text(row.answer).chars());
    let bits = left.zip(right).map(|pair| match pair {
        ('-', bit) | (bit, '-') => Some(bit),
        (a, b) => (a == b).then_some(a),
    });
    let bits: String = bits.collect::<Option<_>>()?;
    Some(Move {
        target: first.target.or(second.target),
        answer: machine.answer(&bits),
        span: second.span,
    })
}

fn conflict(
    machine: &Machine,
    state: StateId,
    on: Trigger,
    first: &Move,
    second: &Move,
) -> Diagnostic {
    let (state, on) = (&machine.states[state].name, machine.show(on));
    Diagnostic::error(
        CONFLICT,
        second.span,
        format!("`{state}` has two transitions on `{on}`"),
    )
    .also(first.span, "the other one")
}

pub fn warn_of_unreachable_states(context: &mut Context<'_>, machine: &Machine) {
    let mut is_reached: IndexVec<StateId, bool> = machine.states.iter().map(|_| false).collect();
    let mut pending = vec![machine.initial];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_reached[state], true) {
            pending.extend(machine.states[state].successors());
        }
    }
    let initial = &machine.states[machine.initial].name;
    for (_, state) in machine
        .states
        .iter_enumerated()
        .filter(|(id, _)| !is_reached[*id])
    {
        let message = format!("`{}` cannot be reached from `{initial}`", state.name);
        context.report(Diagnostic::warning(UNREACHABLE, state.span, message));
    }
}

pub fn warn_of_missing_events(context: &mut Context<'_>, machine: &Machine) {
    for state in &machine.states {
        let Some(missing) = missing_events(machine, state) else {
            continue;
        };
        let message = format!("`{}` has no transition on {missing}", state.name);
        context.report(
            Diagnostic::warning(MISSING_EVENT, state.span, message).note(match machine.kind {
                Kind::Acceptor => "a word that goes on in this way is rejected",
                _ => "the machine then stays where it is, and sends nothing",
            }),
        );
    }
}

fn missing_events(machine: &Machine, state: &State) -> Option<String> {
    let handled = state.transitions.iter().map(|(trigger, _)| trigger);
    let handled: Vec<Trigger> = handled.chain(&state.ignored).copied().collect();
    if let Kind::Logic { .. } = machine.kind {
        let gap = gap(Trigger::ANY, &handled, &mut { MOST_TRIES })?;
        return Some(format!("inputs such as `{}`", machine.show(gap)));
    }
    let codes: FxHashSet<usize> = handled
        .iter()
        .map(|it| it.as_event())
        .collect::<Option<_>>()?;
    let missing = machine
        .events
        .iter()
        .enumerate()
        .filter(|(code, _)| !codes.contains(code));
    let listed: Vec<String> = missing
        .take(MOST_LISTED)
        .map(|(_, name)| format!("`{name}`"))
        .collect();
    match machine.events.len() - codes.len() - listed.len() {
        _ if listed.is_empty() => None,
        0 => Some(listed.join(", ")),
        more => Some(format!("{} and {more} more", listed.join(", "))),
    }
}

/// Inputs within `region` that no row matches.
fn gap(region: Trigger, rows: &[Trigger], tries: &mut u32) -> Option<Trigger> {
    *tries = tries.checked_sub(1)?;
    let rows: Vec<Trigger> = rows
        .iter()
        .copied()
        .filter(|row| row.meet(region).is_some())
        .collect();
    let open_bits = rows.iter().map(|row| row.mask & !region.mask);
    let Some(open) = open_bits.min_by_key(|open| open.count_ones()) else {
        return Some(region);
    };
    let bit = 1 << open.checked_ilog2()?;
    [0, bit].into_iter().find_map(|value| {
        gap(
            Trigger {
                mask: region.mask | bit,
                bits: region.bits | value,
            },
            &rows,
            tries,
        )
    })
}
