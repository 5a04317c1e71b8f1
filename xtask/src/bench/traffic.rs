//! A city grid beside SUMO. The two models differ, so the figure is the CPU time for a distance.

use std::fmt::Write;

use anyhow::{Context, Result, ensure};

use super::Bench;
use super::measure::{Cost, is_installed};
use super::table::{Peer, Row};

const BLOCK_CELLS: u32 = 20;
const KILOMETRES: f64 = 10_000.0;
/// Cars that take exits at random leave soon, so the grid is filled first and then topped up.
const DEMAND: &str =
    "--set inflow=20 --set period=1h --set profile=[6,2,1.5,1.25,1,1,1,1,0.9,0.9,0.8,0.8]";
const TRIPS: u32 = 7200;

pub fn run(bench: &mut Bench) -> Result<()> {
    let work = "20x20 city, CPU time per 10,000 car-km";
    if bench.wants(work) {
        let ours = ours(bench)?;
        let peer = if is_installed("sumo") {
            Peer::Measured(sumo(bench)?)
        } else {
            Peer::Missing
        };
        Row {
            work,
            ours,
            peer_name: "SUMO",
            peer,
            target: 10.0,
        }
        .print();
    }
    let work = "50x50 city, compile and start";
    if bench.wants(work) {
        bench.write("grid50.tsc", &grid(50))?;
        let [ours] = bench.time([bench.devsc("run grid50.tsc --until 1 --vars cars.entered")])?;
        let peer = Peer::Recorded {
            seconds: 2.0,
            megabytes: Some(500.0),
        };
        Row {
            work,
            ours,
            peer_name: "the budget",
            peer,
            target: 1.0,
        }
        .print();
    }
    Ok(())
}

/// Crossings with lights, joined by two-way streets of two lanes, and open on all four sides.
fn grid(size: u32) -> String {
    let mut plan = String::from("begin segments\n");
    let mut numbers = 1..;
    for street in (1..=size).map(|line| line * BLOCK_CELLS) {
        for (from, to) in (0..=size).map(|block| (block * BLOCK_CELLS, (block + 1) * BLOCK_CELLS)) {
            for (first, second) in [
                ((from, street), (to, street)),
                ((street, from), (street, to)),
            ] {
                for (direction, number) in ["go", "back"].into_iter().zip(&mut numbers) {
                    let _ = writeln!(
                        plan,
                        "S{number} = {first:?}, {second:?}, 2, straight, {direction}, 50, 0, parkNone"
                    );
                }
            }
        }
    }
    plan += "end segments\nbegin crossings\n";
    for number in 0..size * size {
        let point = (
            (number / size + 1) * BLOCK_CELLS,
            (number % size + 1) * BLOCK_CELLS,
        );
        let _ = writeln!(
            plan,
            "C{} = {point:?}, 30, withTL, withoutHole, 0.5",
            number + 1
        );
    }
    plan + "end crossings\n"
}

fn ours(bench: &Bench) -> Result<Cost> {
    bench.write("grid20.tsc", &grid(20))?;
    let run =
        format!("run grid20.tsc {DEMAND} --at 3600 --vars cars.km,cars.inside --csv cars.csv");
    bench.output(&mut bench.devsc(&format!("{run} --snapshot cells.csv --results results.csv")))?;
    let last_line = |file: &str, column: usize| -> Result<f64> {
        let text = std::fs::read_to_string(bench.path(file))?;
        let field = text
            .lines()
            .last()
            .and_then(|line| line.split(',').nth(column));
        Ok(field
            .with_context(|| format!("{file} is too short"))?
            .parse()?)
    };
    let (kilometres, inside) = (last_line("cars.csv", 1)?, last_line("cars.csv", 2)?);
    let cells = csv::Reader::from_path(bench.path("cells.csv"))?.into_records();
    let occupied = cells
        .flatten()
        .filter(|row| (&row[3], &row[4]) == ("out", "1"))
        .count();
    ensure!(
        occupied as f64 == inside,
        "{inside} cars are inside, and {occupied} cells hold one"
    );
    // In one hour, the kilometres over the mean speed are the mean number of cars.
    check_crowd("devsc", kilometres / last_line("results.csv", 8)?)?;
    let [cost] = bench.time([bench.devsc(&run)])?;
    Ok(per_distance(cost, kilometres))
}

/// Routes are found beforehand, and that is not timed. One run takes long enough.
fn sumo(bench: &Bench) -> Result<Cost> {
    let shape =
        "--grid --grid.number 20 --grid.length 150 --default.lanenumber 2 --default.speed 13.89";
    let arguments = format!("{shape} --default-junction-type traffic_light -o net.xml");
    bench.output(&mut bench.command("netgenerate", &arguments))?;
    bench.write(
        "trips.xml",
        &trips(&std::fs::read_to_string(bench.path("net.xml"))?),
    )?;
    bench.output(&mut bench.command(
        "duarouter",
        "-n net.xml -r trips.xml -o routes.xml --no-step-log",
    ))?;
    let statistics = "--duration-log.statistics --tripinfo-output.write-unfinished";
    let arguments = format!("-n net.xml -r routes.xml --end 3600 --no-step-log {statistics}");
    let finished = bench.output(&mut bench.command("sumo", &arguments))?;
    let figure = |label: &str| -> Result<f64> {
        let (_, rest) = finished
            .text
            .rsplit_once(label)
            .with_context(|| format!("SUMO gave no {label}"))?;
        Ok(rest.split_whitespace().next().unwrap_or_default().parse()?)
    };
    let cars = figure("Inserted:")?;
    check_crowd("SUMO", cars * figure("Duration:")? / 3600.0)?;
    Ok(per_distance(
        finished.cost,
        cars * figure("RouteLength:")? / 1000.0,
    ))
}

/// Trips between edges that are picked at random, evenly over the hour.
fn trips(network: &str) -> String {
    let ids = network
        .split("<edge id=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next());
    let edges: Vec<&str> = ids.filter(|id| !id.starts_with(':')).collect();
    let mut state = 1_u64;
    let mut pick = || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        edges[(state >> 33) as usize % edges.len()]
    };
    let mut text = String::from("<routes>\n");
    for id in 0..TRIPS {
        let depart = f64::from(id) * 3600.0 / f64::from(TRIPS);
        let _ = writeln!(
            text,
            r#"<trip id="{id}" depart="{depart}" from="{}" to="{}"/>"#,
            pick(),
            pick()
        );
    }
    text + "</routes>\n"
}

fn check_crowd(program: &str, cars: f64) -> Result<()> {
    ensure!(
        (550.0..850.0).contains(&cars),
        "{program} has {cars:.0} cars inside, not about 700"
    );
    Ok(())
}

fn per_distance(cost: Cost, kilometres: f64) -> Cost {
    let seconds = cost.cpu_seconds * KILOMETRES / kilometres;
    Cost {
        seconds,
        cpu_seconds: seconds,
        ..cost
    }
}
