//! The text form of the IR, `.devs`. Internal to devsc.
//!
//! People write it, library models are written in it, and any module can be printed as it.
//! Printing, parsing and printing again gives the first text.

mod ast;
mod cells_ast;
mod generated;
mod lexer;
mod lower;
mod network_ast;
mod print;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar
);

use devsc_diagnostics::{Context, Diagnostic, FileId, Limit, NESTING, Span, syntax_error};
use devsc_ir::{ModelId, Module, Name};

use ast::Origin;
pub use generated::Generated;
pub use lexer::spell;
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

pub const ELEMENTS: &Limit = &Limit {
    name: "elements",
    counts: "elements of arrays and rounds of `for` in the structure of a model",
    default: 10_000_000,
};

/// What a `.devs` file gets from the program that reads it.
pub trait Host {
    /// The text of a value that takes the place of a constant's own.
    fn constant(&mut self, _name: &str) -> Option<String> {
        None
    }

    /// The model to run, if it is not the last one.
    fn top(&self) -> Option<&str> {
        None
    }

    /// Compiles files in any language into the module, or reports at `span` why it cannot.
    fn import(
        &mut self,
        context: &mut Context<'_>,
        _module: &mut Module,
        _files: &[FileId],
        _settings: &[(Name, String)],
        span: Span,
    ) -> Option<ModelId> {
        context.report(Diagnostic::error(
            INVALID,
            span,
            "no model can be imported here",
        ));
        None
    }
}

/// Changes nothing and imports nothing.
struct Alone;

impl Host for Alone {}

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
    let (mark, errors) = (module.mark(), context.diagnostics.error_count());
    let unit = lower::lower(&[Origin::File(file)], known, &mut Alone, context, module)?;
    context
        .diagnostics
        .extend(devsc_ir::verify_since(module, mark));
    (context.diagnostics.error_count() == errors).then_some(unit)
}

/// Adds what some files declare to the module. Each may use what those before it declare. The
/// caller verifies the module.
pub fn parse_for(
    host: &mut dyn Host,
    context: &mut Context<'_>,
    files: &[FileId],
    module: &mut Module,
) -> Option<Unit> {
    let origins: Vec<Origin<'_>> = files.iter().copied().map(Origin::File).collect();
    lower::lower(&origins, Unit::default(), host, context, module)
}

/// Like [`parse_for`], for text that a compiler has put together.
pub fn parse_generated(
    host: &mut dyn Host,
    context: &mut Context<'_>,
    text: &Generated,
    module: &mut Module,
) -> Option<Unit> {
    lower::lower(
        &[Origin::Generated(text)],
        Unit::default(),
        host,
        context,
        module,
    )
}

fn syntax_tree(context: &mut Context<'_>, origin: Origin<'_>) -> Option<Vec<ast::Item>> {
    let text = match origin {
        Origin::File(file) => context.text(file),
        Origin::Generated(generated) => generated.text.as_str().into(),
    };
    let builder = ast::Builder {
        origin,
        most_depth: context.limits.get(NESTING),
    };
    let parsed = grammar::FileParser::new().parse(&text, builder, lexer::tokens(&text, builder));
    context.accept(parsed.map_err(|error| {
        // The grammar's own errors have their places already. The others have offsets in the text.
        let mut problem = syntax_error(Span::NONE.file, &text, error);
        for label in problem
            .labels
            .iter_mut()
            .filter(|label| label.span.file == Span::NONE.file)
        {
            label.span = builder.span(label.span.start as usize, label.span.end as usize);
        }
        problem
    }))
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
