//! `--set`. Values are put in before elaboration, since they may decide sizes and structure.

use devsc_diagnostics::Span;

use crate::lookup::{Definition, Modifier, Tree};
use crate::problems::Outcome;
use devsc_modelica_syntax::ast::{Annotation, Identifier};
use devsc_modelica_syntax::parse_annotation;

#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    pub name: &'a str,
    pub value: &'a str,
}

impl Setting<'_> {
    /// Whether it is applied as a Modelica modifier, which checks it and uses it up.
    ///
    /// Any other names a parameter of the compiled model, and is for the caller to check.
    pub fn is_modifier(&self) -> bool {
        !self.name.contains('[') && (self.name.contains('.') || self.value.starts_with(['{', '[']))
    }
}

/// The settings that are modifiers, as one modifier of the class `name`.
pub(crate) fn modifier<'a>(
    tree: &mut Tree<'a, '_>,
    name: Identifier<'a>,
    definition: &Definition<'a>,
    settings: &[Setting],
) -> Outcome<Modifier<'a>> {
    let mut merged = Modifier::empty(name);
    for setting in settings.iter().filter(|setting| setting.is_modifier()) {
        let text = &*tree
            .arena
            .alloc_str(&format!("({} = {})", setting.name, setting.value));
        let span = Span::new(
            tree.reporter.context.sources.add("--set", text),
            0..text.len(),
        );
        let arguments = parse_annotation(tree.arena, Annotation { text, span }, text);
        let arguments = arguments.map_err(|problem| tree.reporter.report(problem))?;
        let scope = tree.empty_scope(definition.class);
        let later = tree.arguments(name, arguments, scope)?;
        merged = tree.merge(&later, &merged)?;
    }
    Ok(merged)
}
