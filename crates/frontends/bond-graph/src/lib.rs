//! Bond graphs written as text, `.bg`. Internal to devsc.

mod expression;
mod lower;
mod syntax;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar
);

use devsc_diagnostics::{Context, Diagnostic, FileId, NESTING, Span, syntax_error};
use devsc_ir::{ModelId, Module};

devsc_diagnostics::codes! {
    /// An element, a junction, a parameter, a function or an attribute of this name does not exist.
    /// A parameter must be declared before the parameters that read it.
    UNKNOWN_NAME = "bg-unknown-name";
    /// Elements, junctions, parameters, inputs and outputs all need names of their own, and an
    /// attribute can be given only once.
    DUPLICATE = "bg-duplicate";
    /// A value does not suit its place, or the graph has no elements.
    INVALID = "bg-invalid";
}

/// Reads the files as one graph, which is named `top` or else after the first file.
pub fn compile(
    context: &mut Context<'_>,
    files: &[FileId],
    top: Option<&str>,
    module: &mut Module,
) -> Option<ModelId> {
    let mut items = Vec::new();
    for &file in files {
        let text = context.text(file);
        let most_depth = context.limits.get(NESTING);
        let builder = syntax::Builder { file, most_depth };
        let parsed =
            grammar::FileParser::new().parse(&text, builder, syntax::tokens(&text, builder));
        items.extend(context.accept(parsed.map_err(|error| syntax_error(file, &text, error)))?);
    }
    let first = *files.first()?;
    let span = Span::new(first, 0..0);
    if !items
        .iter()
        .any(|item| matches!(item, syntax::Item::Element(_)))
    {
        context.report(Diagnostic::error(
            INVALID,
            span,
            "this bond graph has no elements",
        ));
        return None;
    }
    let stem = context.sources[first]
        .path()
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let name = top.unwrap_or(&stem).into();
    Some(module.add_model(lower::lower(context, &items, name, span)?))
}
