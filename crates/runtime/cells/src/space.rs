//! A cell space as one leaf of the kernel: its ports, and the order of work in a step.

use std::collections::BTreeMap;
use std::sync::Arc;

use devsc_diagnostics::Diagnostic;
use devsc_engine::{
    Atomic, CellEvent, CellObserver, CellReading, Engine, Fault, Message, Outcome, Random,
    Statistics, World,
};
use devsc_ir::cells::{Arrivals, CellId, CellOutput, OutletId};
use devsc_ir::{Name, Observable, Time, Value};

use crate::LOST_MESSAGE;
use crate::blueprint::Blueprint;
use crate::cells::{Cells, Question, Step, Tuple};
use crate::ports::{Entrance, Sent, unpadded};
use crate::problem::Interruption;

/// The fields that every step reads come first, so that they share few cache lines.
#[repr(C)]
pub(crate) struct Space<C> {
    advance: Time,
    random: Random,
    sends: Vec<Sent>,
    observer: Option<Box<dyn CellObserver>>,
    blueprint: Arc<Blueprint>,
    cells: C,
    /// For each cell that has inlets, the last message of each.
    inlets: Vec<f64>,
    arrivals: Vec<(Entrance, Tuple)>,
    last_sent: BTreeMap<(CellId, OutletId), Tuple>,
    name: Name,
    parameters: Vec<Value>,
    has_warned_of_undecided: bool,
    has_warned_of_loss: bool,
}

impl<C: Cells> Space<C> {
    pub fn new(blueprint: Arc<Blueprint>, cells: C, setup: devsc_engine::Setup<'_>) -> Space<C> {
        let inlet_length = blueprint.class.registers.inlets().len();
        Space {
            advance: Time::ZERO,
            random: setup.random,
            sends: Vec::new(),
            observer: None,
            inlets: vec![f64::NAN; blueprint.wiring.receiver_count * inlet_length],
            blueprint,
            cells,
            arrivals: Vec::new(),
            last_sent: BTreeMap::new(),
            name: setup.name.into(),
            parameters: setup.parameters.to_vec(),
            has_warned_of_undecided: false,
            has_warned_of_loss: false,
        }
    }

    #[inline]
    fn transition(&mut self, world: &mut World, now: Time) -> Outcome<()> {
        world.environment.refuel();
        world.environment.random = self.random.clone();
        let environment = &mut world.environment;
        let mut step = Step {
            now,
            environment,
            sends: &mut self.sends,
            undecided: None,
        };
        self.cells.begin(now);
        let mut result = Ok(());
        if !self.arrivals.is_empty() {
            result = answer(
                &mut self.cells,
                &mut step,
                &self.blueprint,
                &self.arrivals,
                &self.inlets,
            );
            self.arrivals.clear();
        }
        let result = result.and_then(|()| self.cells.evaluate(&mut step));
        let undecided = step.undecided;
        self.random = world.environment.random.clone();

        if let Some(incident) = undecided
            && !std::mem::replace(&mut self.has_warned_of_undecided, true)
        {
            world.warnings.push(incident.describe(
                &self.name,
                self.blueprint.space(),
                &self.cells,
                now,
            ));
        }
        self.advance = if self.sends.is_empty() {
            self.cells.next_time() - now
        } else {
            Time::ZERO
        };
        result.map_err(|interruption| match interruption {
            Interruption::Fault(fault) => fault,
            Interruption::Incident(incident) => incident
                .describe(&self.name, self.blueprint.space(), &self.cells, now)
                .into(),
        })
    }

    /// Stores every message for `portvalue`, and lines them up by cell and inlet.
    fn receive(&mut self, world: &mut World, now: Time, bag: &[Message]) {
        let class = &*self.blueprint.class;
        let inlet_length = class.registers.inlets().len();
        for message in bag {
            for entrance in self.blueprint.wiring.entrances(message.port) {
                let value = entrance.unpack(message.value, class.tuple_length, world);
                let start = entrance.receiver as usize * inlet_length
                    + entrance.inlet.index() * value.len();
                self.inlets[start..][..value.len()].copy_from_slice(&value);
                if let Some(observer) = &mut self.observer {
                    let port = &class.rules.inlets[entrance.inlet];
                    observer.see(now, CellEvent::Input, entrance.cell, port, unpadded(&value));
                }
                self.arrivals.push((*entrance, value));
            }
        }
        if self.arrivals.len() > 1 {
            self.arrivals
                .sort_by_key(|(entrance, _)| (entrance.cell, entrance.rank));
            if class.rules.arrivals == Arrivals::First && !self.has_warned_of_loss {
                self.warn_of_loss(world, now);
            }
        }
    }

