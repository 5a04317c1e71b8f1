//! The links between a space's own ports and those of its cells.

use devsc_cell_passes::Registers;
use devsc_engine::{Message, Word, World};
use devsc_ir::cells::{CellId, CellOperator, CellOutput, CellSpace, InletId, OutletId, RuleListId};
use devsc_ir::{InputId, Model, OutputId, Span, Type, Value};
use rustc_hash::FxHashMap;

use crate::cells::Tuple;
use crate::class::{Class, finite};

/// A `send` that waits for the next step.
pub(crate) struct Sent {
    pub cell: CellId,
    pub outlet: OutletId,
    pub value: Tuple,
}

/// Moves what a routine has sent out of the registers.
pub(crate) fn collect_sends(
    class: &Class,
    cell: CellId,
    registers: &mut [f64],
    sends: &mut Vec<Sent>,
) {
    let count = std::mem::take(&mut registers[Registers::SEND_COUNT]) as usize;
    for position in 0..count {
        let words = &registers[class.registers.send(position)];
        let outlet = OutletId::new(words[0] as usize);
        sends.push(Sent {
            cell,
            outlet,
            value: Tuple::from_slice(&words[1..]),
        });
    }
}

/// Where an input of the space leads.
#[derive(Clone, Copy)]
pub(crate) struct Entrance {
    pub from: InputId,
    pub is_tuple: bool,
    pub cell: CellId,
    pub inlet: InletId,
    /// The place of the inlet's name in alphabetical order.
    pub rank: u32,
    /// Numbers the cells that have inlets.
    pub receiver: u32,
    pub rules: Option<RuleListId>,
    pub span: Span,
}

struct Exit {
    source: (CellId, CellOutput),
    to: OutputId,
    is_tuple: bool,
}

/// Both tables are sorted for a binary search.
pub(crate) struct Wiring {
    entrances: Vec<Entrance>,
    exits: Vec<Exit>,
    pub receiver_count: usize,
}

impl Wiring {
    pub fn new(model: &Model, space: &CellSpace) -> Wiring {
        let names = &space.rules.inlets;
        let mut alphabet: Vec<&str> = names.iter().map(|name| name.as_str()).collect();
        alphabet.sort_unstable();
        let port_rules: FxHashMap<_, _> = space
            .port_rules
            .iter()
            .map(|port| ((port.cell, port.inlet), port.rules))
            .collect();
        let mut receivers = FxHashMap::default();
        let mut entrances = Vec::new();
        for link in &space.input_links {
            let next = receivers.len() as u32;
            entrances.push(Entrance {
                from: link.from,
                is_tuple: model.inputs[link.from].ty != Type::Real,
                cell: link.cell,
                inlet: link.inlet,
                rank: alphabet.partition_point(|name| *name < names[link.inlet].as_str()) as u32,
                receiver: *receivers.entry(link.cell).or_insert(next),
                rules: port_rules.get(&(link.cell, link.inlet)).copied(),
                span: link.span,
            });
        }
        entrances.sort_by_key(|entrance| entrance.from);
        let mut exits: Vec<Exit> = (space.output_links.iter())
            .map(|link| Exit {
                source: (link.cell, link.port),
                to: link.to,
                is_tuple: model.outputs[link.to].ty != Type::Real,
            })
            .collect();
        exits.sort_by_key(|exit| exit.source);
        Wiring {
            entrances,
            exits,
            receiver_count: receivers.len(),
        }
    }

    pub fn entrances(&self, port: u32) -> impl Iterator<Item = &Entrance> {
        let first = self
            .entrances
            .partition_point(|entrance| entrance.from.raw() < port);
        self.entrances[first..]
            .iter()
            .take_while(move |entrance| entrance.from.raw() == port)
    }

    /// Sends a cell's output along its links.
    pub fn forward(
        &self,
        source: (CellId, CellOutput),
        value: &[f64],
        world: &mut World,
        outbox: &mut Vec<Message>,
    ) {
        let first = self.exits.partition_point(|exit| exit.source < source);
        for exit in self.exits[first..]
            .iter()
            .take_while(|exit| exit.source == source)
        {
            let value = if exit.is_tuple {
                let elements = unpadded(value).iter().copied().map(Value::Real);
                world
                    .payloads
                    .pack(&Value::composite(elements), &Type::list(Type::Real))
            } else {
                Word::from_real(value[0])
            };
            outbox.push(Message {
                port: exit.to.raw(),
                value,
            });
        }
    }
}

impl Entrance {
    /// The value of a message, padded or cut to the length of the space's tuples.
    pub fn unpack(&self, word: Word, length: usize, world: &World) -> Tuple {
        let mut value = Tuple::new();
        if self.is_tuple {
            let list = world.payloads.unpack(word, &Type::list(Type::Real));
            value.extend(
                list.parts()
                    .into_iter()
                    .flatten()
                    .filter_map(Value::as_real)
                    .map(finite),
            );
        } else {
            value.push(finite(word.real()));
        }
        value.resize(length, f64::NAN);
        value
    }

    /// Whether answering this entrance's message takes account of the other's as well.
    pub fn speaks_for(&self, other: &Entrance, class: &Class) -> bool {
        let is_this_port =
            |part: &devsc_ir::Expr| part.cell_operator() == Some(CellOperator::PortValue(None));
        let Some(list) = self
            .rules
            .filter(|_| self.rules == other.rules && self.inlet != other.inlet)
        else {
            return false;
        };
        let rules = class.rules.chain(list).flat_map(|list| &list.rules);
        !rules
            .flat_map(|rule| rule.expressions())
            .any(|expression| expression.contains(&is_this_port))
    }
}

/// A value without the undefined elements that pad it. One element is always left.
pub(crate) fn unpadded(value: &[f64]) -> &[f64] {
    let last = value.iter().rposition(|element| !element.is_nan());
    &value[..=last.unwrap_or(0)]
}
