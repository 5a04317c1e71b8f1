//! What all messages about rules have in common.

use devsc_diagnostics::Diagnostic;
use devsc_ir::Span;
use devsc_ir::cells::Rule;

/// Completes a diagnostic about a part of a rule: inside a macro, it also shows the macro's use.
pub fn point_at_rule(mut diagnostic: Diagnostic, rule: &Rule) -> Diagnostic {
    let Some(label) = diagnostic.labels.first_mut() else {
        return diagnostic;
    };
    if label.span == Span::NONE {
        label.span = rule.span;
    }
    let span = label.span;
    for used in rule.macros.iter().filter(|used| used.covers(span)) {
        diagnostic = diagnostic.also(
            used.used_at,
            format!("the macro `{}` is used here", used.name),
        );
    }
    diagnostic
}

/// An offset as CD++ writes it: `(0,-1)`.
pub fn show_offset(offset: &[i32]) -> String {
    let steps: Vec<String> = offset.iter().map(i32::to_string).collect();
    format!("({})", steps.join(","))
}
