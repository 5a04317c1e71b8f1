//! Acceptors: the subset construction, and the state in which a word is lost.

use std::collections::BTreeMap;

use devsc_diagnostics::Context;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::TRANSITIONS;
use crate::machine::{Kind, Machine, Move, State, StateId, Trigger};

/// The empty set of states.
const REJECTING_NAME: &str = "{}";

pub fn is_needed(machine: &Machine) -> bool {
    let has_choice = |state: &State| {
        let targets = targets_by_event(std::iter::once(state));
        let differ = |targets: &Vec<StateId>| targets.iter().any(|it| *it != targets[0]);
        !state.free_moves.is_empty() || targets.values().any(differ)
    };
    // A machine with timeouts, `*` or `ignore` is written to be run, and a choice in it is a slip.
    let is_plain = |state: &State| {
        let has_default = state
            .transitions
            .iter()
            .any(|(trigger, _)| *trigger == Trigger::ANY);
        state.timeout.is_none() && state.ignored.is_empty() && !has_default
    };
    machine.kind == Kind::Acceptor
        && machine.states.iter().all(is_plain)
        && machine.states.iter().any(has_choice)
}

/// Each state of the result is named after the set that it stands for.
pub fn determinise(context: &mut Context<'_>, machine: &Machine) -> Option<Machine> {
    let mut result = Machine {
        kind: Kind::Acceptor,
        events: machine.events.clone(),
        ..Machine::new(machine.name.clone(), machine.span)
    };
    let mut sets = IndexSet::from([closure(machine, vec![machine.initial])]);
    let mut size = 0;
    while let Some(set) = sets.get_index(result.states.len()).cloned() {
        let members = || set.iter().map(|&member| &machine.states[member]);
        let names: Vec<&str> = members().map(|member| member.name.as_str()).collect();
        let mut state = State::new(
            format!("{{{}}}", names.join(" ")),
            machine.states[set[0]].span,
        );
        state.is_accepting = members().any(|member| member.is_accepting);
        for (event, targets) in targets_by_event(members()) {
            let target = sets.insert_full(closure(machine, targets)).0;
            let next = Move::to(StateId::new(target), state.span);
            state.transitions.push((Trigger::event(event), next));
        }
        size += (state.transitions.len() + set.len()) as u64;
        context.within(TRANSITIONS, size, machine.span)?;
        result.states.push(state);
    }
    Some(result)
}

fn targets_by_event<'a>(states: impl Iterator<Item = &'a State>) -> BTreeMap<usize, Vec<StateId>> {
    let mut targets: BTreeMap<usize, Vec<StateId>> = BTreeMap::new();
    for (trigger, next) in states.flat_map(|state| &state.transitions) {
        if let Some(event) = trigger.as_event() {
            targets.entry(event).or_default().extend(next.target);
        }
    }
    targets
}

/// These states and all that free moves lead to, sorted.
fn closure(machine: &Machine, mut pending: Vec<StateId>) -> Vec<StateId> {
    let mut found = FxHashSet::default();
    while let Some(state) = pending.pop() {
        if found.insert(state) {
            pending.extend(&machine.states[state].free_moves);
        }
    }
    let mut found: Vec<StateId> = found.into_iter().collect();
    found.sort_unstable();
    found
}

/// Sends each event that an acceptor's state neither takes nor ignores to a state that never accepts.
pub fn add_rejecting_state(machine: &mut Machine) {
    if machine.kind != Kind::Acceptor {
        return;
    }
    let (rejecting, events) = (machine.states.next_idx(), machine.events.len());
    let to_rejecting = (Trigger::ANY, Move::to(rejecting, machine.span));
    let mut is_used = false;
    for state in &mut machine.states {
        let handled = state
            .transitions
            .iter()
            .map(|(trigger, _)| trigger)
            .chain(&state.ignored);
        let handled: FxHashSet<&Trigger> = handled.collect();
        if !handled.contains(&Trigger::ANY) && handled.len() < events {
            state.transitions.push(to_rejecting);
            is_used = true;
        }
    }
    if is_used {
        machine.states.push(State {
            transitions: vec![to_rejecting],
            ..State::new(REJECTING_NAME, machine.span)
        });
    }
}
