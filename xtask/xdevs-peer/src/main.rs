//! `xdevs-peer LI|HI|HO|HOmod WIDTH DEPTH`, or `xdevs-peer PHOLD SIDE UNTIL`.

mod phold;

use xdevs::devstone::{HI, HO, HOmod, LI};
use xdevs::simulation::RootCoordinator;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [family, first, second] = &arguments[..] else {
        return Err("expected a family and two numbers".into());
    };
    let create = match family.as_str() {
        "LI" => LI::create,
        "HI" => HI::create,
        "HO" => HO::create,
        "HOmod" => HOmod::create,
        "PHOLD" => {
            println!("{}", phold::run(first.parse()?, second.parse()?));
            return Ok(());
        }
        _ => return Err("there is no such family".into()),
    };
    let mut simulator = RootCoordinator::new(create(first.parse()?, second.parse()?, 0, 0));
    simulator.simulate(f64::INFINITY);
    // devsc does not free its model either.
    std::mem::forget(simulator);
    Ok(())
}
