//! A drawing of a plan, to scale.

use std::fmt::{self, Display, Formatter};

use crate::city::{
    Bend, CELL_METRES, Cell, City, CrossingId, LANE_WIDTH, Point, Pose, Railway, SegmentId,
    SignKind,
};

const PIXELS_PER_CELL: f64 = 14.0;
const LETTER_WIDTH: f64 = 0.55;
const MARGIN: f64 = 7.0;
const STYLE: &str = include_str!("../library/plan.css");

/// Its text is a whole SVG document. One unit is a cell, and the y axis is turned to point down.
pub struct Drawing<'a>(pub &'a City);

/// A point as SVG writes it.
struct At(Point);

impl Display for At {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let round = |value: f64| (value * 100.0).round() / 100.0 + 0.0;
        write!(out, "{},{}", round(self.0.x), round(-self.0.y))
    }
}

/// A transform that puts the origin at a pose, with x pointing ahead.
struct Placed(Pose);

impl Display for Placed {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let degrees = (-self.0.heading.to_degrees()).round().rem_euclid(360.0) + 0.0;
        write!(
            out,
            r#"transform="translate({}) rotate({degrees})""#,
            At(self.0.point)
        )
    }
}

impl Display for Drawing<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let city = self.0;
        let (low, high) = self.bounds();
        let (width, height) = (high.x - low.x, high.y - low.y);
        let zoom = PIXELS_PER_CELL.min(4000.0 / width.max(height));
        let corner = At(Point {
            x: low.x,
            y: high.y,
        });
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="{corner},{width},{height}" width="{:.0}" height="{:.0}">"#,
            width * zoom,
            height * zoom,
        )?;
        writeln!(out, "<style>\n{STYLE}</style>")?;
        writeln!(
            out,
            r#"<path class="ground" d="M{corner} h{width} v{height} h-{width} z"/>"#
        )?;
        for id in city.segments.indices() {
            self.street(out, id)?;
        }
        for id in city.crossings.indices() {
            self.crossing(out, id)?;
        }
        for railway in &city.railways {
            self.railway(out, railway)?;
        }
        for id in city.segments.indices() {
            self.furniture(out, id)?;
            self.label(out, id)?;
        }
        let bar = Point {
            x: low.x + 1.5,
            y: low.y + 1.5,
        };
        writeln!(
            out,
            r#"<path class="scale" d="M{} h{:.2}"/>"#,
            At(bar),
            50.0 / CELL_METRES
        )?;
        let caption = Point {
            x: bar.x + 25.0 / CELL_METRES,
            y: bar.y + 0.8,
        };
        writeln!(
            out,
            r#"<text transform="translate({})">50 m</text>"#,
            At(caption)
        )?;
        writeln!(out, "</svg>")
    }
}

