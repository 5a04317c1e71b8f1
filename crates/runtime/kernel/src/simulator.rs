//! The simulation cycle.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use crate::bags::{Bag, Bags};
use crate::component_set::ComponentSet;
use crate::queue::Queue;
use crate::routes::{EXIT, Routes};
use crate::select::Selector;
use crate::{Atomic, ComponentId, Message, Network, RouteError, Time, World};

/// How many steps before the limit are watched, to learn which models a loop runs through.
const LOOP_WATCH_STEPS: u64 = 1000;

/// Superdense time: an instant, and the number of steps already taken in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub time: Time,
    pub step: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub steps: u64,
    pub internal: u64,
    pub external: u64,
    pub confluent: u64,
    /// Messages received by atomic models.
    pub messages: u64,
}

/// After this, the simulator's models can still be read, but it must not be stepped again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StepError<Error> {
    pub time: Time,
    /// The model at fault, or all that take part in a loop.
    pub components: Vec<ComponentId>,
    pub cause: Cause<Error>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause<Error> {
    Model(Error),
    NegativeTimeAdvance(Time),
    /// The initial elapsed time is negative, or longer than the first time advance.
    InitialElapsed {
        elapsed: Time,
        advance: Time,
    },
    UnknownPort(u32),
    ZeroDelayLoop,
}

type Outcome<T, W> = Result<T, Box<StepError<<W as World>::Error>>>;

struct Slot<M> {
    model: M,
    last_transition: Time,
    bag: Bag,
    /// The route nodes of its output ports.
    outputs: Range<u32>,
    /// Whether it has produced its output in this step.
    fires: bool,
    /// Whether the event queue holds it.
    queued: bool,
}

pub struct Simulator<W: World, M> {
    world: W,
    slots: Vec<Slot<M>>,
    routes: Routes,
    entry_count: u32,
    selector: Option<Selector>,

    /// The moment of the next step, if that falls in the same instant.
    now: Moment,
    most_steps_in_instant: u64,
    queue: Queue,
    /// The components that are due at `now.time`. They bypass the queue.
    due: ComponentSet,
    injected: VecDeque<(Time, Message<W::Value>)>,

    // Buffers that every step uses again, so that no step allocates.
    active: ComponentSet,
    order: Vec<u32>,
    deferred: Vec<u32>,
    outbox: Vec<Message<W::Value>>,
    bags: Bags<W::Value>,
    exits: Vec<Message<W::Value>>,

    looping: BTreeSet<u32>,
    counts: Counts,
}

impl<W: World, M: Atomic<W>> Simulator<W, M> {
    /// Flattens a network. Call [`Simulator::start`] next.
    pub fn new(network: Network<M>, world: W, most_routes: u32) -> Result<Self, RouteError> {
        let Network {
            models,
            wiring,
            priorities,
            selects,
        } = network;
        let routes = Routes::flatten(&wiring, most_routes)?;
        drop(wiring.wires);
        let count = models.len();
        let slots = models
            .into_iter()
            .zip(wiring.outputs)
            .map(|(model, outputs)| Slot {
                model,
                last_transition: Time::ZERO,
                bag: Bag::EMPTY,
                outputs,
                fires: false,
                queued: false,
            });
        Ok(Simulator {
            world,
            slots: slots.collect(),
            routes,
            entry_count: wiring.entry_count,
            selector: Selector::new(count, &priorities, selects),
            now: Moment::default(),
            most_steps_in_instant: u64::MAX,
            queue: Queue::new(count),
            due: ComponentSet::new(count),
            injected: VecDeque::new(),
            active: ComponentSet::new(count),
            order: Vec::new(),
            deferred: Vec::new(),
            outbox: Vec::new(),
            bags: Bags::new(),
            exits: Vec::new(),
            looping: BTreeSet::new(),
            counts: Counts::default(),
        })
    }

    /// More steps than this in one instant are a zero-delay loop.
    pub fn limit_steps_in_instant(&mut self, most: u64) {
        self.most_steps_in_instant = most;
    }

    /// Starts every model and schedules its first event.
    pub fn start(&mut self) -> Outcome<(), W> {
        for component in 0..self.slots.len() as u32 {
            let slot = &mut self.slots[component as usize];
            if let Err(error) = slot.model.start(&mut self.world) {
                return Err(self.fault(component, Cause::Model(error)));
            }
            let (elapsed, advance) = (slot.model.initial_elapsed(), slot.model.time_advance());
            if elapsed != Time::ZERO
                && !(Time::ZERO..=advance.min(Time::HORIZON)).contains(&elapsed)
            {
                return Err(self.fault(component, Cause::InitialElapsed { elapsed, advance }));
            }
            slot.last_transition = Time::ZERO - elapsed;
            self.schedule(component, advance - elapsed)?;
        }
        Ok(())
    }

    /// The time of the last step.
    pub fn time(&self) -> Time {
        self.now.time
    }

