//! The cell spaces of segments and crossings. Those of one layout are one model.

use std::sync::Arc;

use devsc_diagnostics::{Context, FileId};
use devsc_ir::cells::{
    CellId, CellOutput, CellSpace, InputLink, OutputLink, PlaneId, PortRules, Shape,
};
use devsc_ir::{Expr, Model, ModelId, ModelKind, Module, Span, Type};
use rustc_hash::FxHashMap;

use super::measures::add_measures;
use super::templates::{Behaviour, HAND, Tag, Templates, names};
use crate::city::{Cell, Crossing, Delay, RingCell, Segment};

/// The chance that a car parks in one cell of a parking lane.
const PARKING_CHANCE: f64 = 0.02;

/// The ports of the spaces. All but the detector take a number: a row, a column or a ring cell.
pub mod ports {
    pub use super::names::{CAR as CAR_IN, LANE, LIGHT, TAKEN, TRAIN};
    pub const CAR_OUT: &str = "y_car";
    pub const OCCUPIED: &str = "y_occupied";
    pub const DETECTOR: &str = "y_detector";
    pub const HAND: &str = "y_hand";
}

#[derive(PartialEq, Eq, Hash)]
enum Layout {
    Segment(SegmentLayout),
    Ring(RingLayout),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct SegmentLayout {
    lanes: u32,
    length: u32,
    parking_rows: Vec<u32>,
    delays: Vec<(Cell, Delay)>,
    closed: Vec<Cell>,
    barriers: Vec<u32>,
    has_detector: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct RingLayout {
    cells: Vec<RingRole>,
    pothole: Option<(usize, Delay)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum RingRole {
    Entry { has_light: bool },
    Exit,
    Plain,
}

pub struct Spaces {
    templates: Templates,
    models: FxHashMap<Layout, ModelId>,
}

impl Spaces {
    pub fn new(context: &mut Context, templates: Option<FileId>) -> Spaces {
        Spaces {
            templates: Templates::new(context, templates),
            models: FxHashMap::default(),
        }
    }

    pub fn segment(
        &mut self,
        context: &mut Context,
        module: &mut Module,
        segment: &Segment,
        has_detector: bool,
    ) -> Option<ModelId> {
        let layout = SegmentLayout {
            lanes: segment.lanes,
            length: segment.length,
            parking_rows: segment.parking_rows(),
            delays: segment.delays().collect(),
            closed: segment.closed.iter().copied().collect(),
            barriers: segment.barriers.clone(),
            has_detector,
        };
        self.model(context, module, Layout::Segment(layout), segment.span)
    }

    pub fn ring(
        &mut self,
        context: &mut Context,
        module: &mut Module,
        crossing: &Crossing,
    ) -> Option<ModelId> {
        let has_light = crossing.has_lights;
        let roles = crossing.ring.iter().map(|cell| match cell {
            RingCell::Entry(..) => RingRole::Entry { has_light },
            RingCell::Exit(..) => RingRole::Exit,
            RingCell::Plain => RingRole::Plain,
        });
        let layout = RingLayout {
            cells: roles.collect(),
            pothole: crossing.pothole(),
        };
        self.model(context, module, Layout::Ring(layout), crossing.span)
    }

    fn model(
        &mut self,
        context: &mut Context,
        module: &mut Module,
        layout: Layout,
        span: Span,
    ) -> Option<ModelId> {
        if let Some(&known) = self.models.get(&layout) {
            return Some(known);
        }
        let (tags, parameters) = match &layout {
            Layout::Segment(layout) => (layout.tags(), layout.parameters()),
            Layout::Ring(_) => (
                vec![Tag::Ring],
                vec![(names::LIMIT, 30.0), (names::POUT, 0.5)],
            ),
        };
        let parameter_names: Vec<&str> = parameters.iter().map(|(name, _)| *name).collect();
        let behaviour = self.templates.behaviour(context, tags, &parameter_names)?;
        let space = match &layout {
            Layout::Segment(layout) => layout.build(&behaviour, span),
            Layout::Ring(layout) => layout.build(&behaviour, span),
        };
        let id = module.add_model(space.finish(&parameters));
        self.models.insert(layout, id);
        Some(id)
    }
}

impl SegmentLayout {
    fn tags(&self) -> Vec<Tag> {
        let has_gates = !self.closed.is_empty() || !self.barriers.is_empty();
        let tags = [
            (self.lanes == 1).then_some(Tag::OneLane),
            (self.lanes == 2).then_some(Tag::TwoLanes),
            (!self.parking_rows.is_empty()).then_some(Tag::Parking),
            has_gates.then_some(Tag::Barrier),
        ];
        tags.into_iter().flatten().collect()
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        let mut parameters = vec![(names::LIMIT, 50.0)];
        if !self.parking_rows.is_empty() {
            parameters.extend([(names::STAY, 0.0), (names::PARKING, PARKING_CHANCE)]);
        }
        parameters
    }

    fn build<'a>(&self, behaviour: &'a Behaviour, span: Span) -> Space<'a> {
        let SegmentLayout { lanes, length, .. } = *self;
        let name = format!("Segment{lanes}x{length}");
        let mut space = Space::new(name, behaviour, Shape(vec![lanes, length]), span);
        let at = |row: u32, column: u32| CellId::from_raw(row * length + column);
        for row in 0..lanes {
            let (first, last) = (at(row, 0), at(row, length - 1));
            space.input(ports::CAR_IN, row, [first], names::CAR);
            space.output(&format!("{}{row}", ports::OCCUPIED), [first], PlaneId::OUT);
            space.output(&format!("{}{row}", ports::CAR_OUT), [last], HAND);
            space.input(ports::TAKEN, row, [last], names::TAKEN);
        }
        if self.has_detector {
            let stop_line = (0..lanes).map(|row| at(row, length - 1));
            space.output(ports::DETECTOR, stop_line, PlaneId::OUT);
        }
        let mut holds: FxHashMap<Cell, f64> = FxHashMap::default();
        for &(cell, delay) in &self.delays {
            let hold = holds.entry(cell).or_default();
            *hold += f64::from(delay);
            space.set(names::HOLD, at(cell.row, cell.column), *hold);
        }
        for &row in &self.parking_rows {
            // Nobody parks in the mouth of a street or on a railway.
            for column in (1..length - 1).filter(|column| !self.barriers.contains(column)) {
                space.set(names::KERB, at(row, column), 1.0);
            }
        }
        for &column in &self.barriers {
            let is_open = |&row: &u32| self.closed.binary_search(&Cell { row, column }).is_err();
            let cells: Vec<CellId> = (0..lanes)
                .filter(is_open)
                .map(|row| at(row, column))
                .collect();
            for &cell in &cells {
                space.set(names::GATE, cell, 1.0);
            }
            space.input(ports::TRAIN, column, cells, names::TRAIN);
        }
        for cell in &self.closed {
            space.set(names::GATE, at(cell.row, cell.column), 1.0);
            space.set(names::TRAIN, at(cell.row, cell.column), 1.0);
        }
        space
    }
}

impl RingLayout {
    fn build<'a>(&self, behaviour: &'a Behaviour, span: Span) -> Space<'a> {
        let count = self.cells.len() as u32;
        let mut space = Space::new(
            format!("Ring{count}"),
            behaviour,
            Shape(vec![1, count]),
            span,
        );
        space.cells.wrapped = true;
        for (position, &role) in (0..).zip(&self.cells) {
            let cell = CellId::from_raw(position);
            let answer = match role {
                RingRole::Plain => continue,
                RingRole::Exit => {
                    space.set(names::EXIT, cell, 1.0);
                    names::LANE
                }
                RingRole::Entry { has_light: false } => {
                    space.set(names::LIGHT, cell, 1.0);
                    names::LANE
                }
                // One list reads both ports, so it does not matter which of them is answered.
                RingRole::Entry { has_light: true } => {
                    space.input(ports::LIGHT, position, [cell], names::LIGHT);
                    names::LIGHT
                }
            };
            space.input(ports::LANE, position, [cell], answer);
            space.output(&format!("{}{position}", ports::HAND), [cell], HAND);
        }
        if let Some((position, delay)) = self.pothole {
            space.set(names::HOLD, position.into(), delay.into());
        }
        space
    }
}

