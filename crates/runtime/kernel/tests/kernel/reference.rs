//! The textbook abstract simulator: a coordinator for each coupled model, and no optimisation.

use devsc_kernel::{Atomic, Message, Moment, Time, World};

use crate::scripted::{Log, Scripted};
use crate::tree::{Coupling, Tree};

enum Node {
    Simulator {
        model: Scripted,
        last: Time,
        fires: bool,
        bag: Vec<Message<u64>>,
    },
    Coordinator {
        children: Vec<Node>,
        couplings: Vec<Coupling>,
        select: Option<Vec<usize>>,
    },
}

impl Node {
    fn new(tree: &Tree) -> Node {
        match tree.clone() {
            Tree::Atomic(model) => Node::Simulator {
                last: Time::ZERO - model.initial_elapsed(),
                model,
                fires: false,
                bag: Vec::new(),
            },
            Tree::Coupled {
                children,
                couplings,
                select,
            } => {
                let children = children.iter().map(Node::new).collect();
                Node::Coordinator {
                    children,
                    couplings,
                    select,
                }
            }
        }
    }

    fn next_time(&self) -> Time {
        match self {
            Node::Simulator { model, last, .. } => *last + model.time_advance(),
            Node::Coordinator { children, .. } => children
                .iter()
                .map(Node::next_time)
                .min()
                .unwrap_or(Time::INFINITY),
        }
    }

    /// Marks the simulators that fire now, and gives the path to each.
    fn choose(&mut self, now: Time) -> Vec<Vec<usize>> {
        if self.next_time() != now {
            return Vec::new();
        }
        match self {
            Node::Simulator { fires, .. } => {
                *fires = true;
                vec![Vec::new()]
            }
            Node::Coordinator {
                children, select, ..
            } => {
                let chosen: Vec<usize> = match select {
                    Some(order) => {
                        let imminent = order
                            .iter()
                            .filter(|&&child| children[child].next_time() == now);
                        imminent.copied().take(1).collect()
                    }
                    None => (0..children.len()).collect(),
                };
                let mut paths = Vec::new();
                for child in chosen {
                    let below = children[child].choose(now);
                    paths.extend(below.into_iter().map(|path| [vec![child], path].concat()));
                }
                paths
            }
        }
    }

    fn descend(&mut self, path: &[usize]) -> &mut Node {
        match (self, path) {
            (Node::Coordinator { children, .. }, [child, rest @ ..]) => {
                children[*child].descend(rest)
            }
            (node, _) => node,
        }
    }

    fn transition(&mut self, now: Time, log: &mut Log) {
        match self {
            Node::Coordinator { children, .. } => {
                children
                    .iter_mut()
                    .for_each(|child| child.transition(now, log));
            }
            Node::Simulator {
                model,
                last,
                fires,
                bag,
            } => {
                let bag = std::mem::take(bag);
                let outcome = match (std::mem::take(fires), bag.is_empty()) {
                    (false, true) => return,
                    (true, true) => model.internal(log, now),
                    (true, false) => model.confluent(log, now, &bag),
                    (false, false) => model.external(log, now, now - *last, &bag),
                };
                outcome.expect("scripted models never fail");
                *last = now;
            }
        }
    }
}

pub struct Reference {
    root: Node,
    inputs: Vec<(Time, Message<u64>)>,
    now: Moment,
    outputs: Vec<Message<u64>>,
}

impl Reference {
    pub fn new(tree: &Tree, inputs: Vec<(Time, Message<u64>)>) -> Reference {
        Reference {
            root: Node::new(tree),
            inputs,
            now: Moment::default(),
            outputs: Vec::new(),
        }
    }

    pub fn step(&mut self, log: &mut Log) -> Option<(Moment, Vec<Message<u64>>)> {
        let time = self
            .inputs
            .iter()
            .map(|(time, _)| *time)
            .fold(self.root.next_time(), Time::min);
        if !time.is_finite() {
            return None;
        }
        if time != self.now.time {
            self.now = Moment { time, step: 0 };
        }
        let arriving: Vec<_> = self
            .inputs
            .extract_if(.., |(due, _)| *due == time)
            .collect();
        for (_, message) in arriving {
            self.enter(&[], message, log);
        }
        for path in self.root.choose(time) {
            let mut outbox = Vec::new();
            if let Node::Simulator { model, .. } = self.root.descend(&path) {
                model
                    .output(log, time, &mut outbox)
                    .expect("scripted models never fail");
            }
            for message in outbox {
                self.leave(&path, message, log);
            }
        }
        self.root.transition(time, log);
        let moment = self.now;
        self.now.step += 1;
        Some((moment, std::mem::take(&mut self.outputs)))
    }

    /// A message reaches an input of the model at `path`.
    fn enter(&mut self, path: &[usize], message: Message<u64>, log: &mut Log) {
        match self.root.descend(path) {
            Node::Simulator { bag, .. } => bag.push(message),
            Node::Coordinator { .. } => self.follow_couplings(path, None, message, log),
        }
    }

    /// A message reaches an output of the model at `path`.
    fn leave(&mut self, path: &[usize], message: Message<u64>, log: &mut Log) {
        match path.split_last() {
            Some((child, parent)) => self.follow_couplings(parent, Some(*child), message, log),
            None => self.outputs.push(message),
        }
    }

    fn follow_couplings(
        &mut self,
        path: &[usize],
        sender: Option<usize>,
        message: Message<u64>,
        log: &mut Log,
    ) {
        let Node::Coordinator { couplings, .. } = self.root.descend(path) else {
            return;
        };
        for coupling in couplings.clone() {
            if coupling.from != (sender, message.port) {
                continue;
            }
            let value = match coupling.translation {
                Some(translation) => log
                    .translate(translation, &message.value)
                    .expect("it never fails"),
                None => message.value,
            };
            let passed = Message {
                port: coupling.to.1,
                value,
            };
            match coupling.to.0 {
                Some(child) => self.enter(&[path, &[child]].concat(), passed, log),
                None => self.leave(path, passed, log),
            }
        }
    }
}
