//! Reads OpenStreetMap's XML.

use devsc_diagnostics::{Context, Diagnostic, FileId};
use devsc_xml::{Document, Element};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::tags::{self, Furniture, Profile, Tags};
use super::{Assumption, Assumptions};
use crate::city::{CELL_METRES, Point};
use crate::codes::UNUSABLE_MAP;

index_vec::define_index_type! { pub struct NodeId = u32; }

const EARTH_RADIUS: f64 = 6_371_000.0;
const TRACKS: &[&str] = &["rail", "light_rail", "tram", "narrow_gauge", "preserved"];

#[derive(Default)]
pub struct Map {
    pub nodes: IndexVec<NodeId, Node>,
    pub streets: Vec<Street>,
    pub tracks: Vec<Vec<NodeId>>,
}

pub struct Node {
    /// In cells, from the south-west corner of the streets.
    pub point: Point,
    pub furniture: Furniture,
}

pub struct Street {
    pub name: String,
    pub profile: Profile,
    pub nodes: Vec<NodeId>,
}

pub fn read(context: &mut Context, file: FileId, assumptions: &mut Assumptions) -> Option<Map> {
    let text = context.text(file);
    let document = Document::parse(context, file, &text)?;
    let root = context.accept(document.root_named("osm"))?;
    let named = |name: &'static str| {
        root.children_named(name).filter(|element| {
            element.attribute("action") != Some("delete")
                && element.attribute("visible") != Some("false")
        })
    };
    let (mut map, mut ids) = (Map::default(), FxHashMap::default());
    for element in named("node") {
        let message = "a node needs an `id`, a `lat` and a `lon` in degrees";
        let node =
            node(element).ok_or_else(|| Diagnostic::error(UNUSABLE_MAP, element.span(), message));
        let (id, node) = context.accept(node)?;
        ids.insert(id, map.nodes.push(node));
    }
    for element in named("way") {
        map.add_way(element, &ids, assumptions);
    }
    for _ in named("relation").filter(|element| tags_of(*element).is("type", &["restriction"])) {
        assumptions.add(Assumption::Restriction);
    }
    map.project();
    Some(map)
}

/// Its point is in degrees until the map is projected.
fn node<'a>(element: Element<'a>) -> Option<(&'a str, Node)> {
    let degrees = |name: &str, most: f64| {
        let value: f64 = element.attribute(name)?.trim().parse().ok()?;
        (value.abs() <= most).then_some(value)
    };
    let (x, y) = (degrees("lon", 180.0)?, degrees("lat", 90.0)?);
    let node = Node {
        point: Point { x, y },
        furniture: tags::furniture(&tags_of(element)),
    };
    Some((element.attribute("id")?, node))
}

fn tags_of<'a>(element: Element<'a>) -> Tags<'a> {
    let pair = |tag: Element<'a>| Some((tag.attribute("k")?, tag.attribute("v")?));
    Tags(element.children().filter_map(pair).collect())
}

impl Map {
    fn add_way(
        &mut self,
        way: Element,
        ids: &FxHashMap<&str, NodeId>,
        assumptions: &mut Assumptions,
    ) {
        let tags = tags_of(way);
        let references = way.children_named("nd");
        let mut nodes: Vec<Option<NodeId>> = references
            .map(|reference| ids.get(reference.attribute("ref")?).copied())
            .collect();
        nodes.dedup();
        let stretches = nodes
            .split(Option::is_none)
            .filter(|stretch| stretch.len() > 1);
        let stretches = stretches.map(|stretch| stretch.iter().flatten().copied().collect());
        if tags.is("railway", TRACKS) {
            self.tracks.extend(stretches.clone());
        }
        let Some(profile) = tags::profile(&tags, assumptions) else {
            return;
        };
        if nodes.contains(&None) {
            assumptions.add(Assumption::Clipped);
        }
        let name = tags.get("name").or(tags.get("ref")).unwrap_or_default();
        self.streets.extend(stretches.map(|nodes| Street {
            name: name.to_owned(),
            profile,
            nodes,
        }));
    }

    /// Lays the map flat about its middle latitude, which is exact enough for a city.
    fn project(&mut self) {
        let used = self.streets.iter().flat_map(|street| &street.nodes);
        let points: Vec<Point> = used.map(|&node| self.nodes[node].point).collect();
        let Some(first) = points.first().copied() else {
            return;
        };
        // Counting from one node keeps a map on the date line in one piece.
        let east = |point: Point| (point.x - first.x + 180.0).rem_euclid(360.0) - 180.0;
        let west = points.iter().map(|&point| east(point)).fold(0.0, f64::min);
        let south = points.iter().map(|point| point.y).fold(first.y, f64::min);
        let north = points.iter().map(|point| point.y).fold(first.y, f64::max);
        let cells_per_degree = EARTH_RADIUS.to_radians() / CELL_METRES;
        let squeeze = south.midpoint(north).to_radians().cos();
        for node in &mut self.nodes {
            node.point = Point {
                x: (east(node.point) - west) * cells_per_degree * squeeze,
                y: (node.point.y - south) * cells_per_degree,
            };
        }
    }
}
