//! Small maps of our own, and the plans that they give.

use devsc_atlas::city::{City, SignKind};
use devsc_atlas::osm::{Assumption, Import};
use devsc_diagnostics::{Context, MemoryFiles};

/// Nodes are `(x, y, tags)` in cells at the equator, and are numbered from 0. Tags are `k=v k=v`.
fn import(nodes: &[(i32, i32, &str)], ways: &[(&[usize], &str)]) -> (Import, City) {
    let tags = |text: &str| -> String {
        let pairs = text
            .split_whitespace()
            .filter_map(|tag| tag.split_once('='));
        pairs
            .map(|(key, value)| format!("<tag k='{key}' v='{value}'/>"))
            .collect()
    };
    let mut xml = String::from("<osm>");
    for (id, &(x, y, own)) in nodes.iter().enumerate() {
        let [lon, lat] = [x, y].map(|cells| (f64::from(cells) * 7.5 / 6_371_000.0).to_degrees());
        xml += &format!(
            "<node id='{id}' lat='{lat}' lon='{lon}'>{}</node>",
            tags(own)
        );
    }
    for (references, own) in ways {
        let references: String = references
            .iter()
            .map(|id| format!("<nd ref='{id}'/>"))
            .collect();
        xml += &format!("<way>{references}{}</way>", tags(own));
    }
    let files = MemoryFiles::default();
    let mut context = Context::new(&files);
    let file = context.sources.add("map.osm", xml + "</osm>");
    let import = devsc_atlas::osm::import(&mut context, file).expect("the map has streets");
    let city = crate::city(&import.plan);
    (import, city)
}

#[test]
fn lanes_directions_and_speeds_follow_the_tags() {
    let (import, city) = import(
        &[
            (0, 0, ""),
            (20, 0, ""),
            (50, 0, ""),
            (20, 10, ""),
            (20, 30, ""),
        ],
        &[
            (
                &[0, 1, 2],
                "highway=primary name=High lanes=3 lanes:forward=2 maxspeed=30mph",
            ),
            (&[1, 3, 99], "highway=residential name=Side oneway=-1"),
            (&[3, 4], "highway=footway"),
        ],
    );
    let segments = city.segments.iter().map(|segment| {
        let (start, lanes, speed) = (segment.path.start, segment.lanes, segment.speed);
        format!(
            "{} from {},{}: {lanes}x{} at {speed}",
            segment.name, start.x, start.y, segment.length
        )
    });
    let expected = [
        "High_1 from 0,0: 2x20 at 48",
        "High_2 from 20,0: 1x20 at 48",
        "High_3 from 20,0: 2x30 at 48",
        "High_4 from 50,0: 1x30 at 48",
        "Side_1 from 20,10: 1x10 at 30",
    ];
    assert_eq!(segments.collect::<Vec<_>>(), expected);
    let assumed = [
        Assumption::Lanes,
        Assumption::Speed,
        Assumption::Clipped,
        Assumption::LeftOut,
        Assumption::OpenEnd,
    ];
    assert_eq!(
        assumed.map(|kind| import.assumptions.count(kind)),
        [1, 1, 1, 1, 3]
    );
}

#[test]
fn a_signal_belongs_to_the_junction_near_it_or_makes_its_own() {
    let signal = "highway=traffic_signals";
    let (_, city) = import(
        &[
            (0, 0, ""),
            (17, 0, signal),
            (20, 0, ""),
            (40, 0, signal),
            (60, 0, ""),
            (20, 20, ""),
        ],
        &[
            (&[0, 1, 2, 3, 4], "highway=tertiary"),
            (&[2, 5], "highway=tertiary"),
        ],
    );
    let lit = city
        .crossings
        .iter()
        .map(|crossing| (crossing.point.x, crossing.has_lights));
    assert_eq!(lit.collect::<Vec<_>>(), [(20.0, true), (40.0, true)]);
}

#[test]
fn a_stop_sign_faces_one_way_even_where_ways_are_drawn_head_to_head() {
    let (_, city) = import(
        &[
            (0, 0, ""),
            (10, 0, ""),
            (15, 0, "highway=stop direction=forward"),
            (20, 0, ""),
            (3, 0, "highway=give_way"),
        ],
        &[
            (&[0, 4, 1], "highway=residential"),
            (&[3, 2, 1], "highway=residential"),
        ],
    );
    let signs = |position: usize| {
        let signs = city.segments[position].signs.iter();
        signs
            .map(|sign| (sign.kind, sign.column))
            .collect::<Vec<_>>()
    };
    assert_eq!(signs(0), []);
    assert_eq!(
        signs(1),
        [(SignKind::Stop, 5), (SignKind::Intersection, 17)]
    );
}

#[test]
fn level_crossings_come_in_the_order_of_the_track() {
    let rails = "railway=level_crossing";
    let street = "highway=residential oneway=yes";
    let mut nodes = Vec::new();
    for y in [10, 0, 20] {
        nodes.extend([(0, y, ""), (8, y, rails), (20, y, "")]);
    }
    let ways = [
        (&[0, 1, 2][..], street),
        (&[3, 4, 5], street),
        (&[6, 7, 8], street),
        (&[4, 1, 7], "railway=rail"),
    ];
    let (_, city) = import(&nodes, &ways);
    let crossings = city.railways[0].crossings.iter();
    let places = crossings.map(|crossing| {
        (
            city.segments[crossing.segment].path.start.y,
            crossing.column,
        )
    });
    assert_eq!(places.collect::<Vec<_>>(), [(0.0, 8), (10.0, 8), (20.0, 8)]);
}

#[test]
fn a_roundabout_is_one_crossing_and_a_bridge_is_none() {
    let (_, city) = import(
        &[
            (18, 20, ""),
            (20, 18, ""),
            (22, 20, ""),
            (20, 22, ""),
            (0, 20, ""),
            (40, 20, ""),
            (20, 0, ""),
            (20, 40, ""),
        ],
        &[
            (&[0, 1, 2, 3, 0], "highway=tertiary junction=roundabout"),
            (&[4, 0], "highway=tertiary"),
            (&[2, 5], "highway=tertiary"),
            (&[6, 7], "highway=motorway bridge=yes"),
        ],
    );
    assert_eq!((city.segments.len(), city.crossings.len()), (5, 1));
    assert_eq!(city.crossings[0].ring.len(), 4);
}

#[test]
fn a_bent_street_keeps_its_length() {
    let corners = [(0, 0, ""), (0, 30, ""), (10, 30, ""), (10, 0, "")];
    for way in [&[0, 1, 2, 3][..], &[0, 1, 2, 3, 0]] {
        let (_, city) = import(&corners, &[(way, "highway=residential oneway=yes")]);
        let cells: u32 = city.segments.iter().map(|segment| segment.length).sum();
        assert!((63..=80).contains(&cells), "{cells} cells");
    }
}
