//! Lights, trains, and the watch for gridlock.

use devsc_ir::{ComponentId, Expr, ExprKind, Time, Type};

use super::assembly::Class;
use super::spaces::ports;
use super::{Lowering, list, numbered};
use crate::city::{CELL_METRES, Cell, CrossingId, LevelCrossing, Railway, RingCell, SegmentId};

const CYCLE: Time = Time::from_whole_seconds(60);
const HEADWAY: Time = Time::from_whole_seconds(600);
const FIRST_TRAIN: Time = Time::from_whole_seconds(120);
/// In km/h.
const TRAIN_SPEED: f64 = 60.0;
/// The split or the offset of a light that leaves it to the controller.
const AUTOMATIC: i64 = -1;

impl Lowering<'_> {
    pub(super) fn add_lights(&mut self) {
        let mut plan_cycle = None;
        for (id, crossing) in self.city.crossings.iter_enumerated() {
            if !crossing.has_lights {
                continue;
            }
            let cycle =
                plan_cycle.get_or_insert_with(|| self.plan.parameter("cycle", Expr::time(CYCLE)));
            let own = [("cycle", cycle.clone()), ("offset", Expr::time(Time::ZERO))];
            let mut arguments = self.plan.parameters_of(&crossing.name, own);
            let approaches = crossing.approaches();
            for (name, all, automatic) in [
                ("split", "splits", Expr::real(AUTOMATIC as f64)),
                (
                    "offset",
                    "starts",
                    Expr::time(Time::from_whole_seconds(AUTOMATIC)),
                ),
            ] {
                let each = approaches.iter().map(|&approach| {
                    let segment = &self.city.segments[approach].name;
                    self.plan
                        .parameter(&format!("{segment}.{name}"), automatic.clone())
                });
                let ty = Type::list(automatic.ty.clone());
                arguments.push((all, Expr::new(ExprKind::Composite(each.collect()), ty)));
            }
            let name = format!("{}stl", crossing.name);
            let controller =
                self.plan
                    .add(&name, Class::SincroTrafficLight, arguments, crossing.span);
            for (number, approach) in (1..).zip(approaches) {
                self.add_light(id, controller, number, approach);
            }
        }
    }

    fn add_light(
        &mut self,
        crossing: CrossingId,
        controller: ComponentId,
        number: i64,
        approach: SegmentId,
    ) {
        let segment = &self.city.segments[approach];
        let arguments = vec![("number", Expr::int(number))];
        let (light, _) = self.add_beside(segment, "tl", Class::TrafficLight, arguments);
        self.plan.link(controller, "y_phase", light, "x_phase");
        for (position, cell) in self.city.crossings[crossing].ring.iter().enumerate() {
            if matches!(*cell, RingCell::Entry(from, _) if from == approach) {
                let port = numbered(ports::LIGHT, position);
                self.plan
                    .link(light, "y_green", self.rings[crossing], &port);
            }
        }
        let port = |suffix: &str| format!("{}_{suffix}", segment.name);
        self.plan.expose_input(port("command"), light, "x_command");
        self.plan.expose_output(port("green"), light, "y_green");
        self.plan
            .expose_output(port("detector"), self.segments[approach], ports::DETECTOR);
    }

    pub(super) fn add_railways(&mut self) {
        for railway in &self.city.railways {
            let timetable = [
                ("first", Expr::time(FIRST_TRAIN)),
                ("headway", Expr::time(HEADWAY)),
                ("timetable", list(Type::Time, [])),
            ];
            let arguments = self.plan.parameters_of(&railway.name, timetable);
            let name = format!("{}Station", railway.name);
            let station = self
                .plan
                .add(&name, Class::Station, arguments, railway.span);
            self.add_level_crossings(railway, station);
        }
    }

    fn add_level_crossings(&mut self, railway: &Railway, station: ComponentId) {
        let closure = Expr::time(Time::from_milliseconds(railway.closure.into()));
        let own = [("closure", closure), ("speed", Expr::real(TRAIN_SPEED))];
        let shared = self.plan.parameters_of(&railway.name, own);
        let city = self.city;
        let point = |crossing: &LevelCrossing| {
            let (row, column) = (0, crossing.column);
            city.cell_pose(crossing.segment, Cell { row, column }).point
        };
        let (mut before, mut last_point) = (station, None);
        for (number, crossing) in (1..).zip(&railway.crossings) {
            let here = point(crossing);
            let metres = last_point.replace(here).unwrap_or(here).distance(here) * CELL_METRES;
            let mut arguments = shared.clone();
            arguments.push(("distance", Expr::real(metres.round())));
            let name = format!("{}Barrier{number}", railway.name);
            let barrier = self
                .plan
                .add(&name, Class::LevelCrossing, arguments, crossing.span);
            let port = numbered(ports::TRAIN, crossing.column);
            self.plan.link(before, "y_train", barrier, "x_train");
            self.plan
                .link(barrier, "y_closed", self.segments[crossing.segment], &port);
            self.plan.expose_output(
                format!("{}_closed{number}", railway.name),
                barrier,
                "y_closed",
            );
            before = barrier;
        }
    }

    /// Only a trap can lock: a ring with a way out always drains, and so in turn do those before it.
    pub(super) fn add_gridlock_watches(&mut self) {
        let city = self.city;
        for trap in &city.traps {
            let ring_cells = trap.iter().flat_map(|&id| &city.crossings[id].ring);
            let exits: Vec<(SegmentId, u32)> = ring_cells
                .filter_map(|cell| match *cell {
                    RingCell::Exit(segment, row) => Some((segment, row)),
                    _ => None,
                })
                .collect();
            let arguments = vec![
                ("exits", Expr::int(exits.len() as i64)),
                ("place", Expr::text(city.list_crossings(trap))),
            ];
            let first = &city.crossings[trap[0]];
            let name = format!("{}Gridlock", first.name);
            let watch = self
                .plan
                .add_reporter(&name, Class::GridlockWatch, arguments, first.span);
            self.counters.traps.push((watch, self.plan.model_of(watch)));
            for (segment, row) in exits {
                let occupied = numbered(ports::OCCUPIED, row);
                self.plan
                    .link(self.segments[segment], &occupied, watch, "x_occupied");
            }
            self.watch_entries(trap, watch);
        }
    }

    fn watch_entries(&mut self, trap: &[CrossingId], watch: ComponentId) {
        let city = self.city;
        let is_outside =
            |from: Option<CrossingId>| from.is_none_or(|id| trap.binary_search(&id).is_err());
        for &id in trap {
            for (position, &cell) in city.crossings[id].ring.iter().enumerate() {
                if let RingCell::Entry(segment, row) = cell
                    && is_outside(city.segments[segment].from)
                {
                    let (offer, echo) = (
                        numbered(ports::CAR_OUT, row),
                        numbered(ports::HAND, position),
                    );
                    self.plan
                        .link(self.segments[segment], &offer, watch, "x_offer");
                    self.plan.link(self.rings[id], &echo, watch, "x_taken");
                }
            }
        }
    }
}
