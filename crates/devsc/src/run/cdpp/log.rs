//! `--log`: the messages that CD++'s hierarchy of simulators would have passed.
//!
//! The kernel has flattened that hierarchy, so each message is followed through it again here.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use devsc_interpreter::{Environment, Interpreter};
use devsc_ir::cells::{CellId, CellSpace};
use devsc_ir::{Coupling, InputId, Module, Name, OutputId, Source, Target, Time, Value};
use devsc_simulation::{CellEvent, CellObserver, Simulation};

use super::hierarchy::{Hierarchy, ROOT, TOP};
use super::log_files::LogFiles;
use super::{Create, Extras, Format, Notation};
use crate::failure::Attempt;
use crate::run::events::Event;
use crate::run::observer::{Ending, Observer};
use crate::terminal::Terminal;

pub struct Log {
    files: LogFiles,
    hierarchy: Hierarchy,
    notation: Notation,
    kinds: Option<String>,
    /// The inputs that are still to come.
    events: VecDeque<Event>,
    cell_messages: Receiver<CellMessage>,
    /// The time of the present step, as it is written.
    clock: String,
}

struct CellMessage {
    space: usize,
    event: CellEvent,
    cell: CellId,
    port: Name,
    value: Vec<f64>,
}

/// Listens to the space at this position of the hierarchy.
struct Listener(usize, Sender<CellMessage>);

impl CellObserver for Listener {
    fn see(&mut self, _: Time, event: CellEvent, cell: CellId, port: &str, value: &[f64]) {
        let message = CellMessage {
            space: self.0,
            event,
            cell,
            port: port.into(),
            value: value.to_vec(),
        };
        // Nobody listens once the log is finished.
        let _ = self.1.send(message);
    }
}

impl Log {
    pub fn new(
        simulation: &mut Simulation,
        path: &PathBuf,
        create: Create,
        (notation, extras): (Notation, &Extras),
        events: &[Event],
    ) -> Attempt<Log> {
        let hierarchy = Hierarchy::new(simulation, notation.format);
        let is_split =
            extras.splits_log && notation.format == Format::Parallel && path.as_os_str() != "-";
        let files = match is_split {
            true => LogFiles::split(path, &hierarchy, create)?,
            false => LogFiles::single(create(path)?),
        };
        let (sender, cell_messages) = channel();
        simulation.record_messages();
        simulation
            .observe_cells(|space| Box::new(Listener(hierarchy.node_of(space), sender.clone())));
        let mut log = Log {
            files,
            hierarchy,
            notation,
            kinds: extras
                .kinds
                .as_ref()
                .map(|kinds| kinds.to_ascii_uppercase()),
            events: events.iter().cloned().collect(),
            cell_messages,
            clock: notation.time(Time::ZERO),
        };
        log.start(simulation)?;
        Ok(log)
    }

    fn start(&mut self, simulation: &Simulation) -> Attempt {
        for node in TOP..self.hierarchy.nodes.len() {
            self.between('I', self.hierarchy.nodes[node].parent, node, None)?;
        }
        for &leaf in simulation.leaves() {
            let node = self.hierarchy.node_of(leaf);
            self.done(simulation, node)?;
            // Viewers of this format take the size of a space from its first frame.
            if let (Format::Parallel, Some(space)) =
                (self.notation.format, simulation.model_of(leaf).as_cells())
            {
                self.first_values(node, space)?;
            }
        }
        Ok(())
    }

    fn first_values(&mut self, node: usize, space: &CellSpace) -> Attempt {
        for (cell, value) in space.first_values().enumerate() {
            for port in &space.rules.planes {
                let (event, cell) = (CellEvent::Output, CellId::new(cell));
                let message = CellMessage {
                    space: node,
                    event,
                    cell,
                    port: port.clone(),
                    value: value.clone(),
                };
                self.cell_message(space, &message)?;
            }
        }
        Ok(())
    }

    /// `content` stands between the two ends. The line goes to the file of the node `filed_under`.
    fn line(
        &mut self,
        kind: char,
        (from, to): (&str, &str),
        content: Option<&str>,
        filed_under: usize,
    ) -> Attempt {
        if self
            .kinds
            .as_ref()
            .is_some_and(|kinds| !kinds.contains(kind))
        {
            return Ok(());
        }
        let (clock, (slash, content)) = (
            &self.clock,
            content.map_or(("", ""), |content| (" / ", content)),
        );
        let (start, last_slash) = match self.notation.format {
            Format::Classic => ("Mensaje", "para"),
            Format::Parallel => ("0 / L /", "/"),
        };
        (self.files.of(filed_under)).write_with(|out| {
            writeln!(
                out,
                "{start} {kind} / {clock} / {from}{slash}{content} {last_slash} {to}"
            )
        })
    }

    fn between(&mut self, kind: char, from: usize, to: usize, content: Option<&str>) -> Attempt {
        let [sender, receiver] = [from, to].map(|node| self.hierarchy.nodes[node].label());
        self.line(kind, (&sender, &receiver), content, to)
    }