    /// The time of the next step; infinity when nothing is left to do.
    #[inline]
    pub fn next_time(&self) -> Time {
        if !self.due.is_empty() {
            return self.now.time;
        }
        let injected = self
            .injected
            .front()
            .map_or(Time::INFINITY, |(time, _)| *time);
        self.queue.next_time().min(injected)
    }

    /// Plans a message on an input port of the whole simulation. It joins the first step still to
    /// come at that time. The message is handed back if its time has passed or its port is unknown.
    pub fn inject(
        &mut self,
        time: Time,
        message: Message<W::Value>,
    ) -> Result<(), Message<W::Value>> {
        if time < self.now.time || !time.is_finite() || message.port >= self.entry_count {
            return Err(message);
        }
        let position = self
            .injected
            .partition_point(|(planned, _)| *planned <= time);
        self.injected.insert(position, (time, message));
        Ok(())
    }

    /// Takes one step: all imminent models send their outputs, then they and all receivers make a
    /// transition. Gives the step's moment, or `None` if nothing is left to do.
    pub fn step(&mut self) -> Outcome<Option<Moment>, W> {
        let time = self.next_time();
        if !time.is_finite() {
            return Ok(None);
        }
        self.exits.clear();
        if time != self.now.time {
            if let Some(component) = self.lone_component(time) {
                return self.step_alone(component, time).map(Some);
            }
            self.enter_instant(time);
        }
        self.due.drain_into(&mut self.order);
        if let Some(selector) = &mut self.selector {
            selector.choose(&mut self.order, &mut self.deferred);
        }
        if self.now.step.saturating_add(LOOP_WATCH_STEPS) >= self.most_steps_in_instant {
            self.watch_for_loop()?;
        }
        self.send_injected()?;
        self.send_outputs()?;
        for component in self.deferred.drain(..) {
            // One that has input is scheduled anew by its external transition.
            if self.slots[component as usize].bag.is_empty() {
                self.due.insert(component);
            }
        }
        self.make_transitions()?;

        let moment = self.now;
        self.now.step += 1;
        self.counts.steps += 1;
        Ok(Some(moment))
    }

    /// What left through the simulation's own output ports in the last step.
    pub fn outputs(&self) -> &[Message<W::Value>] {
        &self.exits
    }

    /// The components that made a transition in the last step, in ascending order.
    pub fn changed(&self) -> impl Iterator<Item = ComponentId> {
        self.order
            .iter()
            .map(|&component| ComponentId::from_raw(component))
    }

    pub fn counts(&self) -> Counts {
        self.counts
    }

    pub fn model(&self, component: ComponentId) -> &M {
        &self.slots[component.index()].model
    }

    pub fn next_time_of(&self, component: ComponentId) -> Time {
        let slot = &self.slots[component.index()];
        slot.last_transition + slot.model.time_advance()
    }

    /// The components that an output reaches, each with its input port.
    pub fn receivers(
        &self,
        sender: ComponentId,
        port: u32,
    ) -> impl Iterator<Item = (ComponentId, u32)> {
        let node = self.slots[sender.index()]
            .outputs
            .clone()
            .nth(port as usize);
        let routes = node.into_iter().flat_map(|node| self.routes.of(node));
        routes
            .filter(|route| route.receiver != EXIT)
            .map(|route| (ComponentId::from_raw(route.receiver), route.port))
    }

    /// Before a model's first transition, minus its initial elapsed time.
    pub fn last_transition(&self, component: ComponentId) -> Time {
        self.slots[component.index()].last_transition
    }

    pub fn world(&self) -> &W {
        &self.world
    }

    pub fn world_mut(&mut self) -> &mut W {
        &mut self.world
    }

    /// Access for reading a model. Its time advance must not change.
    pub fn inspect(&mut self, component: ComponentId) -> (&mut M, &mut W) {
        (&mut self.slots[component.index()].model, &mut self.world)
    }

    /// The component that opens the instant at `time`, if nothing else happens in that first step.
    #[inline(always)]
    fn lone_component(&self, time: Time) -> Option<u32> {
        let is_plain = self.selector.is_none()
            && self.most_steps_in_instant > LOOP_WATCH_STEPS
            && self.injected.front().is_none_or(|(due, _)| *due != time);
        self.queue.alone_at(time).filter(|_| is_plain)
    }

    /// The commonest step where time advances. The component stays in the queue until it has its new
    /// time, and if it sends nothing, no set is touched.
    #[inline(always)]
    fn step_alone(&mut self, component: u32, time: Time) -> Outcome<Moment, W> {
        let moment = Moment { time, step: 0 };
        self.now = moment;
        if !self.looping.is_empty() {
            self.looping.clear();
        }
        self.order.clear();
        self.order.push(component);
        if let Err(cause) = self.send_output(component) {
            return Err(self.fault(component, cause));
        }
        if self.active.is_empty() {
            self.transition_and_schedule(component)?;
        } else {
            self.active.insert(component);
            self.make_transitions()?;
        }
        self.now.step = 1;
        self.counts.steps += 1;
        Ok(moment)
    }

