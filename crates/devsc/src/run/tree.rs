//! `--tree`: the simulation tree of Dahmani, Ali and Boubekeur, with every state of every model.
//!
//! The file groups states by model, but they come in order of time. So they wait in a scratch file,
//! and memory does not grow with the run.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use devsc_ir::{OutputId, Time, Value};
use devsc_simulation::{InstanceId, Probe, Simulation};
use devsc_xml_writer::Lines;

use super::observer::{Ending, Observer};
use crate::disk::OutputFile;
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;

/// How much text of one model is gathered before it goes to the scratch file.
const CHUNK_SIZE: usize = 1 << 14;
const MOST_VARIABLES: usize = 32;

pub struct Tree {
    file: OutputFile,
    scratch: File,
    traces: HashMap<InstanceId, Trace>,
}

struct Trace {
    depth: usize,
    shown: Vec<(String, Probe)>,
    next_state: Option<Probe>,
    due: Time,
    pending: String,
    chunks: Vec<Range<u64>>,
}

impl Tree {
    pub fn new(file: OutputFile, simulation: &mut Simulation) -> Attempt<Tree> {
        let scratch =
            tempfile::tempfile().map_err(|cause| Failure::cannot("write", file.path(), cause))?;
        let mut tree = Tree {
            file,
            scratch,
            traces: HashMap::new(),
        };
        tree.add_traces(simulation, simulation.top_instance(), 2);
        simulation.record_messages();
        for leaf in simulation.leaves().to_vec() {
            tree.record(simulation, leaf, Some("Init"), &[])?;
        }
        Ok(tree)
    }

    fn add_traces(&mut self, simulation: &Simulation, instance: InstanceId, depth: usize) {
        if simulation.model_of(instance).as_coupled().is_some() {
            return simulation
                .children(instance)
                .for_each(|(child, _)| self.add_traces(simulation, child, depth + 2));
        }
        let mut shown = simulation.variables_of(instance, MOST_VARIABLES);
        let next_state = shown
            .extract_if(.., |(name, _)| name == "next")
            .last()
            .map(|(_, probe)| probe);
        shown.retain(|(name, _)| name != "remaining");
        self.traces.insert(
            instance,
            Trace {
                depth,
                shown,
                next_state,
                due: Time::INFINITY,
                pending: String::new(),
                chunks: Vec::new(),
            },
        );
    }

    fn record(
        &mut self,
        simulation: &mut Simulation,
        leaf: InstanceId,
        event: Option<&str>,
        sent: &[(OutputId, Value)],
    ) -> Attempt {
        let (Some(trace), now) = (self.traces.get_mut(&leaf), simulation.time()) else {
            return Ok(());
        };
        let event = event.unwrap_or(if trace.due == now {
            "Internal"
        } else {
            "External"
        });
        trace.due = simulation.next_time_of(leaf);
        let mut values = Vec::new();
        for (name, probe) in &trace.shown {
            let value = text(simulation, probe, now)?;
            values.push(if trace.shown.len() == 1 {
                value
            } else {
                format!("{name}={value}")
            });
        }
        let mut lines = Lines::indented(trace.depth + 1);
        lines.open(
            "State-sim",
            &[("time", &now.decimal_seconds()), ("event", event)],
        );
        lines.leaf("Value", &[], &values.join(", "));
        for (port, value) in sent {
            let output = &simulation.model_of(leaf).outputs[*port];
            for (receiver, input) in simulation.receivers(leaf, *port) {
                let input = &simulation.model_of(receiver).inputs[input].name;
                lines.open(
                    "output",
                    &[
                        ("Outport", &output.name),
                        ("inport", input),
                        ("dest", simulation.name(receiver)),
                    ],
                );
                lines.leaf("message", &[], &value.show(&output.ty));
                lines.close();
            }
        }
        lines.close();
        trace.pending.push_str(&lines.take());
        if trace.pending.len() >= CHUNK_SIZE {
            trace
                .spill(&mut self.scratch)
                .map_err(|cause| Failure::cannot("write", self.file.path(), cause))?;
        }
        Ok(())
    }

