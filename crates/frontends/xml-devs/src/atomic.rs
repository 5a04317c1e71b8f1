//! `<Atomic>`: tables of states, which become `match` statements.

use std::collections::BTreeMap;

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{
    Atomic, Block, Body, Case, Expr, InputId, Model, ModelKind, Name, OutputId, ReceiveArm,
    Statement, StatementKind, Time, Type, Value,
};
use devsc_xml::Element;

use crate::coupled::port;
use crate::elements::{self, Read, below, entries, position, required};
use crate::{MALFORMED, Reader};

const SECTIONS: [&str; 5] = ["states", "deltint", "deltext", "TimeAdvance", "lambdas"];

/// A table whose entries each keep the place of their element.
type Table<Key, Entry> = BTreeMap<Key, (Entry, Span)>;

struct Tables {
    states: Vec<Name>,
    timeouts: Table<usize, Time>,
    successors: Table<usize, usize>,
    /// By the port, the message and the state.
    reactions: Table<(usize, i64, usize), usize>,
    outputs: BTreeMap<usize, Block>,
}

fn insert<Key: Ord, Entry>(
    table: &mut Table<Key, Entry>,
    key: Key,
    entry: Entry,
    span: Span,
) -> Read<()> {
    match table.insert(key, (entry, span)) {
        Some((_, first)) => Err(
            Diagnostic::error(MALFORMED, span, "this case is given twice")
                .also(first, "first here"),
        ),
        None => Ok(()),
    }
}

impl Reader<'_, '_> {
    pub(crate) fn atomic(&mut self, element: Element<'_>) -> Read<Model> {
        let mut model = elements::model(
            element,
            ModelKind::Atomic(Box::default()),
            &self.message,
            &SECTIONS,
        )?;
        let tables = self.tables(element, &model)?;
        let first = self.initialization.state_of(&model.name, &tables.states)?;
        let ty = Type::enumeration(format!("{}State", model.name), tables.states.clone());
        let variant = |state: usize| Expr::constant(Value::Enum(state as u32), ty.clone());
        let timeout = |state: usize| {
            tables
                .timeouts
                .get(&state)
                .map_or(Time::INFINITY, |(time, _)| *time)
        };

        let mut atomic = Atomic::default();
        let state = atomic.declare("state", ty.clone(), Some(variant(first)));
        let remaining = atomic.declare("remaining", Type::Time, Some(Expr::time(timeout(first))));
        let enter = |&(next, span): &(usize, Span)| {
            vec![
                Statement::assign(state.clone(), variant(next)).at(span),
                Statement::assign(remaining.clone(), Expr::time(timeout(next))),
            ]
        };
        atomic.time_advance = remaining.clone();
        atomic.output = vec![matching(
            &state,
            tables
                .outputs
                .iter()
                .map(|(from, sends)| (*from as i64, sends.clone())),
        )]
        .into();
        atomic.internal = vec![matching(
            &state,
            tables
                .successors
                .iter()
                .map(|(from, next)| (*from as i64, enter(next))),
        )]
        .into();
        atomic.external = self.external(&model, &tables, &state, &enter);
        atomic.external.statements.insert(
            0,
            Statement::assign(remaining.clone(), remaining.clone() - Expr::elapsed()),
        );

        let next_name = |state| {
            Value::Text(
                tables
                    .successors
                    .get(&state)
                    .map_or("", |(next, _)| &tables.states[*next])
                    .into(),
            )
        };
        let next_names = Value::composite((0..tables.states.len()).map(next_name));
        model.add_watch("value", state.clone());
        model.add_watch(
            "next",
            Expr::constant(next_names, Type::list(Type::Text)).index(state.cast(Type::Int)),
        );
        model.kind = ModelKind::Atomic(Box::new(atomic));
        Ok(model)
    }

