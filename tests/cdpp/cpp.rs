//! `--emit cpp`.

use crate::support::Folder;
use crate::written::PLANT;

fn emitted(model: &str, files: &[&str]) -> String {
    let folder = Folder::new().with("m.devs", model);
    folder.succeed("devsc build m.devs --emit cpp");
    files
        .iter()
        .map(|name| folder.read(name))
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn classes_come_with_their_types_their_registration_and_a_note() {
    let files = [
        "m_shared.h",
        "m_Press.h",
        "m_Queue_2.h",
        "register.cpp",
        "m_readme.txt",
    ];
    insta::assert_snapshot!(emitted(PLANT, &files));
}

#[test]
fn processes_and_loops_become_plain_cpp() {
    let model = "
        function first_multiple(of: int, inout tries: [int; 2]) -> int {
            for n in 1..100 {
                for k in 0..2 {
                    tries[k] += 1;
                    if n % of != 0 { continue 1; }
                }
                match n / 10 { 0, 2..=3 => { return n; } else => { break; } }
            }
        }
        atomic Worker {
            output out: [int];
            state tries: [int; 2];
            state found: [int];
            advance 5ns * (1 + length(found));
            output { send out(found); }
            internal { work(); }
            process work {
                let n = first_multiple(7, tries);
                suspend;
                push(found, n);
                print(\"found \", found);
            }
        }";
    insta::assert_snapshot!(emitted(model, &["m_shared.h", "m_Worker.h"]));
}

#[test]
fn the_classes_of_4_1_are_not_written_again() {
    let model = "[top] components : g@generator s@Signal  link : out@g in@s  [g] distribution : constant value : 1";
    let folder = Folder::new().with("m.ma", model);
    folder.succeed("devsc build m.ma --emit cpp -o out.ma");
    let registered = folder.read("register.cpp");
    assert!(registered.contains("\"Signal\"") && !registered.contains("Generator"));
}

#[test]
fn what_cdpp_cannot_express_is_located() {
    let model = "\
function half(n: int) -> int { return n / 2; }
atomic Slow {
    output name: text;
    output n: int;
    advance 2000d;
}
coupled Top {
    output n: int;
    component slow: Slow;
    couple slow.n -> n via half;
    select slow;
}
";
    let queue = "[top]\ncomponents : q@Queue\n[q]\npreparation : 0.0005\n";
    let folder = Folder::new().with("m.devs", model).with("q.ma", queue);
    let problems = ["m.devs", "q.ma"]
        .map(|file| folder.fail(1, &format!("devsc build {file} --emit cpp -o out.ma")));
    insta::assert_snapshot!(problems.concat());
    assert!(!folder.path("out.ma").exists());
}

#[test]
fn what_cdpp_runs_differently_gets_a_warning() {
    let model = "[top]
components : s
[s]
type : cell  dim : (1,2)  delay : transport  defaultDelayTime : 1  border : wrapped
neighbors : (0,-1) (0,0) (0,1)  initialvalue : 0  localtransition : r
out : y  link : y@s(0,0) y
[r]
rule : { send(y, 1) } 1 { t }
";
    let ran = Folder::new()
        .with("m.ma", model)
        .run("devsc build m.ma --emit cpp -o out.ma");
    assert_eq!(ran.status, Some(0));
    insta::assert_snapshot!(ran.stderr);
}
