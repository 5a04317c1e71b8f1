use insta::assert_snapshot;

use crate::support::Folder;
use crate::{assert_stands_alone, model};

fn crossroads() -> Folder {
    Folder::new()
        .with_example("crossroads.xml")
        .with_example("crossroads_init.xml")
}

/// One simulator of a simulation tree, without the markup.
fn trace(tree: &str, simulator: &str) -> String {
    let after_start = tree
        .split(&format!("<Simulator name=\"{simulator}\">"))
        .nth(1)
        .expect("it is in the tree");
    let own = after_start
        .split("</Simulator>")
        .next()
        .expect("it ends")
        .split("</Parent>")
        .nth(1)
        .expect("it has a parent");
    let markup = [
        "State-sim",
        "time=",
        "event=",
        "Value",
        "NextState",
        "Tn-sim",
        "",
    ];
    own.split(|it: char| it.is_whitespace() || "<>/\"".contains(it))
        .filter(|word| !markup.contains(word))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn the_crossroads_gives_the_trace_of_the_paper() {
    let folder = crossroads();
    let tree = folder.succeed("devsc run crossroads.xml --until 41 --tree -");
    assert_eq!(
        trace(&tree, "TrafficLightSouth"),
        "0 Init Red 15 Internal Green 19 External Red 34 Internal Green 39 External Red Green 54"
    );
    assert_eq!(
        trace(&tree, "TrafficLightWest"),
        "0 Init Green 10 Internal Yellow 15 Internal Red 19 External Green 29 Internal Yellow 34 Internal Red 39 External Green Yellow 49"
    );
    assert!(tree.contains("<Tn-root child=\"TrafficLightEast\">49</Tn-root>"));
    assert!(
        tree.contains("<output Outport=\"button\" inport=\"along\" dest=\"TrafficLightWest\">")
    );
    assert_stands_alone(&folder, "crossroads.xml", "--until 100");
}

#[test]
fn a_long_trace_keeps_its_order() {
    let tree = crossroads().succeed("devsc run crossroads.xml --until 4000 --tree -");
    let times: Vec<u32> = trace(&tree, "TrafficLightSouth")
        .split(' ')
        .filter_map(|word| word.parse().ok())
        .collect();
    assert!(times.len() > 400 && times.is_sorted(), "{times:?}");
}

#[test]
fn writing_what_was_read_is_stable() {
    let folder = crossroads();
    folder.succeed("devsc build crossroads.xml --emit xml -o first.xml");
    folder.succeed("devsc build first.xml --emit xml -o second.xml");
    assert_eq!(folder.read("second.xml"), folder.read("first.xml"));
    assert_eq!(
        folder.read("second_init.xml"),
        folder.read("first_init.xml")
    );
    let run = |file: &str| folder.succeed(&format!("devsc run {file} --until 200 --csv -"));
    assert_eq!(run("first.xml"), run("crossroads.xml"));
    assert_snapshot!(folder.succeed("devsc build crossroads.xml --emit xml-map"));
}

#[test]
fn a_model_with_phases_is_written_with_the_same_behaviour() {
    let folder = model(
        "atomic Door {
            input push: bool;
            output is_open: bool;
            phase closed { external { on push(hard) { if hard { enter(opening); } } } }
            phase opening for 1s then open { output { send is_open(true); } }
            phase open for 5s then closed { output { send is_open(false); } external { on push { enter(open); } } }
        }",
    )
    .with("in.ev", "1 push false\n2 push true\n2.5 push true\n6 push false\n");
    folder.succeed("devsc build model.devs --emit xml -o door.xml");
    for file in ["model.devs", "door.xml"] {
        assert_eq!(
            folder.succeed(&format!(
                "devsc run {file} --events in.ev --vars is_open --csv -"
            )),
            "time,is_open\n0,\n3,true\n11,false\n"
        );
    }
}

#[test]
fn what_the_vocabulary_lacks_is_refused_with_the_reason() {
    let sources = [
        "atomic A { advance exponential(1) as time; }",
        "atomic A { input in: real; }",
        "atomic A { state n = 0; advance 1s; internal { n += 1; } }",
    ];
    assert_snapshot!(
        sources
            .map(|source| model(source)
                .fail(1, "devsc build model.devs --emit xml --limit xml-states=50"))
            .concat()
    );
}

#[test]
fn faulty_files_are_reported_in_place() {
    let changes = [
        ("<NextState>clicked", "<NextState>clickd"),
        ("<dest>Street2", "<dest>Street3"),
        (
            "<transition><StartState>clicked",
            "<transition><StartState>unclicked",
        ),
    ];
    let refusal = |(right, wrong)| {
        let folder = crossroads();
        let text = folder.read("crossroads.xml").replace(right, wrong);
        folder
            .with("crossroads.xml", text)
            .fail(1, "devsc check crossroads.xml")
    };
    assert_snapshot!(changes.map(refusal).concat());
}
