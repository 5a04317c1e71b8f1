//! Where things lie. The unit is the cell; x grows to the east and y to the north.

use std::f64::consts::{PI, TAU};

use super::{Cell, City, CrossingId, RingCell, SegmentId};

/// The length of a cell, which holds one car.
pub const CELL_METRES: f64 = 7.5;
/// The width that a lane is drawn with, in cells.
pub const LANE_WIDTH: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn distance(self, other: Point) -> f64 {
        (other.x - self.x).hypot(other.y - self.y)
    }

    /// The direction of `other`, in radians anticlockwise from the east.
    pub fn bearing(self, other: Point) -> f64 {
        (other.y - self.y).atan2(other.x - self.x)
    }

    pub fn moved(self, bearing: f64, distance: f64) -> Point {
        Point {
            x: self.x + distance * bearing.cos(),
            y: self.y + distance * bearing.sin(),
        }
    }

    /// A key that equal points share.
    pub(crate) fn key(self) -> (u64, u64) {
        // Adding zero turns -0 into 0.
        ((self.x + 0.0).to_bits(), (self.y + 0.0).to_bits())
    }
}

/// A point and a direction of travel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub point: Point,
    /// In radians, anticlockwise from the east.
    pub heading: f64,
}

impl Pose {
    pub fn to_the_right(self, distance: f64) -> Pose {
        let point = self.point.moved(self.heading - PI / 2.0, distance);
        Pose { point, ..self }
    }
}

/// The way that a driver steers. A curve is a half circle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bend {
    None,
    Left,
    Right,
}

/// The centre line of a street, in the direction of travel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Path {
    pub start: Point,
    pub end: Point,
    pub bend: Bend,
}

impl Path {
    pub fn length(self) -> f64 {
        let chord = self.start.distance(self.end);
        match self.bend {
            Bend::None => chord,
            Bend::Left | Bend::Right => chord * PI / 2.0,
        }
    }

    /// The length in whole cells, rounded up.
    pub fn cells(self) -> f64 {
        // The margin keeps a rounding error in a scaled plan from adding a cell.
        (self.length() - 1e-9).ceil().max(1.0)
    }

    pub fn reversed(self) -> Path {
        let bend = match self.bend {
            Bend::None => Bend::None,
            Bend::Left => Bend::Right,
            Bend::Right => Bend::Left,
        };
        let (start, end) = (self.end, self.start);
        Path { start, end, bend }
    }

    /// The pose at this fraction of the way.
    pub fn at(self, fraction: f64) -> Pose {
        let (bearing, chord) = (self.start.bearing(self.end), self.start.distance(self.end));
        let turn = match self.bend {
            Bend::None => {
                let point = self.start.moved(bearing, chord * fraction);
                let heading = bearing;
                return Pose { point, heading };
            }
            Bend::Left => PI,
            Bend::Right => -PI,
        };
        let centre = self.start.moved(bearing, chord / 2.0);
        let outwards = bearing + PI + turn * fraction;
        Pose {
            point: centre.moved(outwards, chord / 2.0),
            heading: outwards + turn / 2.0,
        }
    }

    /// The direction in which the path leaves its start, from 0 to a full turn.
    pub(crate) fn departure(self) -> f64 {
        let towards = match self.bend {
            Bend::None => self.end,
            Bend::Left | Bend::Right => self.at(0.05).point,
        };
        self.start.bearing(towards).rem_euclid(TAU)
    }
}

impl City {
    /// The radius of the circle on which a ring's cells are drawn.
    pub fn ring_radius(&self, crossing: CrossingId) -> f64 {
        let widths = self.crossings[crossing].ring.iter().map(|cell| match cell {
            RingCell::Entry(segment, _) | RingCell::Exit(segment, _) => {
                let left = self.left_edge(*segment);
                left + f64::from(self.segments[*segment].lanes) * LANE_WIDTH
            }
            RingCell::Plain => 0.0,
        });
        widths.fold(LANE_WIDTH, f64::max) + LANE_WIDTH
    }

    /// How far a segment's left edge lies to the right of its path.
    fn left_edge(&self, segment: SegmentId) -> f64 {
        let segment = &self.segments[segment];
        if segment.is_two_way {
            LANE_WIDTH / 8.0
        } else {
            -f64::from(segment.lanes) * LANE_WIDTH / 2.0
        }
    }

    /// The pose `columns` cells from a segment's start and `rows` lanes from its left edge.
    ///
    /// The cells are drawn a little short, to leave room for the rings at the two ends.
    pub fn pose(&self, id: SegmentId, rows: f64, columns: f64) -> Pose {
        let segment = &self.segments[id];
        let margin = |end: Option<CrossingId>| {
            let room = end.map_or(0.0, |ring| self.ring_radius(ring) + LANE_WIDTH / 2.0);
            (room / segment.path.length()).min(0.4)
        };
        let (first, last) = (margin(segment.from), 1.0 - margin(segment.to));
        let fraction = first + (last - first) * columns / f64::from(segment.length);
        let on_path = segment.path.at(fraction);
        on_path.to_the_right(self.left_edge(id) + rows * LANE_WIDTH)
    }

    pub fn cell_pose(&self, segment: SegmentId, cell: Cell) -> Pose {
        let middle = |index: u32| f64::from(index) + 0.5;
        self.pose(segment, middle(cell.row), middle(cell.column))
    }

    /// The pose of a ring's cell: facing its lane, or else between its two neighbours.
    pub fn ring_pose(&self, id: CrossingId, position: usize) -> Pose {
        let crossing = &self.crossings[id];
        let count = crossing.ring.len();
        let lane_bearing = |position: usize| {
            let (segment, row, columns) = match crossing.ring[position % count] {
                RingCell::Entry(segment, row) => (segment, row, self.segments[segment].length),
                RingCell::Exit(segment, row) => (segment, row, 0),
                RingCell::Plain => return None,
            };
            let mouth = self.pose(segment, f64::from(row) + 0.5, columns.into());
            Some(crossing.point.bearing(mouth.point))
        };
        let nearest = |step: usize| {
            let found = (0..count).find_map(|k| Some((k, lane_bearing(position + k * step)?)));
            found.unwrap_or_default()
        };
        let ((behind, from), (ahead, to)) = (nearest(count - 1), nearest(1));
        let share = behind as f64 / (behind + ahead).max(1) as f64;
        let outwards = from + (to - from).rem_euclid(TAU) * share;
        Pose {
            point: crossing.point.moved(outwards, self.ring_radius(id)),
            heading: outwards + PI / 2.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_is_a_half_circle_whichever_way_it_is_driven() {
        let path = Path {
            start: Point { x: 0.0, y: 0.0 },
            end: Point { x: 10.0, y: 0.0 },
            bend: Bend::Right,
        };
        let top = Point { x: 5.0, y: 5.0 };
        assert_eq!(path.cells(), 16.0);
        assert!(path.at(0.5).point.distance(top) < 1e-9);
        assert!(path.reversed().at(0.5).point.distance(top) < 1e-9);
        assert!(path.at(1.0).point.distance(path.end) < 1e-9);
        assert!((path.at(0.0).heading - PI / 2.0).abs() < 1e-9);
    }
}
