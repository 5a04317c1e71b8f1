//! Saying what is wrong with the equations in terms of the user's components.

mod counts;
mod names;

use devsc_algebra::{Equation, Label, Operator, UNSUPPORTED, VariableId};
use devsc_bond_graph::{Circuit, ElementKind, MOST_NAMED, list};
use devsc_diagnostics::Diagnostic;
use devsc_ir::{Module, Network, PartId, Span};

pub use names::Names;

use crate::index::Dae;
use crate::{DISCRETE_LOOP, INITIAL_CONFLICT, REINIT, SINGULAR, SOURCES_IN_CONFLICT};

#[derive(Debug)]
pub enum Failure {
    /// Equations that have fewer unknowns than they are, and variables that have fewer equations.
    Singular {
        surplus: Vec<Equation>,
        undetermined: Vec<VariableId>,
    },
    IndexTooHigh(Option<Equation>),
    NoDerivative(Equation, Operator),
    DiscreteLoop(Vec<Equation>),
    InitialConflict(Equation),
    NotAState(Span),
}

pub struct Diagnosis<'a> {
    pub module: &'a Module,
    pub network: &'a Network,
    pub circuit: &'a Circuit,
    pub dae: &'a Dae,
    /// That of the whole model.
    pub span: Span,
}

impl Diagnosis<'_> {
    fn names(&self) -> Names<'_> {
        Names {
            network: self.network,
            dae: self.dae,
        }
    }

    pub fn explain(&self, failure: Failure) -> Vec<Diagnostic> {
        vec![match failure {
            Failure::Singular {
                surplus,
                undetermined,
            } => {
                let miscounts = counts::miscounts(self.network, self.span);
                if !miscounts.is_empty() {
                    return miscounts;
                }
                (self.sources_in_conflict(&surplus))
                    .unwrap_or_else(|| self.singular(&surplus, &undetermined))
            }
            Failure::IndexTooHigh(equation) => {
                let message =
                    "the constraints between the states cannot be resolved by differentiation";
                Diagnostic::error(SINGULAR, self.place_of(equation.as_ref()), message)
            }
            Failure::NoDerivative(equation, operator) => self.no_derivative(&equation, operator),
            Failure::DiscreteLoop(equations) => self.discrete_loop(&equations),
            Failure::InitialConflict(equation) => {
                let message = self.names().initial_conflict(&equation);
                Diagnostic::error(INITIAL_CONFLICT, self.place_of(Some(&equation)), message)
                    .note("its value follows from a source or from other start values")
                    .help("leave this start value free, or make the values agree")
            }
            Failure::NotAState(span) => Diagnostic::error(
                REINIT,
                span,
                "this makes a quantity jump that is not a state",
            )
            .note(
                "a state is differentiated, and does not follow from sources or from other states",
            ),
        }]
    }

    /// The component, since the equation itself may lie in a library.
    fn place_of(&self, equation: Option<&Equation>) -> Span {
        let part = equation
            .and_then(|equation| equation.part)
            .map(|part| &self.network.parts[part]);
        let named = part
            .filter(|part| !part.name.is_empty())
            .map(|part| part.span);
        let mut spans = named
            .into_iter()
            .chain(equation.map(|equation| equation.span));
        spans.find(|&span| span != Span::NONE).unwrap_or(self.span)
    }

    fn parts_of(equations: &[Equation]) -> Vec<PartId> {
        let mut parts: Vec<PartId> = equations
            .iter()
            .filter_map(|equation| equation.part)
            .collect();
        parts.sort_unstable();
        parts.dedup();
        parts
    }

    fn sources_in_conflict(&self, surplus: &[Equation]) -> Option<Diagnostic> {
        let mut sources = Self::parts_of(surplus);
        sources.retain(|&part| !self.circuit.law(part).ports.is_empty());
        let elements = || {
            sources
                .iter()
                .flat_map(|&part| &self.circuit.law(part).elements)
        };
        let names: Vec<String> = sources
            .iter()
            .map(|&part| self.names().part(part))
            .collect();
        let (named, is_alone) = (list(&names), names.len() == 1);
        let (message, note, help) =
            if elements().all(|element| matches!(element.kind, ElementKind::EffortSource(_))) {
                (
                    if is_alone {
                        format!("{named} is short-circuited")
                    } else {
                        format!("{named} are in conflict")
                    },
                    "sources of effort, such as voltage, form a loop with nothing else in it",
                    "put a resistance into the loop",
                )
            } else if elements().all(|element| matches!(element.kind, ElementKind::FlowSource(_))) {
                (
                    if is_alone {
                        format!("the flow of {named} has nowhere to go")
                    } else {
                        format!("{named} are in conflict")
                    },
                    "sources of flow, such as current, are in series or feed an open circuit",
                    "put a resistance across a source",
                )
            } else {
                return None;
            };
        let (&first, others) = sources.split_first()?;
        let span = |part: PartId| self.network.parts[part].span;
        let problem = Diagnostic::error(SOURCES_IN_CONFLICT, span(first), message)
            .note(note)
            .help(help);
        Some(
            others
                .iter()
                .take(MOST_NAMED)
                .fold(problem, |problem, &part| problem.also(span(part), "")),
        )
    }

    fn singular(&self, surplus: &[Equation], undetermined: &[VariableId]) -> Diagnostic {
        let is_named =
            |id: &&VariableId| matches!(self.dae.problem.variables[**id].label, Label::Quantity(_));
        let mut free: Vec<VariableId> = undetermined.iter().filter(is_named).copied().collect();
        if free.is_empty() {
            free.extend(undetermined);
        }
        let free_names: Vec<String> = free.iter().map(|&id| self.names().variable(id)).collect();
        let shortage = format!("too few equations determine {}", list(&free_names));
        let mut spans: Vec<Span> = (surplus.iter())
            .filter(|equation| equation.span != Span::NONE)
            .map(|equation| self.place_of(Some(equation)))
            .collect();
        spans.sort_unstable();
        spans.dedup();
        if surplus.is_empty() {
            let span = free
                .first()
                .map(|&id| self.names().span(id))
                .filter(|&span| span != Span::NONE);
            return Diagnostic::error(SINGULAR, span.unwrap_or(self.span), shortage);
        }
        let names: Vec<String> = Self::parts_of(surplus)
            .into_iter()
            .map(|part| self.names().part(part))
            .collect();
        let message = match names.is_empty() {
            true => "the connections determine the same thing twice".to_owned(),
            false => format!(
                "the equations of {} determine the same thing twice",
                list(&names)
            ),
        };
        let problem = self.at_all(Diagnostic::error(SINGULAR, self.span, message), &spans);
        if free.is_empty() {
            problem
        } else {
            problem.note(shortage)
        }
    }

    fn at_all(&self, mut problem: Diagnostic, spans: &[Span]) -> Diagnostic {
        let Some((&first, others)) = spans.split_first() else {
            return problem;
        };
        problem.labels[0].span = first;
        others
            .iter()
            .take(MOST_NAMED)
            .fold(problem, |problem, &span| problem.also(span, ""))
    }

    fn no_derivative(&self, equation: &Equation, operator: Operator) -> Diagnostic {
        let what = match operator {
            Operator::Call(function) => format!("a call of `{}`", self.module[function].name),
            Operator::Delay => "a delay".to_owned(),
            _ => "an element of an array or a record".to_owned(),
        };
        Diagnostic::error(UNSUPPORTED, self.place_of(Some(equation)), format!("cannot differentiate {what}"))
            .note("this equation ties a state to other states or to a source, so its derivative is needed")
            .help("put a small resistance between the storage element and what it is tied to")
    }

    fn discrete_loop(&self, equations: &[Equation]) -> Diagnostic {
        let targets = equations
            .iter()
            .filter_map(|equation| equation.terms().find_map(|side| side.as_variable()));
        let names: Vec<String> = targets.map(|id| self.names().variable(id)).collect();
        let verb = if names.len() == 1 {
            "depends on itself"
        } else {
            "depend on each other"
        };
        let spans: Vec<Span> = equations
            .iter()
            .map(|equation| self.place_of(Some(equation)))
            .collect();
        let problem = Diagnostic::error(
            DISCRETE_LOOP,
            self.span,
            format!("{} {verb} at one instant", list(&names)),
        )
        .help("read the value from before the event, with `pre`");
        self.at_all(problem, &spans)
    }
}
