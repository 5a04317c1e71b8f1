//! State machines, through the programs.

#[path = "../support/mod.rs"]
mod support;

use support::Folder;

#[test]
fn the_atm_gives_the_outputs_of_the_chapter_at_their_times() {
    let folder = Folder::new().with_example("atm.fsm").with_example("atm.ev");
    assert!(folder.succeed("fsmc atm.fsm").starts_with("wrote atm.ma"));
    let figure = [
        "00:00:00:010 out checkingpin",
        "00:00:00:030 out selectingtransaction",
        "00:00:00:040 out withdrawing",
        "00:00:00:050 out inputingamount",
        "00:00:00:060 out confirming",
        "00:00:00:070 out inputingamount",
        "00:00:00:080 out confirming",
        "00:00:00:090 out withdrawaldone",
        "00:00:00:100 out idle",
    ];
    for model in [
        "atm.fsm",
        "atm.fsm --engine interp",
        "atm.ma",
        "atm.ma --no-fuse",
    ] {
        folder.succeed(&format!("devsc run {model} --events atm.ev --out atm.out"));
        let lines: Vec<String> = (folder.read("atm.out").lines())
            .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect();
        assert_eq!(lines, figure, "{model}");
    }
    let written = folder.read("atm.ma");
    assert_eq!(written.matches("@State").count(), 7, "{written}");
    assert!(
        written.contains("link : transitionOut@idle transitionIn@checkingPin"),
        "{written}"
    );
}

#[test]
fn inputs_arrive_a_second_apart() {
    let folder = Folder::new()
        .with_example("fsm/turnstile.fsm")
        .with("word.txt", "\u{feff}push\r\n\r\n coin \r\n\"coin\"");
    folder.succeed("devsc run fsm/turnstile.fsm --inputs word.txt --vars state,output --csv a.csv");
    assert_eq!(
        folder.read("a.csv"),
        "time,state,output\n0,locked,\n1,locked,buzz\n2,open,click\n3,open,refund\n13,locked,refund\n"
    );
}

#[test]
fn bits_keep_their_open_places_through_a_written_model() {
    let folder = Folder::new()
        .with("a.kiss2", ".i 2\n.o 2\n1- a b -1\n0- a a 00\n-- b a 10\n")
        .with("word.txt", "01\n10\n00\n");
    folder.succeed("fsmc a.kiss2");
    folder.succeed("devsc run a.ma --inputs word.txt --at 1,2,3 --vars output --csv a.csv");
    assert_eq!(folder.column("a.csv", "output"), ["00", "-1", "10"]);
}

#[test]
fn an_unknown_event_is_reported_with_its_time() {
    let folder = Folder::new()
        .with_example("fsm/turnstile.fsm")
        .with("word.txt", "coin\npsuh\n")
        .with("a.ev", "2.5 in kick\n");
    let problems = ["--inputs word.txt", "--events a.ev"]
        .map(|option| folder.fail(1, &format!("devsc run fsm/turnstile.fsm {option}")));
    insta::assert_snapshot!(problems.concat());
}

#[test]
fn a_machine_is_drawn_as_states_and_its_written_model_as_couplings() {
    let folder = Folder::new().with_example("fsm/turnstile.fsm");
    folder.succeed("fsmc fsm/turnstile.fsm");
    let drawings = ["fsm/turnstile.fsm", "turnstile.ma"]
        .map(|model| folder.succeed(&format!("devsc build {model} --emit dot")));
    insta::assert_snapshot!(drawings.concat());
}
