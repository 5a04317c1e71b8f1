//! What a valid plan means: spellings, sizes, rings and shared models.

use std::sync::Arc;

use devsc_atlas::city::{Cell, RingCell, SignKind};
use devsc_atlas::{Drawing, Options};
use devsc_diagnostics::{Context, MemoryFiles};
use devsc_ir::Module;

use crate::{city, city_with};

const JUNCTION: &str = "
begin segments
  FromWest = (0,10), (10,10), 2, straight, go, 50, 0, parkNone
  ToWest = (0,10), (10,10), 2, straight, back, 50, 60, parkRight
  ToEast = (10,10), (20,10), 1, straight, go, 50, 0, parkNone
  FromSouth = (10,0), (10,10), 1, curve, go, 30, 0, parkNone
end segments
begin crossings C = (10,10), 30, withTL, withHole, 0.5 end crossings
begin railnets R = (ToEast, 4) end railnets
begin jobsites in FromWest : 1, 4, 1 end jobsites
begin holes in ToEast : 1, 7 end holes
begin ctrElements in FromSouth : stop, 15 in ToWest : school, 5 end ctrElements";

#[test]
fn every_spelling_of_the_reference_is_read() {
    let city = city(
        "BEGIN ctrElements in stop : Pedestrian  Crossing, 1, 110 in END : saw, 2 end ctlElements
         begin railnets R1 = (Stop,3) (End,3) R2 = (Stop,5), (End,5), 9000 end railnets
         begin segments Stop = (4, 36), (14, 36), 1, Straight, GO, 40, 1100, parknone
         End = (14,46), (14,36), 2, straight, back, 40, 0, park Right end segments % a comment
         begin crossings C1 = (14, 36), 40, with TL, with Hole, 220, 110 end crossings",
    );
    let crossing = &city.crossings[0];
    assert!(crossing.has_lights);
    assert_eq!(
        (crossing.hole, crossing.exit_chance),
        (Some(220), 1.0 / 110.0)
    );
    let sign = city.segments[0].signs[0];
    assert_eq!(
        (sign.kind, sign.column, sign.delay),
        (SignKind::PedestrianCrossing, 1, 110)
    );
    assert_eq!(city.segments[1].signs[0].kind, SignKind::Saw);
    assert_eq!(city.segments[1].parking_rows(), [1]);
    let closures: Vec<u32> = city
        .railways
        .iter()
        .map(|railway| railway.closure)
        .collect();
    assert_eq!(closures, [30_000, 9000]);
}

#[test]
fn lengths_are_rounded_up_to_whole_cells() {
    let plan = "begin segments
        A = (0,0), (30,40), 1, straight, go, 50, 0, parkNone
        B = (0,1), (15,2), 1, straight, go, 50, 0, parkNone
        C = (0,3), (75,3), 1, curve, back, 50, 0, parkNone
      end segments
      begin holes in A : 1, 45 end holes";
    let sizes = |scale| {
        let city = city_with(
            plan,
            Options {
                scale,
                ..Options::default()
            },
        );
        let lengths: Vec<u32> = city.segments.iter().map(|segment| segment.length).collect();
        (lengths, city.segments[0].holes[0].cell.column)
    };
    assert_eq!(sizes(7.5), (vec![50, 16, 118], 45));
    assert_eq!(sizes(1.0), (vec![7, 3, 16], 6));
}

#[test]
fn a_ring_has_a_cell_for_each_lane_in_order_of_angle() {
    let city = city(JUNCTION);
    let lanes = city.crossings[0].ring.iter().map(|cell| match *cell {
        RingCell::Entry(segment, row) | RingCell::Exit(segment, row) => {
            format!("{}:{row}", city.segments[segment].name)
        }
        RingCell::Plain => "plain".to_owned(),
    });
    let expected = [
        "ToEast:0",
        "ToWest:1",
        "ToWest:0",
        "FromWest:0",
        "FromWest:1",
        "FromSouth:0",
    ];
    assert_eq!(lanes.collect::<Vec<_>>(), expected);
}

#[test]
fn the_pocket_between_a_job_site_and_the_kerb_is_closed() {
    let city = city(
        "begin segments A = (0,0), (9,0), 4, straight, go, 50, 0, parkNone end segments
         begin jobsites in A : 1, 5, 3 end jobsites",
    );
    let mark = |cell| {
        if city.segments[0].closed.contains(&cell) {
            '#'
        } else {
            '.'
        }
    };
    let lane = |row| {
        (0..9)
            .map(|column| mark(Cell { row, column }))
            .collect::<String>()
    };
    assert_eq!(
        [0, 1, 2, 3].map(lane),
        ["...###...", "....###..", ".....#...", "........."]
    );
}

#[test]
fn equal_segments_share_a_model_and_unequal_ones_their_rules() {
    let plan = "begin segments
        A = (0,0), (9,0), 2, straight, go, 50, 0, parkNone
        B = (0,1), (9,1), 2, straight, back, 30, 0, parkNone
        C = (0,2), (20,2), 2, straight, go, 70, 0, parkNone
      end segments
      begin holes in C : 1, 3 end holes";
    let (files, mut module) = (MemoryFiles::default(), Module::default());
    let mut context = Context::new(&files);
    let file = context.sources.add("plan.tsc", plan);
    let top = devsc_atlas::compile(&mut context, &[file], Options::default(), &mut module);
    assert_eq!(context.rendered(), "");
    let components = &module[top.unwrap().0].as_coupled().unwrap().components;
    let [a, b, c] = [0, 1, 2].map(|position| components[position].model);
    assert_eq!(a, b);
    let [short, long] = [a, c].map(|model| module[model].as_cells().unwrap());
    assert!(Arc::ptr_eq(&short.rules, &long.rules));
}

#[test]
fn a_plan_with_every_construct_gives_sound_ir() {
    let (files, mut module) = (MemoryFiles::default(), Module::default());
    let mut context = Context::new(&files);
    let file = context.sources.add("plan.tsc", JUNCTION);
    devsc_atlas::compile(&mut context, &[file], Options::default(), &mut module);
    context.diagnostics.extend(devsc_ir::verify(&module));
    assert_eq!(context.rendered(), "");
}

#[test]
fn a_drawing_is_well_formed_and_shows_every_construct() {
    let svg = Drawing(&city(JUNCTION)).to_string();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let count = |class| {
        document
            .descendants()
            .filter(|node| node.attribute("class") == Some(class))
            .count()
    };
    let classes = [
        "road", "ring", "light", "parking", "barrier", "works", "hole", "stop", "sign",
    ];
    assert_eq!(classes.map(count), [4, 1, 2, 1, 1, 1, 2, 1, 1]);
    insta::assert_snapshot!(svg);
}