    /// As in the paper, only the last message of a bag counts.
    fn external(
        &self,
        model: &Model,
        tables: &Tables,
        state: &Expr,
        enter: &dyn Fn(&(usize, Span)) -> Block,
    ) -> Body {
        let mut body = Body::default();
        let (last_port, value) = (
            body.declare("port", Type::Int),
            body.add_local("message", self.message.clone()),
        );
        let arm = |port: InputId| ReceiveArm {
            port,
            value,
            body: vec![Statement::assign(
                last_port.clone(),
                Expr::int(port.raw().into()),
            )],
        };
        body.statements.push(Statement::new(StatementKind::Receive(
            model.inputs.indices().map(arm).collect(),
        )));

        let mut by_port: BTreeMap<i64, BTreeMap<i64, Vec<(i64, Block)>>> = BTreeMap::new();
        for (&(port, message, from), next) in &tables.reactions {
            by_port
                .entry(port as i64)
                .or_default()
                .entry(message)
                .or_default()
                .push((from as i64, enter(next)));
        }
        let message = body.local(value);
        let by_message = |cases: BTreeMap<_, Vec<_>>| {
            matching(
                &message,
                cases
                    .into_iter()
                    .map(|(it, states)| (it, vec![matching(state, states)])),
            )
        };
        body.statements.push(matching(
            &last_port,
            by_port
                .into_iter()
                .map(|(port, cases)| (port, vec![by_message(cases)])),
        ));
        body
    }

    fn tables(&self, element: Element<'_>, model: &Model) -> Read<Tables> {
        required(element, "states").and_then(|states| required(states, "state"))?;
        let mut declared = Table::new();
        for state in entries(element, "states") {
            insert(&mut declared, state.text(), (), state.span())?;
        }
        let states: Vec<Name> = entries(element, "states")
            .map(|state| state.text().into())
            .collect();
        let state = |parent, name| position("state", required(parent, name)?, states.iter());
        let (mut timeouts, mut successors, mut reactions) =
            (Table::new(), Table::new(), Table::new());
        let mut outputs: BTreeMap<usize, Block> = BTreeMap::new();
        for entry in entries(element, "TimeAdvance") {
            insert(
                &mut timeouts,
                state(entry, "state")?,
                timeout(required(entry, "timeout")?)?,
                entry.span(),
            )?;
        }
        for entry in entries(element, "deltint") {
            insert(
                &mut successors,
                state(entry, "StartState")?,
                state(entry, "NextState")?,
                entry.span(),
            )?;
        }
        for entry in entries(element, "deltext") {
            let input = port("input port", required(entry, "inport")?, &model.inputs.raw)?;
            let message = self
                .message_in(required(entry, "IncomingMessage")?)?
                .as_int()
                .unwrap_or(0);
            insert(
                &mut reactions,
                (input, message, state(entry, "StartState")?),
                state(entry, "NextState")?,
                entry.span(),
            )?;
        }
        for entry in entries(element, "lambdas") {
            let output = OutputId::new(port(
                "output port",
                required(entry, "outport")?,
                &model.outputs.raw,
            )?);
            let message = self.message_in(
                below(entry, "message").map_or_else(|| required(entry, "state"), Ok)?,
            )?;
            let send = Statement::send(output, Expr::constant(message, self.message.clone()))
                .at(entry.span());
            outputs
                .entry(state(entry, "state")?)
                .or_default()
                .push(send);
        }
        if let Some((&stuck, (_, span))) = timeouts
            .iter()
            .find(|(state, (time, _))| time.is_finite() && !successors.contains_key(state))
        {
            return Err(Diagnostic::error(
                MALFORMED,
                *span,
                format!(
                    "`{}` times out, but has no internal transition",
                    states[stuck]
                ),
            ));
        }
        Ok(Tables {
            states,
            timeouts,
            successors,
            reactions,
            outputs,
        })
    }

    fn message_in(&self, element: Element<'_>) -> Read<Value> {
        Value::parse(&element.text(), &self.message)
            .map_err(|why| Diagnostic::error(MALFORMED, element.content_span(), why))
    }
}

fn timeout(element: Element<'_>) -> Read<Time> {
    let refusal = |why: String| Diagnostic::error(MALFORMED, element.content_span(), why);
    let time: Time = element
        .text()
        .to_lowercase()
        .parse()
        .map_err(|why| refusal(format!("{why}")))?;
    if time < Time::ZERO {
        Err(refusal("a timeout cannot be negative".to_owned()))
    } else {
        Ok(time)
    }
}

fn matching(value: &Expr, cases: impl IntoIterator<Item = (i64, Block)>) -> Statement {
    let cases = cases
        .into_iter()
        .map(|(position, body)| Case {
            values: vec![position..=position],
            body,
        })
        .collect();
    Statement::new(StatementKind::Match {
        value: value.clone(),
        cases,
        otherwise: Vec::new(),
    })
}
