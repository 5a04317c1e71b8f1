//! From a city to a coupled model: a cell space for each segment and crossing, and library models
//! round them.

mod assembly;
mod control;
mod measures;
mod spaces;
mod templates;

use devsc_diagnostics::{Context, FileId};
use devsc_ir::{ComponentId, Expr, ModelId, Module, Time, Type, Value};
use index_vec::IndexVec;

use crate::city::{City, CrossingId, RingCell, Segment, SegmentId};
use assembly::{Assembly, Class};
use measures::Counters;
use spaces::{Spaces, ports};
pub use templates::TEMPLATES;
use templates::names;

/// In cars per hour and lane.
const INFLOW: f64 = 100.0;
const DAY: Time = Time::from_whole_seconds(86_400);
const STOP_TIME: Time = Time::from_whole_seconds(3600);

struct Lowering<'a> {
    city: &'a City,
    plan: Assembly<'a>,
    segments: IndexVec<SegmentId, ComponentId>,
    rings: IndexVec<CrossingId, ComponentId>,
    counters: Counters,
}

pub fn lower(
    context: &mut Context,
    city: &City,
    file: FileId,
    templates: Option<FileId>,
    module: &mut Module,
) -> Option<ModelId> {
    let errors_before = context.diagnostics.error_count();
    let mut lowering = Lowering {
        city,
        plan: Assembly::new(context, module, file, city)?,
        segments: IndexVec::new(),
        rings: IndexVec::new(),
        counters: Counters::default(),
    };
    let mut spaces = Spaces::new(context, templates);
    lowering.add_spaces(context, &mut spaces)?;
    lowering.join_rings();
    lowering.add_generators();
    lowering.add_consumers();
    lowering.add_lights();
    lowering.add_railways();
    lowering.add_gridlock_watches();
    let Lowering { plan, counters, .. } = lowering;
    let mut model = plan.finish();
    model.stop_time = Some(STOP_TIME);
    counters.add_totals(&mut model, module);
    (context.diagnostics.error_count() == errors_before).then(|| module.add_model(model))
}

fn numbered(port: &str, number: impl std::fmt::Display) -> String {
    format!("{port}{number}")
}

fn list(element: Type, values: impl IntoIterator<Item = Value>) -> Expr {
    Expr::constant(Value::composite(values), Type::list(element))
}

impl Lowering<'_> {
    fn add_spaces(&mut self, context: &mut Context, spaces: &mut Spaces) -> Option<()> {
        for segment in &self.city.segments {
            let has_detector = (segment.to).is_some_and(|to| self.city.crossings[to].has_lights);
            let model = spaces.segment(context, self.plan.module, segment, has_detector)?;
            let mut arguments = vec![(names::LIMIT, Expr::real(segment.speed))];
            if !segment.parking_rows().is_empty() {
                arguments.push((names::STAY, Expr::real(segment.stay)));
            }
            let id = self
                .plan
                .add_space(&segment.name, model, arguments, segment.span);
            self.segments.push(id);
            self.counters.spaces.push((id, model));
        }
        for crossing in &self.city.crossings {
            let model = spaces.ring(context, self.plan.module, crossing)?;
            let arguments = vec![
                (names::LIMIT, Expr::real(crossing.speed)),
                (names::POUT, Expr::real(crossing.exit_chance)),
            ];
            let id = self
                .plan
                .add_space(&crossing.name, model, arguments, crossing.span);
            self.rings.push(id);
            self.counters.spaces.push((id, model));
        }
        Some(())
    }

    fn join_rings(&mut self) {
        for (id, crossing) in self.city.crossings.iter_enumerated() {
            for (position, cell) in crossing.ring.iter().enumerate() {
                let (segment, row, from_lane, to_lane) = match *cell {
                    RingCell::Entry(segment, row) => (segment, row, ports::CAR_OUT, ports::TAKEN),
                    RingCell::Exit(segment, row) => (segment, row, ports::OCCUPIED, ports::CAR_IN),
                    RingCell::Plain => continue,
                };
                let (ring, segment) = (self.rings[id], self.segments[segment]);
                let (lane, hand) = (
                    numbered(ports::LANE, position),
                    numbered(ports::HAND, position),
                );
                self.plan
                    .link(segment, &numbered(from_lane, row), ring, &lane);
                self.plan
                    .link(ring, &hand, segment, &numbered(to_lane, row));
            }
        }
    }

    fn add_generators(&mut self) {
        let steady = list(Type::Real, [Value::Real(1.0)]);
        let defaults = [("inflow", Expr::real(INFLOW)), ("profile", steady)];
        let shared = defaults.map(|(name, value)| (name, self.plan.parameter(name, value)));
        let period = self.plan.parameter("period", Expr::time(DAY));
        for (id, segment) in self.city.segments.iter_enumerated() {
            if segment.from.is_some() {
                continue;
            }
            let rows: Vec<u32> = segment.open_rows(0).collect();
            let mut arguments = self.plan.parameters_of(&segment.name, shared.clone());
            let row_values = rows.iter().map(|&row| Value::Int(row.into()));
            arguments.extend([
                ("period", period.clone()),
                ("rows", list(Type::Int, row_values)),
            ]);
            let (generator, model) =
                self.add_beside(segment, "Gen", Class::CarGenerator, arguments);
            self.counters.generators.push((generator, model));
            for row in rows {
                let (space, occupied) = (self.segments[id], numbered(ports::OCCUPIED, row));
                self.plan.link(
                    generator,
                    &numbered("y_car", row),
                    space,
                    &numbered(ports::CAR_IN, row),
                );
                self.plan
                    .link(space, &occupied, generator, &numbered("x_occupied", row));
            }
        }
    }

    fn add_consumers(&mut self) {
        for (id, segment) in self.city.segments.iter_enumerated() {
            if segment.to.is_some() {
                continue;
            }
            let (consumer, model) =
                self.add_beside(segment, "Cons", Class::CarConsumer, Vec::new());
            self.counters.consumers.push((consumer, model));
            for row in segment.open_rows(segment.last_column()) {
                let (space, taken) = (self.segments[id], numbered(ports::TAKEN, row));
                self.plan.link(
                    space,
                    &numbered(ports::CAR_OUT, row),
                    consumer,
                    &numbered("x_car", row),
                );
                self.plan
                    .link(consumer, &numbered("y_taken", row), space, &taken);
            }
        }
    }

    fn add_beside(
        &mut self,
        segment: &Segment,
        suffix: &str,
        class: Class,
        arguments: Vec<(&str, Expr)>,
    ) -> (ComponentId, ModelId) {
        let (name, span) = (format!("{}{suffix}", segment.name), segment.span);
        let id = self.plan.add(&name, class, arguments, span);
        (id, self.plan.model_of(id))
    }
}
