//! The reference: each cell keeps its own values and its own queue, and every step looks at them all.

use std::sync::Arc;

use devsc_cell_passes::{Registers, Slot, layers};
use devsc_engine::Argument;
use devsc_ir::cells::{
    CellId, CellSpace, CellValues, CellVariableId, DelayKind, PlaneId, RuleListId,
};
use devsc_ir::{IndexVec, Time, Value};

use crate::blueprint::Blueprint;
use crate::cells::{Cells, Counts, Question, Step, Tuple, all_cells, look, neighbor};
use crate::class::{Class, after, decide, finite, milliseconds};
use crate::code::Code;
use crate::ports::collect_sends;
use crate::problem::Interruption;

struct Cell {
    rules: RuleListId,
    shown: IndexVec<PlaneId, Tuple>,
    /// What an inertial cell will output next.
    pending: IndexVec<PlaneId, Tuple>,
    variables: IndexVec<CellVariableId, f64>,
    /// The outputs to come, oldest first.
    queue: Vec<(Time, PlaneId, Tuple)>,
    quantum: f64,
    is_awake: bool,
}

pub(crate) struct Plain {
    blueprint: Arc<Blueprint>,
    codes: Arc<[Code]>,
    cells: IndexVec<CellId, Cell>,
    gathered: Vec<f64>,
    evaluations: u64,
}

fn spread(values: &CellValues, space: &CellSpace) -> IndexVec<CellId, f64> {
    let mut all: IndexVec<CellId, f64> = all_cells(space).map(|_| finite(values.fill)).collect();
    for &(cell, value) in &values.exceptions {
        all[cell] = finite(value);
    }
    all
}

fn rules_of(cell: CellId, space: &CellSpace) -> RuleListId {
    let coordinates = space.shape.coordinates(cell);
    let zone = space.zones.iter().rfind(|zone| {
        (0..coordinates.len())
            .all(|axis| (zone.low[axis]..=zone.high[axis]).contains(&coordinates[axis]))
    });
    zone.map_or(space.local_rules, |zone| zone.rules)
}

impl Plain {
    pub fn new(blueprint: Arc<Blueprint>, codes: Arc<[Code]>, parameters: &[Value]) -> Plain {
        let (space, class) = (blueprint.space(), &*blueprint.class);
        let elements: Vec<_> = space
            .initial
            .iter()
            .map(|values| spread(values, space))
            .collect();
        let variables: Vec<_> = space
            .initial_variables
            .iter()
            .map(|values| spread(values, space))
            .collect();
        let cell = |cell: CellId| {
            let mut first: Tuple = elements.iter().map(|element| element[cell]).collect();
            first.resize(class.tuple_length, f64::NAN);
            let shown: IndexVec<PlaneId, Tuple> =
                class.rules.planes.iter().map(|_| first.clone()).collect();
            Cell {
                rules: rules_of(cell, space),
                pending: shown.clone(),
                shown,
                variables: variables.iter().map(|variable| variable[cell]).collect(),
                queue: Vec::new(),
                quantum: class.first_width(),
                is_awake: true,
            }
        };
        let cells = all_cells(space).map(cell).collect();
        let mut gathered = vec![0.0; class.gathered.length()];
        class.load_parameters(parameters, &mut gathered);
        Plain {
            blueprint,
            codes,
            cells,
            gathered,
            evaluations: 0,
        }
    }