    fn enter_instant(&mut self, time: Time) {
        self.now = Moment { time, step: 0 };
        self.looping.clear();
        while let Some(component) = self.queue.pop_at(time) {
            self.slots[component as usize].queued = false;
            self.due.insert(component);
        }
    }

    #[cold]
    fn watch_for_loop(&mut self) -> Outcome<(), W> {
        if self.now.step >= self.most_steps_in_instant / 2 {
            self.looping.extend(&self.order);
        }
        if self.now.step < self.most_steps_in_instant {
            return Ok(());
        }
        Err(Box::new(StepError {
            time: self.now.time,
            components: self
                .looping
                .iter()
                .copied()
                .map(ComponentId::from_raw)
                .collect(),
            cause: Cause::ZeroDelayLoop,
        }))
    }

    fn send_injected(&mut self) -> Outcome<(), W> {
        let now = self.now.time;
        while let Some((_, message)) = self.injected.pop_front_if(|(time, _)| *time == now) {
            self.deliver(message.port, &message.value)
                .map_err(|error| StepError {
                    time: now,
                    components: Vec::new(),
                    cause: Cause::Model(error),
                })?;
        }
        Ok(())
    }

    fn send_outputs(&mut self) -> Outcome<(), W> {
        for position in 0..self.order.len() {
            let component = self.order[position];
            self.active.insert(component);
            if let Err(cause) = self.send_output(component) {
                return Err(self.fault(component, cause));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn send_output(&mut self, component: u32) -> Result<(), Cause<W::Error>> {
        let slot = &mut self.slots[component as usize];
        slot.fires = true;
        self.outbox.clear();
        slot.model
            .output(&mut self.world, self.now.time, &mut self.outbox)
            .map_err(Cause::Model)?;
        self.world
            .overhear(ComponentId::from_raw(component), &self.outbox);
        let Range { start, end } = slot.outputs;
        for position in 0..self.outbox.len() {
            let Message { port, value } = &self.outbox[position];
            let (port, value) = (*port, value.clone());
            if port >= end - start {
                return Err(Cause::UnknownPort(port));
            }
            self.deliver(start + port, &value).map_err(Cause::Model)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn deliver(&mut self, node: u32, value: &W::Value) -> Result<(), W::Error> {
        for route in self.routes.of(node) {
            let mut message = Message {
                port: route.port,
                value: value.clone(),
            };
            if route.chain != 0 {
                for &translation in &self.routes.chains[route.chain as usize] {
                    message.value = self.world.translate(translation, &message.value)?;
                }
            }
            if route.receiver == EXIT {
                self.exits.push(message);
                continue;
            }
            let bag = &mut self.slots[route.receiver as usize].bag;
            if bag.is_empty() {
                self.active.insert(route.receiver);
            }
            self.bags.add(bag, message);
        }
        Ok(())
    }

    fn make_transitions(&mut self) -> Outcome<(), W> {
        self.active.drain_into(&mut self.order);
        for position in 0..self.order.len() {
            self.transition_and_schedule(self.order[position])?;
        }
        self.counts.messages += self.bags.clear() as u64;
        Ok(())
    }

    #[inline(always)]
    fn transition_and_schedule(&mut self, component: u32) -> Outcome<(), W> {
        match self.make_transition(component) {
            Ok(advance) => self.schedule(component, advance),
            Err(error) => Err(self.fault(component, Cause::Model(error))),
        }
    }

    /// Gives the new time advance.
    #[inline(always)]
    fn make_transition(&mut self, component: u32) -> Result<Time, W::Error> {
        let now = self.now.time;
        let slot = &mut self.slots[component as usize];
        let bag = std::mem::replace(&mut slot.bag, Bag::EMPTY);
        let fires = std::mem::take(&mut slot.fires);
        if bag.is_empty() {
            self.counts.internal += 1;
            slot.model.internal(&mut self.world, now)?;
        } else if fires {
            self.counts.confluent += 1;
            slot.model
                .confluent(&mut self.world, now, self.bags.contents(bag))?;
        } else {
            self.counts.external += 1;
            let elapsed = now - slot.last_transition;
            slot.model
                .external(&mut self.world, now, elapsed, self.bags.contents(bag))?;
        }
        slot.last_transition = now;
        Ok(slot.model.time_advance())
    }

    #[inline(always)]
    fn schedule(&mut self, component: u32, advance: Time) -> Outcome<(), W> {
        let queued = &mut self.slots[component as usize].queued;
        if advance == Time::ZERO {
            self.due.insert(component);
        } else if advance < Time::ZERO {
            return Err(self.fault(component, Cause::NegativeTimeAdvance(advance)));
        } else if advance.is_finite() && (self.now.time + advance).is_finite() {
            *queued = true;
            self.queue.schedule(component, self.now.time + advance);
            return Ok(());
        }
        if std::mem::take(queued) {
            self.queue.remove(component);
        }
        Ok(())
    }

    #[cold]
    fn fault(&self, component: u32, cause: Cause<W::Error>) -> Box<StepError<W::Error>> {
        Box::new(StepError {
            time: self.now.time,
            components: vec![ComponentId::from_raw(component)],
            cause,
        })
    }
}
