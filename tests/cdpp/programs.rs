//! `cdpp` and `drawlog`.

use crate::support::Folder;

/// A generator sets the first cell of a row, and each value then moves right every 100 ms.
const ROW: &str = "\
[top]
components : row source@Generator
in : halt
out : Last
link : halt stop@source
link : out@source first@row
link : last@row Last

[source]
distribution : constant
value : 0.25
initial : 1

[row]
type : cell
dim : (1,2)
delay : transport
defaultDelayTime : 50
border : nowrapped
neighbors : (0,-1) (0,0)
initialvalue : 0
in : first
out : last
link : first in@row(0,0)
link : out@row(0,1) last
localtransition : shift

[shift]
rule : { (0,-1) } 100 { (0,-1) != ? }
rule : { (0,0) } 100 { t }
";

fn row() -> Folder {
    Folder::new()
        .with("model.ma", ROW)
        .with("halt.ev", "00:00:00:300 HALT 1\n")
}

#[test]
fn outputs_and_the_classic_log_have_the_form_of_cdpp() {
    let folder = row();
    let ran = folder.run("cdpp -ehalt.ev -orow.out -l row.log -s");
    assert_eq!((ran.status, &*ran.stderr), (Some(0), "00:00:00:400\n"));
    assert_eq!(
        folder.read("row.out"),
        "00:00:00:150 last      1.00000\n00:00:00:400 last      2.00000\n"
    );
    insta::assert_snapshot!(folder.read("row.log"));
}

#[test]
fn the_log_of_4_1_has_an_index_and_starts_with_every_cell() {
    let folder = row();
    folder.succeed("cdpp -t00:00:00:150 -lrow.log -Ly -w4-1 --log-format 4.1");
    let index = "[logfiles]\nParallelRoot : row.log00 \ntop : row.log05 \nrow : row.log01 \nsource : row.log04 \n";
    assert_eq!(folder.read("row.log"), index);
    assert_eq!(
        folder.read("row.log01"),
        "0 / L / Y / 00:00:00:000:0 / row(0,0)(02) / out /  0.0 / row(01)\n\
         0 / L / Y / 00:00:00:000:0 / row(0,1)(03) / out /  0.0 / row(01)\n\
         0 / L / Y / 00:00:00:050:0 / row(0,0)(02) / out /  1.0 / row(01)\n\
         0 / L / Y / 00:00:00:150:0 / row(0,1)(03) / out /  1.0 / row(01)\n"
    );
}

#[test]
fn drawlog_draws_both_formats_alike() {
    let folder = row();
    let frames = ["classic", "4.1"].map(|format| {
        folder.succeed(&format!(
            "cdpp -t00:00:00:150 -lrow.log --log-format {format}"
        ));
        folder.succeed("drawlog -mmodel.ma -crow -lrow.log -w4 -p1 -0")
    });
    let rows = |text: &str| {
        text.lines()
            .filter(|line| line.contains('|'))
            .collect::<String>()
    };
    assert_eq!(
        rows(&frames[0]),
        "   0|        |   0| 1.0    |   0| 1.0 1.0|"
    );
    assert_eq!(rows(&frames[0]), rows(&frames[1]));
    insta::assert_snapshot!(frames.concat());
    let sampled =
        folder.succeed("drawlog -mmodel.ma -lrow.log -t00:00:00:100 -i00:00:00:100 -w2 -p0 -f1");
    assert_eq!(sampled, "\n 1 0\n\n 1 1\n");
    assert!(
        folder
            .fail(1, "drawlog -mmodel.ma -lhalt.ev")
            .contains("not a log of CD++")
    );
}

#[test]
fn the_quantum_and_the_tolerance_hide_small_changes() {
    let folder = row();
    let values = |flags: &str| {
        let lines = folder.succeed(&format!("cdpp -t00:00:01:000 -w1-0 {flags} -o"));
        lines
            .lines()
            .filter_map(|line| line.split(' ').next_back())
            .collect::<String>()
    };
    assert_eq!(
        [values(""), values("-q2"), values("-d2.5")],
        ["1234", "24", "3"]
    );
}

#[test]
fn all_rules_are_tested_on_request() {
    assert!(
        row()
            .fail(1, "cdpp -t00:00:01:000 -r")
            .contains("model.ma:30")
    );
}

#[test]
fn the_other_flags_of_cdpp_get_a_reason() {
    for flag in ["-ptrace", "-v", "-fflat", "-Ppart", "-Dpart"] {
        assert!(
            row()
                .fail(2, &format!("cdpp {flag}"))
                .contains("is not supported")
        );
    }
}

#[test]
fn a_rule_that_fails_inside_a_macro_shows_its_use_and_its_cell() {
    let model = ROW.replace("rule : { (0,0) } 100 { t }", "#macro(Keep)");
    let folder = Folder::new()
        .with(
            "models/row.ma",
            format!("#include(shared/keep.inc)\n{model}"),
        )
        .with(
            "shared/keep.inc",
            "#BeginMacro(Keep)\nrule : { (0,0) } { (0,-1) } { t }\n#EndMacro\n",
        );
    insta::assert_snapshot!(
        folder
            .fail(1, "cdpp -mmodels/row.ma -t00:00:01:000")
            .replace('\\', "/")
    );
}
