//! The text form of the IR, `.devs`. Internal to devsc.
//!
//! People write it, library models are written in it, and any module can be printed as it.
//! Printing, parsing and printing again gives the first text.

mod ast;
mod cells_ast;
mod lexer;
mod lower;
mod network_ast;
mod print;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar
);

use devsc_diagnostics::{Context, FileId, NESTING, syntax_error};
use devsc_ir::Module;

pub use lower::Unit;
pub use print::{print, print_models};

devsc_diagnostics::codes! {
    /// A name is not declared, or not at that place. Types, constants and models must be declared
    /// before they are used; functions may come in any order.
    UNKNOWN_NAME = "devs-unknown-name";
    /// A name is declared twice, or a model has two of something that it can have only once.
    DUPLICATE = "devs-duplicate";
    /// A literal is out of range, or a declaration lacks what is needed to tell its type or value.
    INVALID = "devs-invalid";
}

/// Adds what a `.devs` file declares to the module, and verifies it.
pub fn parse(context: &mut Context<'_>, file: FileId, module: &mut Module) -> Option<Unit> {
    parse_after(Unit::default(), context, file, module)
}

/// Like [`parse`], for a file that may also use the names of `known`.
pub fn parse_after(
    known: Unit,
    context: &mut Context<'_>,
    file: FileId,
    module: &mut Module,
) -> Option<Unit> {
    let text = context.text(file);
    let most_depth = context.limits.get(NESTING);
    let builder = ast::Builder { file, most_depth };
    let parsed = grammar::FileParser::new().parse(&text, builder, lexer::tokens(&text, builder));
    let items = context.accept(parsed.map_err(|error| syntax_error(file, &text, error)))?;

    let (mark, errors) = (module.mark(), context.diagnostics.error_count());
    let unit = lower::lower(&items, known, context, module);
    if context.diagnostics.error_count() == errors {
        context
            .diagnostics
            .extend(devsc_ir::verify_since(module, mark));
    }
    (context.diagnostics.error_count() == errors).then_some(unit)
}

/// Like [`parse`], for text that is embedded in a compiler. Messages call it `name`.
pub fn parse_embedded(
    context: &mut Context<'_>,
    name: &str,
    text: &str,
    module: &mut Module,
) -> Option<Unit> {
    let file = context.sources.add(name, text);
    parse(context, file, module)
}