    fn done(&mut self, simulation: &Simulation, node: usize) -> Attempt {
        let (instance, parent) = (
            self.hierarchy.nodes[node].instance,
            self.hierarchy.nodes[node].parent,
        );
        let advance = instance.and_then(|leaf| simulation.time_advance(leaf));
        let advance = self.notation.time(advance.unwrap_or(Time::INFINITY));
        self.between('D', node, parent, Some(&advance))
    }

    fn cell_message(&mut self, space: &CellSpace, message: &CellMessage) -> Attempt {
        let node = &self.hierarchy.nodes[message.space];
        let number = node.number + 1 + u64::from(message.cell.raw());
        let cell = format!(
            "{}{}({number:02})",
            node.name,
            space.shape.show(message.cell)
        );
        let is_neighbor_port = message.event == CellEvent::Output && message.port != "out";
        let prefix = if is_neighbor_port { "out_" } else { "" };
        let value = self.notation.digits.numbers(&message.value);
        let content = format!("{prefix}{} / {value}", message.port.to_lowercase());
        match message.event {
            CellEvent::Input => {
                self.line('X', (&node.label(), &cell), Some(&content), message.space)
            }
            _ => self.line('Y', (&cell, &node.label()), Some(&content), message.space),
        }
    }

    fn cell_messages(&mut self, simulation: &Simulation, messages: &[CellMessage]) -> Attempt {
        for message in messages {
            let instance = self.hierarchy.nodes[message.space].instance;
            if let Some(space) = instance.and_then(|leaf| simulation.model_of(leaf).as_cells()) {
                self.cell_message(space, message)?;
            }
        }
        Ok(())
    }

    fn input(
        &mut self,
        simulation: &Simulation,
        node: usize,
        port: InputId,
        value: &Value,
    ) -> Attempt {
        let Some(instance) = self.hierarchy.nodes[node].instance else {
            return Ok(());
        };
        let declared = &simulation.model_of(instance).inputs[port];
        let content = format!(
            "{} / {}",
            declared.name.to_lowercase(),
            self.notation.value(value, &declared.ty)
        );
        self.between('X', self.hierarchy.nodes[node].parent, node, Some(&content))?;
        self.route(simulation, node, Source::Input(port), value)
    }

    fn output(
        &mut self,
        simulation: &Simulation,
        node: usize,
        port: OutputId,
        value: &Value,
    ) -> Attempt {
        let Some(instance) = self.hierarchy.nodes[node].instance else {
            return Ok(());
        };
        let (parent, component) = (
            self.hierarchy.nodes[node].parent,
            self.hierarchy.nodes[node].component,
        );
        let declared = &simulation.model_of(instance).outputs[port];
        let content = format!(
            "{} / {}",
            declared.name.to_lowercase(),
            self.notation.value(value, &declared.ty)
        );
        self.between('Y', node, parent, Some(&content))?;
        self.route(
            simulation,
            parent,
            Source::Component(component, port),
            value,
        )
    }

    /// Passes a message along the couplings of a node, if it has any.
    fn route(
        &mut self,
        simulation: &Simulation,
        node: usize,
        from: Source,
        value: &Value,
    ) -> Attempt {
        let Some(instance) = self.hierarchy.nodes[node].instance.filter(|_| node != ROOT) else {
            return Ok(());
        };
        for coupling in self
            .hierarchy
            .couplings(simulation.model_id(instance), from)
        {
            // A translation that faults has ended the run before this is reached.
            let Some(value) = translate(simulation.module(), &coupling, value, simulation.time())
            else {
                continue;
            };
            match coupling.to {
                Target::Output(port) => self.output(simulation, node, port, &value)?,
                Target::Component(component, port) => {
                    let child = self.hierarchy.nodes[node].children[component.index()];
                    self.input(simulation, child, port, &value)?;
                }
            }
        }
        Ok(())
    }
}

fn translate(module: &Arc<Module>, coupling: &Coupling, value: &Value, now: Time) -> Option<Value> {
    let Some(function) = coupling.translation else {
        return Some(value.clone());
    };
    let mut environment = Environment::default();
    environment.now = now;
    Interpreter::new(module, &mut environment)
        .call(function, &mut [value.clone()])
        .ok()?
}

impl Observer for Log {
    fn sees_every_step(&self) -> bool {
        true
    }

    fn stepped(&mut self, simulation: &mut Simulation) -> Attempt {
        let now = simulation.time();
        self.clock = self.notation.time(now);
        while let Some(event) = self.events.pop_front_if(|event| event.time <= now) {
            self.input(simulation, TOP, event.port, &event.value)?;
        }
        let (inputs, outputs): (Vec<_>, Vec<_>) = self
            .cell_messages
            .try_iter()
            .partition(|message| message.event == CellEvent::Input);
        self.cell_messages(simulation, &outputs)?;
        for (leaf, port, value) in simulation.sent() {
            self.output(simulation, self.hierarchy.node_of(leaf), port, &value)?;
        }
        self.cell_messages(simulation, &inputs)?;
        for leaf in simulation.changed() {
            self.done(simulation, self.hierarchy.node_of(leaf))?;
        }
        Ok(())
    }

    fn finish(self: Box<Self>, _: &mut Simulation, _: &Ending, _: &Terminal) -> Attempt {
        self.files.finish()
    }
}
