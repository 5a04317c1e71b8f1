//! What the reader makes of a model, and what it says about a faulty one.
#![allow(clippy::unwrap_used)]

use std::path::Path;
use std::sync::Arc;

use devsc_cdpp::{Band, Dialect, Options, compile_with, read_palette};
use devsc_diagnostics::{Context, MemoryFiles};
use devsc_ir::cells::{CellSpace, CellValues};
use devsc_ir::{Module, Type};

const SPACE: &str = "\
[top]
components : s
[r]
rule : { (0,0) } 100 { t }
[s]
type : cell  dim : (2,3)  delay : transport  defaultDelayTime : 100
neighbors : s(0,0)  initialvalue : 0  localtransition : r
";

fn space_with(keys: &str) -> String {
    let border = if keys.contains("border") {
        ""
    } else {
        "border : nowrapped "
    };
    format!("{SPACE}{border}{keys}\n")
}

/// The module, if the model is sound, and the diagnostics.
fn read_as(dialect: Dialect, model: &str, others: &[(&str, &str)]) -> (Option<Module>, String) {
    let files = MemoryFiles::default().with("m.ma", model);
    let files = others
        .iter()
        .fold(files, |files, (name, text)| files.with(name, *text));
    let mut context = Context::new(&files);
    let file = context.load(Path::new("m.ma")).unwrap();
    let mut module = Module::default();
    let options = Options {
        dialect,
        ..Options::default()
    };
    let root = compile_with(&mut context, &[file], None, &mut module, &options);
    if root.is_some() {
        assert_eq!(devsc_ir::verify(&module), []);
    }
    (root.map(|_| module), context.rendered())
}

fn read(model: &str, others: &[(&str, &str)]) -> (Option<Module>, String) {
    read_as(Dialect::Lenient, model, others)
}

fn spaces(module: &Module) -> Vec<&CellSpace> {
    module
        .models()
        .iter()
        .filter_map(|model| model.as_cells())
        .collect()
}

fn first_values(keys: &str, others: &[(&str, &str)]) -> (String, String) {
    let (module, problems) = read(&space_with(keys), others);
    let CellValues { fill, exceptions } =
        spaces(module.as_ref().expect(&problems))[0].initial[0].clone();
    let mut values = [fill; 6];
    for (cell, value) in exceptions {
        values[cell.index()] = value;
    }
    (values.map(devsc_ir::Value::show_real).join(" "), problems)
}

#[test]
fn first_values_apply_in_a_fixed_order() {
    let keys = "initialCellsValue : A.val  initialrowvalue : 0 4x5  initialrow : 0 1 1 1  1 2 2 2";
    let (values, problems) = first_values(keys, &[("a.VAL", "(1,0) = 0.1\r\n(0,0)=?\r\n")]);
    assert_eq!(
        (&*values, &*problems),
        ("? ? 5 0.10000000149011612 2 2", "")
    );
    let (values, _) = first_values(
        "initialMapValue : a.map initialrow : 0 1 1 1",
        &[("a.map", "6\n5\n4\n?\n2\n1\n")],
    );
    assert_eq!(values, "6 5 4 ? 2 1");
}

#[test]
fn what_cdpp_loses_in_a_val_file_is_lost_with_a_warning() {
    let file = [(
        "a.val",
        "(0,4) = 1\n(5,5) = 1\n% (0,0) = 2\n(0,2) 3\n(1,0) = 4,5\n(1,1) = 9",
    )];
    let (values, problems) = first_values("initialCellsValue : a.val", &file);
    assert_eq!(values, "2 0 0 4 0 0");
    insta::assert_snapshot!(problems);
    let (values, _) = first_values("border : wrapped initialCellsValue : a.val", &file);
    assert_eq!(values, "2 1 0 4 0 1");
}

#[test]
fn zones_are_clipped_or_wrapped() {
    let boxes = |border: &str| {
        let (module, problems) = read(
            &space_with(&format!("border : {border}\nzone : r {{ (1,2)..(1,3) }}")),
            &[],
        );
        assert!(problems.contains("cdpp-outside"));
        let zones = spaces(module.as_ref().unwrap())[0].zones.clone();
        zones
            .into_iter()
            .map(|zone| [zone.low, zone.high].concat())
            .collect::<Vec<_>>()
    };
    assert_eq!(boxes("nowrapped"), [[1, 2, 1, 2]]);
    assert_eq!(boxes("wrapped"), [[1, 2, 1, 2], [1, 0, 1, 0]]);
}

