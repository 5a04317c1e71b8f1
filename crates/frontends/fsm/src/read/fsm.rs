//! `.fsm`, our own language.

use devsc_diagnostics::{Context, Diagnostic, FileId, Span, syntax_error};
use devsc_ir::{Name, Time};
use logos::Logos;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Word;
use crate::machine::{self, Kind, Machine, State, StateId, Trigger};
use crate::{DUPLICATE, INVALID, TRANSITIONS, UNKNOWN_NAME};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar,
    "/fsm.rs"
);

#[derive(Clone, Debug, PartialEq, Logos)]
#[logos(skip r"[^\S\n]+")]
#[logos(skip(r"(#|//)[^\n]*", allow_greedy = true))]
pub enum Token<'text> {
    /// A keyword, a name or a time.
    #[regex(r"[\w.:]+(-[\w.:]+)*")]
    Word(&'text str),
    #[regex(r#""([^"\n]|"")+""#, |lexer| lexer.slice()[1..lexer.slice().len() - 1].replace("\"\"", "\""))]
    Quoted(String),
    #[regex(r"->|[,/*]")]
    Symbol(&'text str),
    #[token("\n")]
    EndOfLine,
    /// No rule of the grammar takes it.
    Stray,
}

pub enum Line {
    Machine(Word),
    Events(Vec<Word>),
    Initial(Word),
    State {
        name: Word,
        answer: Option<Word>,
        is_accepting: bool,
    },
    On(Events, Move),
    After(Word, Move),
    Ignore(Events),
}

pub enum Events {
    Listed(Vec<Word>),
    Others(Span),
}

pub struct Move {
    pub target: Word,
    pub answer: Option<Word>,
}

pub fn read(
    context: &mut Context<'_>,
    file: FileId,
    text: &str,
    machine: Machine,
) -> Option<Machine> {
    let tokens = Token::lexer(text).spanned().map(|(token, range)| {
        (
            range.start,
            token.unwrap_or(Token::Stray),
            text.ceil_char_boundary(range.end),
        )
    });
    let tokens = tokens.chain([(text.len(), Token::EndOfLine, text.len())]);
    let lines = grammar::FileParser::new().parse(file, text, tokens);
    let lines = context.accept(lines.map_err(|error| syntax_error(file, text, error)))?;

    let mut reader = Reader {
        context,
        machine,
        state_names: FxHashMap::default(),
        has_event_list: false,
        first_answer: None,
    };
    reader.declare(&lines)?;
    reader.define(&lines)?;
    Some(reader.machine)
}

struct Reader<'a, 'files> {
    context: &'a mut Context<'files>,
    machine: Machine,
    state_names: FxHashMap<Name, StateId>,
    has_event_list: bool,
    /// How and where the machine first answers. It must keep to that way.
    first_answer: Option<(&'static str, Span)>,
}

impl Reader<'_, '_> {
    fn declare(&mut self, lines: &[Line]) -> Option<()> {
        let (mut name, mut initial) = (None, None);
        for line in lines {
            match line {
                Line::Machine(word) => self.set_once(&mut name, word, "the machine's name"),
                Line::Initial(word) => self.set_once(&mut initial, word, "the initial state"),
                Line::Events(words) => {
                    self.machine
                        .events
                        .extend(words.iter().map(|word| word.text.clone()));
                    self.has_event_list = true;
                }
                Line::State {
                    name,
                    answer,
                    is_accepting,
                } => self.declare_state(name, answer.as_ref(), *is_accepting),
                _ => {}
            }
        }
        if let Some(name) = name {
            (self.machine.name, self.machine.span) = (name.text.clone(), name.span);
        }
        if self.machine.states.is_empty() {
            let problem =
                Diagnostic::error(INVALID, self.machine.span, "this machine has no state");
            return self
                .context
                .accept(Err(problem.help("declare one with `state NAME`")));
        }
        if let Some(state) = initial.and_then(|name| self.state(name)) {
            self.machine.initial = state;
        }
        Some(())
    }

    fn declare_state(&mut self, name: &Word, answer: Option<&Word>, is_accepting: bool) {
        let mut state = State {
            is_accepting,
            ..State::new(name.text.clone(), name.span)
        };
        if let Some(answer) = answer {
            self.note_answer("an output on a state", answer.span);
            state.answer = self.machine.answer(&answer.text);
        }
        if is_accepting {
            self.note_answer("an accepting state", name.span);
            self.machine.kind = Kind::Acceptor;
        }
        let id = self.machine.states.push(state);
        if let Some(first) = self.state_names.insert(name.text.clone(), id) {
            self.repeated(
                &format!("the state `{}`", name.text),
                name.span,
                self.machine.states[first].span,
            );
        }
    }

    /// Lines before the first state hold for every state that does not say otherwise.
    fn define(&mut self, lines: &[Line]) -> Option<()> {
        let mut sections = lines.split(|line| matches!(line, Line::State { .. }));
        let shared = self.section(sections.next()?);
        let copies = self.machine.states.len() * (shared.transitions.len() + shared.ignored.len());
        self.context
            .within(TRANSITIONS, copies as u64, self.machine.span)?;
        for (id, lines) in self.machine.states.indices().zip(sections) {
            let mut own = self.section(lines);
            let said = own
                .transitions
                .iter()
                .map(|(trigger, _)| trigger)
                .chain(&own.ignored);
            let said: FxHashSet<Trigger> = said.copied().collect();
            own.transitions.extend(
                shared
                    .transitions
                    .iter()
                    .filter(|(it, _)| !said.contains(it)),
            );
            own.ignored
                .extend(shared.ignored.iter().filter(|it| !said.contains(it)));
            let state = &mut self.machine.states[id];
            (state.transitions, state.ignored) = (own.transitions, own.ignored);
            state.timeout = own.timeout.or(shared.timeout);
        }
        Some(())
    }

    /// The behaviour that some lines describe, as a state without a name.
    fn section(&mut self, lines: &[Line]) -> State {
        let (mut state, mut timeout, mut ignored) = (State::default(), None, FxHashMap::default());
        for line in lines {
            match line {
                Line::On(events, next) => {
                    let (triggers, next) = (self.triggers(events), self.next(next));
                    let on = |(trigger, span)| Some((trigger, machine::Move { span, ..next? }));
                    state
                        .transitions
                        .extend(triggers.into_iter().filter_map(on));
                }
                Line::After(time, next) => {
                    self.set_once(&mut timeout, time, "the timeout");
                    state.timeout = self.time(time).zip(self.next(next));
                }
                Line::Ignore(events) => ignored.extend(self.triggers(events)),
                _ => {}
            }
        }
        for (trigger, next) in &state.transitions {
            if let Some(&other) = ignored.get(trigger) {
                let message = format!(
                    "`{}` is both taken and ignored",
                    self.machine.show(*trigger)
                );
                self.context.report(
                    Diagnostic::error(INVALID, next.span, message).also(other, "ignored here"),
                );
            }
        }
        state.ignored = ignored.into_keys().collect();
        state
            .ignored
            .sort_by_key(|trigger| (trigger.mask, trigger.bits));
        state
    }

    fn triggers(&mut self, events: &Events) -> Vec<(Trigger, Span)> {
        let words = match events {
            Events::Listed(words) => words,
            Events::Others(span) => return vec![(Trigger::ANY, *span)],
        };
        let trigger = |word: &Word| {
            if self.has_event_list && !self.machine.events.contains(&word.text) {
                let problem = unknown("event", word).suggest(&word.text, &self.machine.events);
                return self.context.accept(Err(problem));
            }
            Some((self.machine.event(&word.text), word.span))
        };
        words.iter().filter_map(trigger).collect()
    }

    fn next(&mut self, Move { target, answer }: &Move) -> Option<machine::Move> {
        let answer = answer.as_ref().and_then(|answer| {
            self.note_answer("an output on a transition", answer.span);
            self.machine.answer(&answer.text)
        });
        Some(machine::Move {
            answer,
            ..machine::Move::to(self.state(target)?, target.span)
        })
    }

    fn state(&mut self, name: &Word) -> Option<StateId> {
        let found = self.state_names.get(&name.text).copied();
        let known = self.state_names.keys();
        self.context
            .accept(found.ok_or_else(|| unknown("state", name).suggest(&name.text, known)))
    }

    fn time(&mut self, word: &Word) -> Option<Time> {
        let parsed = word.text.parse::<Time>();
        self.context
            .accept(parsed.map_err(|why| Diagnostic::error(INVALID, word.span, why.to_string())))
    }

    fn note_answer(&mut self, way: &'static str, span: Span) {
        let (first_way, first) = *self.first_answer.get_or_insert((way, span));
        if way != first_way {
            let problem =
                Diagnostic::error(INVALID, span, format!("{way} cannot go with {first_way}"))
                    .also(first, first_way)
                    .note("a machine is a Moore machine, a Mealy machine or an acceptor");
            self.context.report(problem);
        }
    }

    fn set_once<'w>(&mut self, slot: &mut Option<&'w Word>, word: &'w Word, what: &str) {
        if let Some(first) = slot.replace(word) {
            self.repeated(what, word.span, first.span);
        }
    }

    fn repeated(&mut self, what: &str, span: Span, first: Span) {
        let problem = Diagnostic::error(DUPLICATE, span, format!("{what} is declared twice"));
        self.context.report(problem.also(first, "first here"));
    }
}

fn unknown(what: &str, name: &Word) -> Diagnostic {
    Diagnostic::error(
        UNKNOWN_NAME,
        name.span,
        format!("there is no {what} `{}`", name.text),
    )
}