/// A cell model while it is put together.
struct Space<'a> {
    behaviour: &'a Behaviour,
    model: Model,
    cells: CellSpace,
}

impl<'a> Space<'a> {
    fn new(name: String, behaviour: &'a Behaviour, shape: Shape, span: Span) -> Space<'a> {
        Space {
            behaviour,
            model: Model::new(name, ModelKind::Atomic(Box::default()), span),
            cells: CellSpace::new(Arc::clone(&behaviour.rules), shape, behaviour.local),
        }
    }

    fn set(&mut self, variable: &str, cell: CellId, value: f64) {
        let values = &mut self.cells.initial_variables[self.behaviour.variable(variable)];
        values.exceptions.push((cell, value));
    }

    /// Links a numbered input to an inlet of the cells. They answer it as they do `answer`.
    fn input(
        &mut self,
        inlet: &str,
        number: u32,
        cells: impl IntoIterator<Item = CellId>,
        answer: &str,
    ) {
        let span = self.model.span;
        let from = self
            .model
            .add_input(format!("{inlet}{number}"), Type::Real, span);
        let ((inlet, _), (_, rules)) = (self.behaviour.inlet(inlet), self.behaviour.inlet(answer));
        for cell in cells {
            self.cells.input_links.push(InputLink {
                from,
                cell,
                inlet,
                span,
            });
            self.cells.port_rules.push(PortRules {
                cell,
                inlet,
                rules,
                span,
            });
        }
    }

    fn output(&mut self, name: &str, cells: impl IntoIterator<Item = CellId>, plane: PlaneId) {
        let (span, port) = (self.model.span, CellOutput::Plane(plane));
        let to = self.model.add_output(name, Type::Real, span);
        let links = cells.into_iter().map(|cell| OutputLink {
            cell,
            port,
            to,
            span,
        });
        self.cells.output_links.extend(links);
    }

    fn finish(self, parameters: &[(&str, f64)]) -> Model {
        let Space {
            behaviour,
            mut model,
            cells,
        } = self;
        for &(name, default) in parameters {
            model.add_parameter(name, Expr::real(default));
        }
        add_measures(&mut model, &behaviour.measures, &cells.shape);
        model.kind = ModelKind::Cells(Box::new(cells));
        model
    }
}
