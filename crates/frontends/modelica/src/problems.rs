//! The frontend's diagnostic codes and limits, and the way its stages report.

use devsc_diagnostics::{Code, Context, Diagnostic, Limit, NESTING, Span};

devsc_diagnostics::codes! {
    /// No class, component or constant of this name can be seen from here (Modelica 3.6, section
    /// 5.3). Libraries are looked for beside the model, on the `-L` paths and on MODELICAPATH;
    /// without a copy of the standard library there, the embedded part of it is used.
    UNKNOWN_NAME = "modelica-unknown-name";
    /// A modifier or a named argument names something that its class does not have.
    UNKNOWN_MODIFIER = "modelica-unknown-modifier";
    /// One class declares a name twice, or one modification sets an element twice.
    DUPLICATE = "modelica-duplicate";
    /// A modifier changes an element that is `final`, or redeclares one that is not `replaceable`
    /// (Modelica 3.6, sections 7.2.6 and 7.3).
    FINAL = "modelica-final";
    /// A name stands where its kind cannot: a package or a partial class as a component, a class
    /// as a value, a component as a class.
    WRONG_KIND = "modelica-wrong-kind";
    /// A value has the wrong type for its place, or a function has the wrong arguments.
    TYPE = "modelica-type";
    /// Array sizes do not agree, or a subscript is out of range (Modelica 3.6, chapter 10).
    SIZE = "modelica-size";
    /// A value that must be known before the run, such as an array size or the value of a
    /// parameter, depends on something that varies (Modelica 3.6, section 3.8).
    VARIABILITY = "modelica-variability";
    /// A class or a parameter is defined in terms of itself.
    CYCLE = "modelica-cycle";
    /// A parameter has no value. If it has a `start` attribute, that is used and this is a warning.
    NO_VALUE = "modelica-no-value";
    /// The two sides of a `connect` are not connectors of the same kind (Modelica 3.6, section 9.3).
    CONNECT = "modelica-connect";
    /// An equation or a statement stands where the language forbids it, or the branches of an `if`
    /// or a `when` do not define the same things (Modelica 3.6, chapters 8 and 11).
    EQUATION = "modelica-equation";
    /// An `assert` fails for the values that the parameters have, or a constant has no finite value.
    ASSERTION = "modelica-assertion";
    /// The files hold no model to simulate, or several. Name one with `--top`.
    TOP = "modelica-top";
    /// This is valid Modelica that devsc does not implement.
    UNSUPPORTED = "modelica-unsupported";
}

pub const ELEMENTS: &Limit = &Limit {
    name: "modelica-elements",
    counts: "components, array elements and loop rounds",
    default: 10_000_000,
};

/// A problem was found, and the context has it.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Outcome<T> = Result<T, Reported>;

pub struct Reporter<'a, 'f> {
    pub context: &'a mut Context<'f>,
    /// The component of the top model that is being elaborated.
    pub component: Option<Span>,
    depth: u64,
    deepest: u64,
    elements: u64,
    most_elements: u64,
    /// Set by a problem that would come back in every sibling, so that the work would never end.
    halted: bool,
}

impl<'a, 'f> Reporter<'a, 'f> {
    pub fn new(context: &'a mut Context<'f>) -> Reporter<'a, 'f> {
        Reporter {
            component: None,
            depth: 0,
            deepest: context.limits.get(NESTING),
            elements: 0,
            most_elements: context.limits.get(ELEMENTS),
            halted: false,
            context,
        }
    }

    pub fn report(&mut self, mut problem: Diagnostic) -> Reported {
        // A problem inside a library must still lead to the user's own file.
        if let Some(component) = self.component
            && problem
                .labels
                .iter()
                .all(|label| label.span.file != component.file)
        {
            problem = problem.also(component, "in this component");
        }
        if !self.halted {
            self.context.report(problem);
        }
        Reported
    }

    pub fn error(&mut self, code: &'static Code, span: Span, text: impl Into<String>) -> Reported {
        self.report(Diagnostic::error(code, span, text))
    }

    pub fn halt(&mut self, problem: Diagnostic) -> Reported {
        self.report(problem);
        self.halted = true;
        Reported
    }

    pub fn exceed(&mut self, limit: &Limit, span: Span) -> Reported {
        self.halt(self.context.limits.exceeded(limit, span))
    }

    /// Counts one level of recursion. If it succeeds, [`Reporter::leave`] must follow.
    pub fn enter(&mut self, span: Span) -> Outcome<()> {
        if self.halted || self.depth >= self.deepest {
            return Err(self.exceed(NESTING, span));
        }
        self.depth += 1;
        Ok(())
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// Counts work that is about to be done.
    pub fn spend(&mut self, elements: usize, span: Span) -> Outcome<()> {
        self.elements = self.elements.saturating_add(elements as u64);
        if self.halted || self.elements > self.most_elements {
            return Err(self.exceed(ELEMENTS, span));
        }
        Ok(())
    }
}
