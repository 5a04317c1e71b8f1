//! Spaces with the same rules, their parameters and their watches.

use std::sync::Arc;

use devsc_cells::{CELL_VALUES, CellSpaces};
use devsc_diagnostics::{Context, MemoryFiles};
use devsc_engine::{Options, World};
use devsc_ir::{Module, Observable, Time, Value};

use crate::run::{setup, values};

const SPACES: &str = "
cells Short {
    parameter step = 1.0;
    parameter scale = 1.0;
    shape 1, 2;
    neighbors [0, 0], [0, 1], [1, 0];
    rules r { when true after 10 { out = at(0, 0) + step * count(0); } }
    watch sum = total(scale * at(0, 1) + time()) as int;
}
cells Long { parameter step = 1.0; shape 2, 3; like Short; }
cells Twin {
    parameter step = 1.0;
    shape 5, 5;
    wrapped;
    neighbors [0, 0], [0, 1], [1, 0];
    rules other { when true after 10 { out = at(0, 0) + step * count(0); } }
}";

fn module() -> Arc<Module> {
    let files = MemoryFiles::default();
    let (mut context, mut module) = (Context::new(&files), Module::default());
    let unit = devsc_ir_text::parse_embedded(&mut context, "spaces.devs", SPACES, &mut module);
    assert!(unit.is_some(), "{}", context.rendered());
    Arc::new(module)
}

#[test]
fn other_shapes_and_parameters_share_one_routine() {
    let (module, options) = (module(), Options::default());
    let (mut spaces, mut world) = (
        CellSpaces::default(),
        World::new(Arc::clone(&module), &options.limits),
    );
    let now = Time::from_milliseconds(10);
    let mut after_one_step = |model: usize, parameters: &[f64]| {
        let parameters: Vec<Value> = parameters.iter().copied().map(Value::Real).collect();
        let mut engine = spaces
            .instantiate(setup(&module, model.into(), &parameters, &options))
            .unwrap();
        engine.internal(&mut world, Time::ZERO).unwrap();
        engine.output(&mut world, now, &mut Vec::new()).unwrap();
        engine
    };
    assert_eq!(values(&*after_one_step(0, &[1.0, 1.0])), "2 1");
    assert_eq!(values(&*after_one_step(1, &[10.0])), "30 30 20 20 20 10");
    assert_eq!(values(&*after_one_step(2, &[1.0])), ["3"; 25].join(" "));
    let mut watched = after_one_step(0, &[5.0, 100.0]);
    assert_eq!(spaces.routine_count(), 1);

    // The second cell's term is undefined, and is left out.
    assert_eq!(
        watched.read(&mut world, Observable::Watch(0.into()), now),
        Ok(Value::Int(510))
    );
}

#[test]
fn the_limit_on_values_counts_all_spaces() {
    let (module, mut options) = (module(), Options::default());
    options.limits.set(CELL_VALUES, 200);
    let mut spaces = CellSpaces::default();
    let mut start = || {
        spaces
            .instantiate(setup(&module, 2.into(), &[Value::Real(1.0)], &options))
            .err()
    };
    assert_eq!(start(), None);
    assert!(start().unwrap().message().contains("more than 200 numbers"));
}
