//! The rules of well-formed IR. Machine code relies on them for its memory safety.
//!
//! - Every id names something that exists and may be seen from where it is used.
//! - Every expression has the type that its operands give it, and every statement gets the types
//!   that it needs.
//! - Only locals, `inout` parameters and, outside the output function, states are changed.
//! - `send`, `receive`, `suspend`, `return`, `break` and `continue` stand where they have a meaning.
//! - The `inout` arguments of a call are places in different variables.
//! - Names are unique among a model's inputs, its outputs, its components and its observables.
//! - A coupling joins ports of one type, or has a translation from the one type to the other.
//! - A component's model comes before the coupled model, so no model contains itself.
//! - Equation operators stand only in the classes of a network, where each pin has two continuous
//!   quantities of its own, and a `when` changes no input.

mod cells;
mod coupled;
mod expression;
mod model;
mod network;
mod scope;
mod statement;

use devsc_diagnostics::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::{Module, ModuleMark, Name, Type};

devsc_diagnostics::codes! {
    /// A value has another type than its place needs. Nothing is converted silently: write
    /// `value as TYPE`, or give the coupling a translation function.
    TYPE_MISMATCH = "ir-type-mismatch";
    /// A statement or a name is used where it has no meaning, such as `send` outside the output
    /// function, or an assignment to a parameter.
    MISPLACED = "ir-misplaced";
    /// Two ports, components, variables, arms or cases of one model are the same.
    DUPLICATE = "ir-duplicate";
    /// The IR refers to something that does not exist. If a compiler made it, this is a bug in
    /// devsc and not in the model.
    MALFORMED = "ir-malformed";
}

/// Every rule that the module breaks.
pub fn verify(module: &Module) -> Vec<Diagnostic> {
    verify_since(module, ModuleMark::default())
}

/// Every rule that is broken by what has been added since `mark`.
pub fn verify_since(module: &Module, mark: ModuleMark) -> Vec<Diagnostic> {
    let functions = module.functions().indices().skip(mark.functions);
    let models = module.models().indices().skip(mark.models);
    (functions.flat_map(|id| verify_function(module, id)))
        .chain(models.flat_map(|id| verify_model(module, id)))
        .collect()
}

/// Every rule that one function breaks, without those that it calls.
pub fn verify_function(module: &Module, id: crate::FunctionId) -> Vec<Diagnostic> {
    problems(module, |verifier| {
        verifier.function(&module[id], scope::Scope::EMPTY)
    })
}

/// Every rule that one model breaks, without its components and the functions that it calls.
pub fn verify_model(module: &Module, id: crate::ModelId) -> Vec<Diagnostic> {
    problems(module, |verifier| verifier.model(id, &module[id]))
}

/// Every rule that is broken by an expression that reads no variable and should have this type.
pub fn verify_constant(module: &Module, expression: &crate::Expr, ty: &Type) -> Vec<Diagnostic> {
    problems(module, |verifier| {
        verifier.enclosing = expression.span;
        verifier.typed(expression, ty, scope::Scope::EMPTY);
    })
}

fn problems(module: &Module, check: impl FnOnce(&mut Verifier<'_>)) -> Vec<Diagnostic> {
    let mut verifier = Verifier {
        module,
        problems: Vec::new(),
        enclosing: Span::NONE,
        cell_rules: FxHashMap::default(),
    };
    check(&mut verifier);
    verifier.problems
}

struct Verifier<'a> {
    module: &'a Module,
    problems: Vec<Diagnostic>,
    /// Stands in for the span of a node that has none.
    enclosing: Span,
    /// By their address, the shared cell rules that have been verified.
    cell_rules: FxHashMap<usize, Option<std::sync::Arc<cells::Needs>>>,
}

impl Verifier<'_> {
    fn report(
        &mut self,
        code: &'static devsc_diagnostics::Code,
        span: Span,
        message: impl Into<String>,
    ) {
        let span = if span == Span::NONE {
            self.enclosing
        } else {
            span
        };
        self.problems.push(Diagnostic::error(code, span, message));
    }

    fn expect_type(&mut self, span: Span, found: &Type, wanted: &Type) {
        if found != wanted {
            self.report(
                TYPE_MISMATCH,
                span,
                format!("expected `{wanted}`, but this is `{found}`"),
            );
        }
    }

    fn expect_unique<'n>(&mut self, what: &str, named: impl Iterator<Item = (&'n Name, Span)>) {
        let mut seen = FxHashMap::default();
        for (name, span) in named {
            if let Some(first) = seen.insert(name, span) {
                let problem =
                    Diagnostic::error(DUPLICATE, span, format!("two {what} are named `{name}`"));
                self.problems.push(problem.also(first, "the other one"));
            }
        }
    }
}