    fn write_instance(
        &mut self,
        simulation: &mut Simulation,
        lines: &mut Lines,
        instance: InstanceId,
        parent: &str,
        now: Time,
    ) -> Attempt {
        let (name, trace) = (
            simulation.name(instance).to_owned(),
            self.traces.remove(&instance),
        );
        lines.open(
            if trace.is_some() {
                "Simulator"
            } else {
                "Coordinator"
            },
            &[("name", &name)],
        );
        lines.leaf("Parent", &[], parent);
        if let Some(trace) = trace {
            self.file.write_text(&lines.take())?;
            self.file
                .write_with(|writer| trace.copy(&mut self.scratch, writer))?;
            if let Some(probe) = &trace.next_state {
                lines.leaf("NextState", &[], &text(simulation, probe, now)?);
            }
            lines.leaf("Tn-sim", &[], &trace.due.decimal_seconds());
        } else {
            lines.open("Children", &[]);
            for child in simulation
                .children(instance)
                .map(|(child, _)| child)
                .collect::<Vec<_>>()
            {
                self.write_instance(simulation, lines, child, &name, now)?;
            }
            lines.close();
        }
        lines.close();
        Ok(())
    }
}

fn text(simulation: &mut Simulation, probe: &Probe, now: Time) -> Attempt<String> {
    Ok(simulation
        .read(probe, now)?
        .map(|value| value.show(&probe.ty))
        .unwrap_or_default())
}

impl Trace {
    fn spill(&mut self, scratch: &mut File) -> io::Result<()> {
        let start = scratch.seek(SeekFrom::End(0))?;
        scratch.write_all(self.pending.as_bytes())?;
        self.chunks.push(start..start + self.pending.len() as u64);
        self.pending.clear();
        Ok(())
    }

    fn copy(&self, scratch: &mut File, writer: &mut dyn Write) -> io::Result<()> {
        for chunk in &self.chunks {
            scratch.seek(SeekFrom::Start(chunk.start))?;
            io::copy(
                &mut Read::by_ref(scratch).take(chunk.end - chunk.start),
                writer,
            )?;
        }
        writer.write_all(self.pending.as_bytes())
    }
}

impl Observer for Tree {
    fn sees_every_step(&self) -> bool {
        true
    }

    fn stepped(&mut self, simulation: &mut Simulation) -> Attempt {
        let mut sent: HashMap<InstanceId, Vec<(OutputId, Value)>> = HashMap::new();
        for (sender, port, value) in simulation.sent() {
            sent.entry(sender).or_default().push((port, value));
        }
        for leaf in simulation.changed().collect::<Vec<_>>() {
            self.record(
                simulation,
                leaf,
                None,
                &sent.remove(&leaf).unwrap_or_default(),
            )?;
        }
        Ok(())
    }

    fn finish(
        mut self: Box<Self>,
        simulation: &mut Simulation,
        ending: &Ending,
        _: &Terminal,
    ) -> Attempt {
        let mut lines = Lines::document();
        lines.open("RootCoordinator", &[]);
        lines.leaf("GlobalTime", &[], &ending.time.decimal_seconds());
        lines.open("NextTn", &[]);
        let next = simulation.next_time();
        for &leaf in simulation
            .leaves()
            .iter()
            .filter(|&&leaf| next.is_finite() && simulation.next_time_of(leaf) == next)
        {
            lines.leaf(
                "Tn-root",
                &[("child", simulation.name(leaf))],
                &next.decimal_seconds(),
            );
        }
        lines.close();
        lines.open("Children", &[]);
        self.write_instance(
            simulation,
            &mut lines,
            simulation.top_instance(),
            "RootCoordinator",
            ending.time,
        )?;
        lines.close();
        lines.close();
        self.file.write_text(&lines.take())?;
        self.file.finish()
    }
}

/// `--emit xml-map`: for each output of each atomic model, the inputs that it reaches.
pub fn flat_map(simulation: &Simulation) -> String {
    let mut lines = Lines::document();
    lines.open("Map", &[]);
    for &leaf in simulation.leaves() {
        lines.open("Simulator-map", &[("name", simulation.name(leaf))]);
        for (port, output) in simulation.model_of(leaf).outputs.iter_enumerated() {
            lines.open("outport", &[("name", &output.name)]);
            for (receiver, input) in simulation.receivers(leaf, port) {
                lines.leaf(
                    "dest",
                    &[("inport", &simulation.model_of(receiver).inputs[input].name)],
                    simulation.name(receiver),
                );
            }
            lines.close();
        }
        lines.close();
    }
    lines.close();
    lines.take()
}
