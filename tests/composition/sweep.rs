use crate::model;
use crate::support::Folder;

/// Draws once from 0 to `high`, which must be positive, and then counts seconds.
fn draw() -> Folder {
    model(
        r#"constant scale = 1;
        atomic Draw {
            parameter high = 1.0;
            state x = 0.0;
            state ticks = 0;
            until 2s;
            initial { if high <= 0 { fail("nothing to draw from"); } x = uniform(0, high); }
            advance 1s;
            internal { ticks += scale; }
        }"#,
    )
}

#[test]
fn every_combination_runs_at_every_sample_time() {
    let csv = draw().succeed("devsc sweep model.devs --vary high=1,2 --vary scale=10..20:10 --at 1,2 --vars ticks --csv -");
    let rows = [
        "1,10,0,1,10,10,,",
        "1,10,0,2,20,20,,",
        "1,20,0,1,20,20,,",
        "1,20,0,2,40,40,,",
        "2,10,0,1,10,10,,",
    ];
    let lines: Vec<&str> = csv.lines().collect();
    assert_eq!(
        lines[0],
        "high,scale,seed,time,ticks,mean(ticks),ci95(ticks),error"
    );
    assert_eq!((lines.len(), &lines[1..6]), (9, &rows[..]));
}

#[test]
fn replications_give_the_mean_and_its_interval() {
    let folder = draw();
    folder.succeed("devsc sweep model.devs --replications 11 --seed 5 --vars x --csv all.csv");
    let values = folder.numbers("all.csv", "x");
    let mean = values.iter().sum::<f64>() / 11.0;
    let variance = values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 10.0;
    assert!((folder.numbers("all.csv", "mean(x)")[0] - mean).abs() < 1e-12);
    assert!(
        (folder.numbers("all.csv", "ci95(x)")[0] - 2.228_139 * (variance / 11.0).sqrt()).abs()
            < 1e-6
    );

    folder.succeed("devsc run model.devs --seed 7 --at 2 --vars x --csv one.csv");
    assert_eq!(folder.numbers("one.csv", "x"), [values[2]]);
}

#[test]
fn a_failed_run_is_a_row_with_its_reason() {
    let folder = draw();
    folder.succeed("devsc sweep model.devs --vary high=0,1,much --vars ticks --csv all.csv");
    assert_eq!(folder.column("all.csv", "ticks"), ["", "2", ""]);
    let errors = folder.column("all.csv", "error");
    assert!(
        errors[0].starts_with("model.devs:7:") && errors[0].contains("nothing to draw from"),
        "{errors:?}"
    );
    assert_eq!(errors[1..], ["", "`high` cannot be set to `much`"]);
    assert!(
        folder
            .fail(2, "devsc sweep model.devs --vary hihg=1,2")
            .contains("did you mean `high`")
    );
}

#[test]
fn a_killed_sweep_resumes_and_ends_with_the_same_file() {
    let sweep = "sweep model.devs --replications 150 --vars x --csv all.csv";
    let (whole, folder) = (draw(), draw());
    whole.succeed(&format!("devsc {sweep}"));

    let mut child = folder
        .command("devsc")
        .args(sweep.split(' '))
        .args(["--threads", "1"])
        .spawn()
        .unwrap();
    let journal = || std::fs::read_to_string(folder.path("all.csv.sweep")).unwrap_or_default();
    while journal().lines().count() < 3 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();

    // On a busy machine the sweep may have won the race, and then there is nothing to resume.
    let kept = journal();
    let is_unfinished = !kept.is_empty();
    let torn = if is_unfinished {
        kept + "{\"run\":1"
    } else {
        kept
    };
    let folder = folder.with("all.csv.sweep", torn);
    if is_unfinished {
        assert!(
            folder
                .fail(2, &format!("devsc {sweep} --seed 1"))
                .contains("other files or options")
        );
    }
    let resumed = folder.run(&format!("devsc {sweep}"));
    assert_eq!(
        resumed.stderr.starts_with("resuming after"),
        is_unfinished,
        "{}",
        resumed.stderr
    );
    assert_eq!(folder.read("all.csv"), whole.read("all.csv"));
    assert!(!folder.path("all.csv.sweep").exists());
}