    fn run(
        &mut self,
        step: &mut Step<'_>,
        id: CellId,
        list: RuleListId,
    ) -> Result<(), Interruption> {
        let (blueprint, codes) = (Arc::clone(&self.blueprint), Arc::clone(&self.codes));
        let (space, class) = (blueprint.space(), &*blueprint.class);
        let code = &codes[codes.partition_point(|code| code.list < list)];
        let variables = || class.rules.variables.indices().map(Slot::Variable);
        for slot in code.reads.iter().copied().chain(variables()) {
            if let Some(value) = look(self, space, id, slot) {
                self.gathered[class.gathered.position(slot)] = value;
            }
        }
        self.evaluations += 1;
        let ending = code.routine.call(
            step.environment,
            &mut [Argument::RealsMut(&mut self.gathered)],
        )?;

        let cell = &mut self.cells[id];
        cell.variables = variables()
            .map(|slot| self.gathered[class.gathered.position(slot)])
            .collect();
        collect_sends(class, id, &mut self.gathered, step.sends);
        let decision = match decide(&code.endings[ending.int() as usize], &self.gathered) {
            Ok(decision) => decision,
            Err(problem) => return step.raise(id, code, problem, &self.gathered),
        };
        for &plane in decision.planes {
            let result = layers(&class.rules, plane)
                .map(|layer| self.gathered[class.registers.result(layer)]);
            cell.offer(
                class,
                plane,
                result.collect(),
                after(step.now, decision.delay),
            );
        }
        Ok(())
    }
}

impl Cell {
    fn offer(&mut self, class: &Class, plane: PlaneId, result: Tuple, due: Time) {
        let old = match class.rules.delay {
            DelayKind::Transport => &self.shown[plane],
            DelayKind::Inertial => &self.pending[plane],
        };
        if !class.crosses(old, &result, &mut self.quantum) {
            return;
        }
        match class.rules.delay {
            DelayKind::Transport => self.queue.push((due, plane, result)),
            DelayKind::Inertial => {
                self.pending[plane] = result;
                let all = self.pending.iter_enumerated();
                self.queue = all
                    .map(|(plane, value)| (due, plane, value.clone()))
                    .collect();
            }
        }
    }
}

impl Cells for Plain {
    fn next_time(&self) -> Time {
        let queued = self.cells.iter().flat_map(|cell| &cell.queue);
        queued.map(|(due, ..)| *due).min().unwrap_or(Time::INFINITY)
    }

    fn output(&mut self, now: Time, mut tell: impl FnMut(CellId, PlaneId, &[f64])) {
        let space = self.blueprint.space();
        for id in self.cells.indices() {
            let cell = &mut self.cells[id];
            let due: Vec<_> = cell.queue.extract_if(.., |(due, ..)| *due == now).collect();
            if due.is_empty() {
                continue;
            }
            for (_, plane, value) in due {
                tell(id, plane, &value);
                cell.shown[plane] = value;
            }
            let coordinates = space.shape.coordinates(id);
            for offset in &space.rules.neighbors {
                let back: Vec<i32> = offset.iter().map(|step| step.saturating_neg()).collect();
                if let Some(watcher) = neighbor(space, &coordinates, &back) {
                    self.cells[watcher].is_awake = true;
                }
            }
        }
    }

    fn observe(&mut self) {}

    fn begin(&mut self, now: Time) {
        self.gathered[Registers::TIME] = milliseconds(now);
    }

    fn answer(&mut self, step: &mut Step<'_>, question: Question<'_>) -> Result<(), Interruption> {
        question.load(&self.blueprint.class, &mut self.gathered);
        self.run(step, question.cell, question.rules)
    }

    fn adopt(&mut self, now: Time, cell: CellId, message: &[f64]) {
        let class = &*self.blueprint.class;
        let due = after(now, class.rules.default_delay as f64);
        self.cells[cell].offer(class, PlaneId::OUT, Tuple::from_slice(message), due);
    }

    fn send_to_sleep(&mut self, cell: CellId) {
        self.cells[cell].is_awake = false;
    }

    fn evaluate(&mut self, step: &mut Step<'_>) -> Result<(), Interruption> {
        for id in self.cells.indices() {
            if std::mem::take(&mut self.cells[id].is_awake) {
                self.run(step, id, self.cells[id].rules)?;
            }
        }
        Ok(())
    }

    fn shown(&self, cell: CellId, layer: usize) -> f64 {
        let length = self.blueprint.class.tuple_length;
        self.cells[cell].shown[layer / length][layer % length]
    }

    fn variable(&self, cell: CellId, variable: CellVariableId) -> f64 {
        self.cells[cell].variables[variable]
    }

    fn counts(&self) -> Counts {
        Counts {
            evaluations: self.evaluations,
            swept: 0,
        }
    }
}
