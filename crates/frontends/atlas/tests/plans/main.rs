//! Plans, template files and maps, as far as the IR. What needs a run is tested in `devsc`.

mod diagnostics;
mod import;
mod reading;

use devsc_atlas::Options;
use devsc_atlas::city::City;
use devsc_diagnostics::{Context, MemoryFiles};

/// The city of a plan that has no error.
fn city_with(plan: &str, options: Options) -> City {
    let files = MemoryFiles::default();
    let mut context = Context::new(&files);
    let file = context.sources.add("plan.tsc", plan);
    let city = devsc_atlas::read(&mut context, &[file], options);
    city.unwrap_or_else(|| panic!("{}", context.rendered()))
}

fn city(plan: &str) -> City {
    city_with(plan, Options::default())
}
