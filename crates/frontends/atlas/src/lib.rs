//! The ATLAS traffic language. Internal to devsc.
//!
//! [`read`] turns a plan into a checked [`city::City`], which also has its geometry, and
//! [`compile`] goes on to a coupled model. [`results`] makes tables of what that model measures.

pub mod city;
mod codes;
mod lower;
pub mod osm;
pub mod results;
mod svg;
mod syntax;

use devsc_diagnostics::{Context, FileId};
use devsc_ir::{ModelId, Module};

pub use codes::CODES;
pub use lower::TEMPLATES;
pub use svg::Drawing;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// A file of macros that replace those of [`TEMPLATES`].
    pub templates: Option<FileId>,
    /// The metres in one unit of the plan's coordinates and distances.
    pub scale: f64,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            templates: None,
            scale: city::CELL_METRES,
        }
    }
}

/// Reads and checks the files as one plan.
pub fn read(context: &mut Context, files: &[FileId], options: Options) -> Option<city::City> {
    let plan = syntax::parse(context, files)?;
    city::check(context, &plan, *files.first()?, options.scale)
}

/// Adds the model of a plan, which is named after its first file, and gives the plan too.
pub fn compile(
    context: &mut Context,
    files: &[FileId],
    options: Options,
    module: &mut Module,
) -> Option<(ModelId, city::City)> {
    let city = read(context, files, options)?;
    let model = lower::lower(context, &city, files[0], options.templates, module)?;
    Some((model, city))
}
