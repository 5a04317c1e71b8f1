use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::model;

#[test]
fn a_paced_run_answers_each_line_while_its_input_is_still_open() {
    let folder = model(
        "atomic Doubler {
            input in: int;
            output out: int;
            state held = 0;
            external { on in(number) { held = number; enter(answering); } }
            phase idle;
            phase answering for 1s then idle { output { send out(2 * held); } }
        }",
    );
    let mut command = folder.command("devsc");
    command
        .args(["run", "model.devs", "--realtime=100"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut input, mut lines) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()).lines(),
    );
    for (line, answer) in [("in 4", " out 8"), ("nothing 1\nin 21", " out 42")] {
        writeln!(input, "{line}").unwrap();
        assert!(lines.next().unwrap().unwrap().ends_with(answer));
    }
    drop(input);
    let ended = child.wait_with_output().unwrap();
    let remarks = String::from_utf8(ended.stderr).unwrap();
    assert!(
        ended.status.success()
            && remarks.contains("no input `nothing`")
            && remarks.contains("worst lateness"),
        "{remarks}"
    );
}

#[test]
fn a_window_that_no_machine_can_meet_is_missed() {
    let folder = model("atomic Hurried { parameter window = 1fs; until 3s; advance 1s; }");
    let remarks = folder.run("devsc run model.devs --realtime=1000").stderr;
    assert!(
        remarks.contains("missed time windows: 3, first `top` at 1s"),
        "{remarks}"
    );
}