#[test]
fn spaces_that_see_alike_share_their_rules() {
    let twin = SPACE.split("[s]").last().unwrap().replace("(2,3)", "(4,4)");
    let (module, _) = read(
        &space_with(&format!(
            "border : wrapped [top] components : u [u] border : wrapped {twin}"
        )),
        &[],
    );
    let module = module.unwrap();
    let [first, second] = spaces(&module)[..] else {
        panic!("two spaces are listed")
    };
    assert!(Arc::ptr_eq(&first.rules, &second.rules));
    assert_eq!(first.rules.lists.len(), 1);
}

#[test]
fn a_users_class_is_found_and_its_ports_are_converted() {
    let model =
        "[top] components : g@generator c@counter  out : n  link : out@g in@c  link : count@c n
                 [g] distribution : constant value : 1  [c] Step : 0:0:1:500";
    let class = "atomic Counter { parameter step = 1s; input in: bool; output count: int; }";
    let (module, problems) = read(model, &[("broken.devs", "atomic {"), ("parts.devs", class)]);
    assert_eq!(problems, "");
    let module = module.unwrap();
    let top = module.models().last().unwrap();
    let coupled = top.as_coupled().unwrap();
    assert_eq!(top.outputs[0].ty, Type::Int);
    assert_eq!(
        coupled
            .couplings
            .iter()
            .map(|it| it.translation.is_some())
            .collect::<Vec<_>>(),
        [true, false]
    );
    let step = coupled.components[1].arguments[0].1.as_constant().unwrap();
    assert_eq!(step.as_real(), Some(1.5));
}

#[test]
fn every_class_of_the_library_loads() {
    let model = "[top] components : a@Generator b@Queue c@CPU d@Transducer e@QSS3 f@MooreState g@pnPlace h@pnTrans i@Signal
        [a] distribution : chi degreesFreedom : 2  [b] preparation : 0:0:1:0  [c] distribution : poisson mean : 1
        [e] x0 : 0 dqrel : 0 dqmin : 1  [f] StateCode : 0 NumberOfTransitions : 1 Transition01 : 0->1";
    let (module, problems) = read(model, &[]);
    assert_eq!((module.is_some(), &*problems), (true, ""));
}

#[test]
fn what_cdpp_ignores_in_silence_gets_a_warning() {
    let keys = "border : wraped\ndelay : inertial\nlocaltransitoin : r\nzone : r { (1,1)..(7,7) }\n[spare]";
    let (module, problems) = read(&space_with(keys), &[]);
    assert!(module.is_some());
    insta::assert_snapshot!(problems);
}

#[test]
fn faults_of_structure_are_located() {
    let model = "\
[top]
components : g@generator q@Queu g@cpu inner
out : result
link : out@g reslt
link : out@h result
link : result stop@g
[g]
distribution : constant
value : 1
[iner]
";
    insta::assert_snapshot!(read(model, &[]).1);
}

#[test]
fn faults_of_values_are_located() {
    let models = [
        "[top]\ncomponents : g@generator\n[g]\ndistribution : normal\nmean : soon".to_owned(),
        space_with("initialrowvalue : 1 01"),
        space_with("in : x\nlink : x in@s(2,0)"),
        SPACE.replace("s(0,0)", "s(0,1)"),
    ];
    insta::assert_snapshot!(models.map(|model| read(&model, &[]).1).concat());
}

#[test]
fn the_strict_dialect_refuses_what_4_1_refuses() {
    assert_eq!(read_as(Dialect::Strict, &space_with(""), &[]).1, "");
    let files = [("A.val", "(0,0) = 1\n"), ("b.val", "(0,0) = ?\n")];
    for model in [
        space_with("").replace("type : cell", "type : flat"),
        space_with("").replace("initialvalue : 0", "initialvalue : ?"),
        space_with("").replace("{ t }", "{ t}"),
        space_with("neighbors : (0, 1)"),
        space_with("zone : r {(1,1)}"),
        space_with("zone : r { (0,1) }"),
        space_with("initialCellsValue : A.val"),
        space_with("initialCellsValue : b.val"),
    ] {
        assert_eq!(read(&model, &files).1, "", "{model}");
        assert!(
            read_as(Dialect::Strict, &model, &files)
                .1
                .contains("cdpp-strict"),
            "{model}"
        );
    }
}

#[test]
fn both_forms_of_palette_are_read() {
    let band = Band {
        low: -0.5,
        high: 1.0,
        colour: [255, 0, 10],
    };
    for text in [
        "[-0.5;1] 255 0 10\n\n",
        "VALIDSAVEDFILE\r\n255,0,10\r\n-0.5,1.0",
    ] {
        let files = MemoryFiles::default().with("a.pal", text);
        let mut context = Context::new(&files);
        let file = context.load(Path::new("a.pal")).unwrap();
        assert_eq!(read_palette(&mut context, file), Some(vec![band]));
    }
}