impl Drawing<'_> {
    fn bounds(&self) -> (Point, Point) {
        let paths = self.0.segments.iter().map(|segment| segment.path);
        let points: Vec<Point> = paths
            .flat_map(|path| (0..=16).map(move |step| path.at(f64::from(step) / 16.0).point))
            .collect();
        let corner = |pick: fn(f64, f64) -> f64, margin: f64| {
            let along = |axis: fn(&Point) -> f64| points.iter().map(axis).reduce(pick);
            Point {
                x: (along(|point| point.x).unwrap_or_default() + margin).round(),
                y: (along(|point| point.y).unwrap_or_default() + margin).round(),
            }
        };
        (corner(f64::min, -MARGIN), corner(f64::max, MARGIN))
    }

    /// A line along a segment, `rows` lanes from its left edge and `lanes` lanes wide.
    fn line(
        &self,
        out: &mut Formatter,
        class: &str,
        id: SegmentId,
        rows: f64,
        lanes: f64,
    ) -> fmt::Result {
        let segment = &self.0.segments[id];
        let steps = if segment.path.bend == Bend::None {
            1
        } else {
            32
        };
        let width = lanes * LANE_WIDTH;
        write!(out, r#"<path class="{class}" stroke-width="{width}" d="M"#)?;
        for step in 0..=steps {
            let columns = f64::from(segment.length) * f64::from(step) / f64::from(steps);
            write!(out, " {}", At(self.0.pose(id, rows, columns).point))?;
        }
        writeln!(out, r#""/>"#)
    }

    fn street(&self, out: &mut Formatter, id: SegmentId) -> fmt::Result {
        let segment = &self.0.segments[id];
        let (name, speed, lanes) = (&segment.name, segment.speed, f64::from(segment.lanes));
        let cells = segment.length;
        writeln!(
            out,
            r#"<g id="{name}"><title>{name}: {lanes} x {cells} cells, {speed} km/h</title>"#
        )?;
        self.line(out, "road", id, lanes / 2.0, lanes)?;
        for row in segment.parking_rows() {
            self.line(out, "parking", id, f64::from(row) + 0.5, 1.0)?;
        }
        for row in 1..segment.lanes {
            self.line(out, "marking", id, row.into(), 0.1)?;
        }
        for row in 0..segment.lanes {
            let middle = self
                .0
                .pose(id, f64::from(row) + 0.5, f64::from(cells) * 0.55);
            writeln!(
                out,
                r#"<path class="arrow" {} d="M-.3,-.17 .3,0 -.3,.17z"/>"#,
                Placed(middle)
            )?;
        }
        writeln!(out, "</g>")
    }

    fn crossing(&self, out: &mut Formatter, id: CrossingId) -> fmt::Result {
        let (city, crossing) = (self.0, &self.0.crossings[id]);
        let (name, radius) = (&crossing.name, city.ring_radius(id));
        let centre = At(crossing.point);
        writeln!(out, r#"<g id="{name}" transform="translate({centre})">"#)?;
        writeln!(
            out,
            r#"<circle class="ring" r="{}"/>"#,
            radius + LANE_WIDTH * 0.75
        )?;
        writeln!(
            out,
            r#"<circle class="island" r="{}"/>"#,
            radius - LANE_WIDTH * 0.5
        )?;
        writeln!(out, r#"<text class="crossing">{name}</text></g>"#)?;
        if let Some((position, _)) = crossing.pothole() {
            pothole(out, city.ring_pose(id, position))?;
        }
        for approach in crossing
            .approaches()
            .into_iter()
            .filter(|_| crossing.has_lights)
        {
            let segment = &city.segments[approach];
            let kerb = city.pose(
                approach,
                f64::from(segment.lanes) + 0.7,
                segment.length.into(),
            );
            writeln!(
                out,
                r#"<g {}><path class="light" d="M-1.1,-.25 h1 v.5 h-1z"/><circle class="red" cx="-.36" r=".17"/><circle class="green" cx="-.84" r=".17"/></g>"#,
                Placed(kerb)
            )?;
        }
        Ok(())
    }

    fn railway(&self, out: &mut Formatter, railway: &Railway) -> fmt::Result {
        let mut points = Vec::new();
        for crossing in &railway.crossings {
            let half = f64::from(self.0.segments[crossing.segment].lanes) / 2.0;
            let pose = self
                .0
                .pose(crossing.segment, half, f64::from(crossing.column) + 0.5);
            points.push((pose, half * LANE_WIDTH + 0.3));
        }
        let track: Vec<String> = match points.as_slice() {
            [(only, half)] => [-1.0, 1.0]
                .map(|side| only.to_the_right(side * (half + 2.0)))
                .to_vec(),
            _ => points.iter().map(|(pose, _)| *pose).collect(),
        }
        .iter()
        .map(|pose| At(pose.point).to_string())
        .collect();
        let (name, track) = (&railway.name, track.join(" "));
        writeln!(out, r#"<g id="{name}"><title>{name}</title>"#)?;
        writeln!(
            out,
            r#"<path class="rail" d="M{track}"/><path class="sleepers" d="M{track}"/>"#
        )?;
        for (pose, half) in points {
            writeln!(
                out,
                r#"<path class="barrier" {} d="M-.6,-{half} V{half}"/>"#,
                Placed(pose)
            )?;
        }
        writeln!(out, "</g>")
    }

    fn furniture(&self, out: &mut Formatter, id: SegmentId) -> fmt::Result {
        let (city, segment) = (self.0, &self.0.segments[id]);
        for &cell in &segment.closed {
            let pose = Placed(city.cell_pose(id, cell));
            writeln!(
                out,
                r#"<path class="works" {pose} d="M-.45,-.22 h.9 v.44 h-.9z"/>"#
            )?;
        }
        for hole in &segment.holes {
            pothole(out, city.cell_pose(id, hole.cell))?;
        }
        for sign in &segment.signs {
            let (row, column) = (segment.lanes - 1, sign.column);
            let kerb = city.cell_pose(id, Cell { row, column }).to_the_right(0.75);
            let shape = match sign.kind {
                SignKind::Stop => {
                    r#"class="stop" d="M-.17,-.4 h.34 l.23,.23 v.34 l-.23,.23 h-.34 l-.23,-.23 v-.34z""#
                }
                _ => r#"class="sign" d="M0,-.45 .45,0 0,.45 -.45,0z""#,
            };
            let (at, kind) = (At(kerb.point), sign.kind);
            writeln!(
                out,
                r#"<path {shape} transform="translate({at})"><title>{kind}</title></path>"#
            )?;
        }
        Ok(())
    }

    fn label(&self, out: &mut Formatter, id: SegmentId) -> fmt::Result {
        let segment = &self.0.segments[id];
        // A name that is longer than its street would cover others. The street's tooltip has it.
        if segment.name.chars().count() as f64 * LETTER_WIDTH > f64::from(segment.length.max(6) - 3)
        {
            return Ok(());
        }
        let beside = f64::from(segment.lanes) + if segment.signs.is_empty() { 1.5 } else { 3.2 };
        let mut pose = self.0.pose(id, beside, f64::from(segment.length) * 0.55);
        if pose.heading.cos() < -1e-9 || pose.heading.sin() < -1.0 + 1e-9 {
            pose.heading += std::f64::consts::PI;
        }
        writeln!(out, "<text {}>{}</text>", Placed(pose), segment.name)
    }
}

fn pothole(out: &mut Formatter, pose: Pose) -> fmt::Result {
    writeln!(
        out,
        r#"<ellipse class="hole" {} rx=".3" ry=".18"/>"#,
        Placed(pose)
    )
}
