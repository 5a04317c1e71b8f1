//! The reader of CD++ models: `.ma` files with their macros, values and classes. Internal to devsc.

mod bond_graph;
mod class;
mod container;
mod coupled;
mod initial;
mod library;
mod link;
mod palette;
mod position;
mod reader;
mod rule_sets;
mod side_file;
mod space;
mod space_links;
mod value_files;
mod zone;

use devsc_diagnostics::{Context, FileId};
use devsc_ir::cells::Quantum;
use devsc_ir::{ModelId, Module};
pub use devsc_rules::Dialect;
pub use palette::{Band, read_palette};

/// What CD++ takes from its command line.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub dialect: Dialect,
    /// `-b`: comments and directives are plain words.
    pub skips_preprocessor: bool,
    /// `-d`.
    pub tolerance: Option<f64>,
    /// `-q`, with `-y` or `-Y`.
    pub quantum: Option<Quantum>,
    /// `-r`.
    pub tests_all_rules: bool,
}

/// Reads the files as one model. Its root is the section `top`, or `[top]`.
pub fn compile(
    context: &mut Context,
    files: &[FileId],
    top: Option<&str>,
    module: &mut Module,
) -> Option<ModelId> {
    compile_with(context, files, top, module, &Options::default())
}

pub fn compile_with(
    context: &mut Context,
    files: &[FileId],
    top: Option<&str>,
    module: &mut Module,
    options: &Options,
) -> Option<ModelId> {
    let errors_before = context.diagnostics.error_count();
    let document = container::Document::read(context, files, options)?;
    let root =
        reader::Reader::new(context, module, &document, options).root(top.unwrap_or("top"))?;
    if context.diagnostics.error_count() > errors_before {
        return None;
    }
    // With another root, most of the file is meant to go unused.
    if top.is_none() {
        context.diagnostics.extend(document.unused());
    }
    Some(root)
}

devsc_diagnostics::codes! {
    /// A component, a zone or a transition names a section that the file does not have. The root of
    /// a model is the section `[top]`.
    MISSING_SECTION = "cdpp-missing-section";
    /// A section lacks a key that CD++ requires, or the key has no value.
    MISSING_KEY = "cdpp-missing-key";
    /// The value of a key does not have the form that the key needs.
    BAD_VALUE = "cdpp-bad-value";
    /// Model names are global in a `.ma` file: each component has a section of its own, and stands
    /// in one `components` list, once.
    DUPLICATE = "cdpp-duplicate";
    /// A class is neither one of CD++'s own nor a model in a `.devs` file beside the `.ma` or on a
    /// `-L` path. Where CD++ needs a C++ class, devsc needs an atomic model in `.devs`.
    UNKNOWN_CLASS = "cdpp-unknown-class";
    /// A link names a component, a port or a cell that does not exist, or joins ports whose values
    /// cannot be converted.
    BAD_LINK = "cdpp-bad-link";
    /// CD++ ignores a key that it does not know, without a message. So does devsc, with one.
    UNKNOWN_KEY = "cdpp-unknown-key";
    /// Nothing refers to this section, so it has no effect.
    UNUSED_SECTION = "cdpp-unused-section";
    /// CD++ drops this text without a message, and devsc gives CD++'s result: a second value of a
    /// key that takes one, the rest of a word after a number, a link that can carry nothing.
    IGNORED = "cdpp-ignored";
    /// CD++ drops the last line of a `.val`, `.map` or variables file if no newline ends it.
    /// Published results depend on that, so devsc drops it too.
    LAST_LINE = "cdpp-last-line";
    /// A zone or a first value names cells that the space does not have. CD++ skips them, or in a
    /// wrapped space counts round the ring.
    OUTSIDE = "cdpp-outside";
}