    fn warn_of_loss(&mut self, world: &mut World, now: Time) {
        let class = &*self.blueprint.class;
        let lost = self
            .arrivals
            .chunk_by(|a, b| a.0.cell == b.0.cell)
            .find_map(|group| {
                let first = &group[0].0;
                let (other, _) = group[1..]
                    .iter()
                    .find(|(other, _)| !first.speaks_for(other, class))?;
                Some((first, other))
            });
        let Some((first, other)) = lost else { return };
        let cell = self.blueprint.space().shape.show(first.cell);
        let message = format!(
            "cell {}{cell} gets several messages at {now}, and answers one",
            self.name
        );
        world.warnings.push(
            Diagnostic::warning(LOST_MESSAGE, other.span, message)
                .here("the message on this link is only stored for `portvalue`")
                .note(format!(
                    "as in CD++, only `{}` is answered; later cases in this space are not reported",
                    class.rules.inlets[first.inlet]
                ))
                .help("to answer every message, give the space `arrivals : each`"),
        );
        self.has_warned_of_loss = true;
    }

    fn output_sends(&mut self, world: &mut World, now: Time, outbox: &mut Vec<Message>) {
        self.sends.sort_by_key(|sent| sent.cell);
        for Sent {
            cell,
            outlet,
            value,
        } in self.sends.drain(..)
        {
            self.blueprint.wiring.forward(
                (cell, CellOutput::Outlet(outlet)),
                &value,
                world,
                outbox,
            );
            if let Some(observer) = &mut self.observer {
                let port = &self.blueprint.class.rules.outlets[outlet];
                observer.see(now, CellEvent::Send, cell, port, unpadded(&value));
            }
            self.last_sent.insert((cell, outlet), value);
        }
    }
}

fn answer(
    cells: &mut impl Cells,
    step: &mut Step<'_>,
    blueprint: &Blueprint,
    arrivals: &[(Entrance, Tuple)],
    inlets: &[f64],
) -> Result<(), Interruption> {
    let class = &*blueprint.class;
    let inlet_length = class.registers.inlets().len();
    for group in arrivals.chunk_by(|a, b| a.0.cell == b.0.cell) {
        let Entrance {
            cell,
            receiver,
            inlet,
            ..
        } = group[0].0;
        let inlets = &inlets[receiver as usize * inlet_length..][..inlet_length];
        let mut take = |entrance: &Entrance, message: &[f64]| match entrance.rules {
            Some(rules) => cells.answer(
                step,
                Question {
                    cell,
                    rules,
                    message,
                    inlets,
                },
            ),
            None => {
                cells.adopt(step.now, cell, message);
                Ok(())
            }
        };
        match class.rules.arrivals {
            Arrivals::Each => group
                .iter()
                .try_for_each(|(entrance, message)| take(entrance, message))?,
            Arrivals::First => {
                // Port rules read what is stored, which is the inlet's last message.
                let (entrance, first) = &group[0];
                let stored = &inlets[inlet.index() * first.len()..][..first.len()];
                take(
                    entrance,
                    if entrance.rules.is_some() {
                        stored
                    } else {
                        first
                    },
                )?;
                cells.send_to_sleep(cell);
            }
        }
    }
    Ok(())
}

impl<C: Cells> Atomic<World> for Space<C> {
    fn time_advance(&self) -> Time {
        self.advance
    }

    fn output(&mut self, world: &mut World, now: Time, outbox: &mut Vec<Message>) -> Outcome<()> {
        if !self.sends.is_empty() {
            self.output_sends(world, now, outbox);
        }
        self.cells.output(now, |cell, plane, value| {
            self.blueprint
                .wiring
                .forward((cell, CellOutput::Plane(plane)), value, world, outbox);
            if let Some(observer) = &mut self.observer {
                let port = &self.blueprint.class.rules.planes[plane];
                observer.see(now, CellEvent::Output, cell, port, unpadded(value));
            }
        });
        Ok(())
    }

    fn internal(&mut self, world: &mut World, now: Time) -> Outcome<()> {
        self.transition(world, now)
    }

    fn external(
        &mut self,
        world: &mut World,
        now: Time,
        _elapsed: Time,
        bag: &[Message],
    ) -> Outcome<()> {
        self.confluent(world, now, bag)
    }

    fn confluent(&mut self, world: &mut World, now: Time, bag: &[Message]) -> Outcome<()> {
        self.receive(world, now, bag);
        self.internal(world, now)
    }
}

impl<C: Cells> Engine for Space<C> {
    fn read(&mut self, _world: &mut World, observable: Observable, now: Time) -> Outcome<Value> {
        match observable {
            Observable::Watch(watch) => {
                crate::watch::read(&self.blueprint, &self.cells, &self.parameters, watch, now)
            }
            _ => Err(Fault::malformed()),
        }
    }

    fn read_cells(&self, visit: &mut dyn FnMut(CellReading<'_>)) {
        crate::snapshot::read(&self.blueprint, &self.cells, &self.last_sent, visit);
    }

    fn observe_cells(&mut self, observer: Box<dyn CellObserver>) {
        self.observer = Some(observer);
        self.cells.observe();
    }

    fn statistics(&self) -> Statistics {
        let counts = self.cells.counts();
        let figures = [
            ("cells", self.blueprint.space().shape.cell_count()),
            ("rule_evaluations", counts.evaluations),
            ("vector_evaluations", counts.swept),
        ];
        figures
            .into_iter()
            .map(|(name, count)| (name.to_owned(), count.into()))
            .collect()
    }
}
