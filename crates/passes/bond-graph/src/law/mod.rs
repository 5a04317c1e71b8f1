//! What a class does at its ports, once its parameters have values.

mod ports;
mod recognise;

use devsc_algebra::{Nature, Problem, Term, Terms, VariableId, lower_class, remove_aliases};
use devsc_diagnostics::Diagnostic;
use devsc_ir::{Class, Module, PinId, QuantityId, Value};
use index_vec::{IndexVec, index_vec};

/// A quantity that is worked out from another such quantity takes one more round. The bound keeps
/// their expressions small.
const OUTPUT_ROUNDS: usize = 4;

/// All parts of one class with the same parameter values share a law.
#[derive(Clone, Debug)]
pub struct Law {
    pub ports: Vec<Port>,
    pub elements: Vec<Element>,
    pub parameters: Vec<Value>,
    /// The equations that remain, between the variables of the ports and the law's own.
    pub(crate) problem: Problem,
    /// Each quantity of the class, in terms of the variables that remain.
    pub(crate) values: IndexVec<QuantityId, Term>,
    pub(crate) bindings: IndexVec<VariableId, Binding>,
    /// Whether it matters what the potentials of single pins are, beyond their differences.
    pub(crate) needs_absolute_potential: bool,
}

/// An effort and a flow into the part: between two pins, or between one and the reference.
#[derive(Clone, Debug)]
pub struct Port {
    pub plus: PinId,
    pub minus: Option<PinId>,
    /// Its position among the elements of the law.
    pub element: usize,
    pub demand: Demand,
    /// Whether its bond points away from the element, as that of a source does.
    pub is_outward: bool,
    /// Its effort or its flow is always zero, so it carries a signal and no power.
    pub is_powerless: bool,
    pub(crate) effort: VariableId,
    pub(crate) flow: VariableId,
    pub(crate) triviality: Option<Triviality>,
}

/// Which of its two variables a port gives to the rest of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    Effort,
    /// It stores flow, so giving the effort is its integral causality.
    PreferablyEffort,
    Either,
    PreferablyFlow,
    Flow,
}

/// A port with one equation that the netlist can express without it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Triviality {
    /// The effort is zero. Otherwise the flow is.
    pub is_wire: bool,
    pub equation: usize,
}

/// Ports that equations tie to each other.
#[derive(Clone, Debug)]
pub struct Element {
    pub kind: ElementKind,
    pub ports: Vec<usize>,
}

/// A coefficient is there if the law is linear and constant; `e` and `f` follow the bonds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ElementKind {
    EffortSource(Option<f64>),
    /// The flow is the one that leaves the source.
    FlowSource(Option<f64>),
    /// `e = R f`.
    Resistance(Option<f64>),
    /// `f = C der(e)`.
    Capacitance(f64),
    /// `e = I der(f)`.
    Inertance(f64),
    /// `e1 = n e2` and `f2 = n f1`.
    Transformer(f64),
    /// `e1 = r f2` and `e2 = r f1`.
    Gyrator(f64),
    /// A 1-junction that the source spells out.
    Series,
    /// Only its equations describe it.
    Multiport,
}

/// What a variable of a law becomes in a part. Ports are given by their position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binding {
    Effort(usize),
    Flow(usize),
    /// The potential of the port's second pin. No equation reads it.
    Potential(usize),
    /// A variable of the part's own, at this position among them.
    Own(usize),
    Unused,
}

impl Law {
    pub(crate) fn new(
        terms: &mut Terms,
        module: &Module,
        class: &Class,
        parameters: Vec<Value>,
    ) -> Result<Law, Diagnostic> {
        let mut law = Law {
            ports: Vec::new(),
            elements: Vec::new(),
            problem: lower_class(terms, module, class, &parameters)?,
            parameters,
            values: class
                .quantities
                .indices()
                .map(|id| variable(id).into())
                .collect(),
            bindings: IndexVec::new(),
            needs_absolute_potential: true,
        };
        let mut is_external: IndexVec<VariableId, bool> = class
            .quantities
            .iter()
            .map(|quantity| quantity.is_input)
            .collect();
        for pin in &class.pins {
            is_external[variable(pin.potential)] = true;
            is_external[variable(pin.flow)] = true;
        }
        is_external.resize(law.problem.variables.len(), false);

        law.remove_aliases(terms, &is_external);
        for _ in 0..OUTPUT_ROUNDS {
            if !law.set_outputs_aside(terms, &is_external) {
                break;
            }
        }
        if law.recognise_series(terms, class) {
            law.bind(class);
            return Ok(law);
        }
        law.find_ports(terms, class);
        is_external.resize(law.problem.variables.len(), true);
        law.remove_aliases(terms, &is_external);
        law.bind(class);
        law.recognise_elements(terms);
        Ok(law)
    }

    fn remove_aliases(&mut self, terms: &mut Terms, is_external: &IndexVec<VariableId, bool>) {
        let mut aliases = remove_aliases(terms, &mut self.problem, |id| is_external[id]);
        for value in &mut self.values {
            *value = aliases.resolve(terms, *value);
        }
    }

    /// Takes out the quantities that one equation defines and nothing else reads, such as a loss.
    /// They are then worked out only on request, and do not hide the form of the law.
    fn set_outputs_aside(
        &mut self,
        terms: &mut Terms,
        is_external: &IndexVec<VariableId, bool>,
    ) -> bool {
        let uses = self.uses(terms, self.problem.terms());
        let mut definitions: IndexVec<VariableId, Option<Term>> = index_vec![None; uses.len()];
        let Problem {
            variables,
            equations,
            ..
        } = &mut self.problem;
        let before = equations.len();
        equations.retain(|equation| {
            let definition = equation.residual().and_then(|residual| {
                let summands = terms.linear(residual).summands;
                let output = summands.iter().find_map(|(summand, _)| {
                    summand.as_variable().filter(|&id| {
                        let is_plain = variables[id].nature == Nature::Continuous;
                        is_plain && uses[id] == 1 && !is_external[id] && variables[id].start == 0.0
                    })
                })?;
                let has_memory = terms.contains(residual, |term| {
                    terms.is_held(term) || (terms.is_plain(term) && term.as_variable().is_none())
                });
                if has_memory {
                    return None;
                }
                Some((output, terms.solve(residual, output)?))
            });
            if let Some((output, value)) = definition {
                variables[output].nature = Nature::Eliminated;
                definitions[output] = Some(value);
            }
            definition.is_none()
        });
        for value in &mut self.values {
            *value = terms.substitute(*value, |id| definitions[id]);
        }
        equations.len() < before
    }

    /// How often each variable occurs in the given terms.
    fn uses(&self, terms: &Terms, within: impl Iterator<Item = Term>) -> IndexVec<VariableId, u32> {
        let mut uses = index_vec![0; self.problem.variables.len()];
        for term in within {
            terms.variables(term, |id| uses[id] += 1);
        }
        uses
    }

    fn bind(&mut self, class: &Class) {
        self.bindings = index_vec![Binding::Unused; self.problem.variables.len()];
        for (position, port) in self.ports.iter().enumerate() {
            self.bindings[port.effort] = Binding::Effort(position);
            self.bindings[port.flow] = Binding::Flow(position);
            if let Some(minus) = port.minus {
                self.bindings[variable(class.pins[minus].potential)] = Binding::Potential(position);
            }
        }
        let own =
            (self.bindings.iter_mut().zip(&self.problem.variables)).filter(|(binding, own)| {
                **binding == Binding::Unused && own.nature != Nature::Eliminated
            });
        for (position, (binding, _)) in own.enumerate() {
            *binding = Binding::Own(position);
        }
    }

    /// The start value of what a storage port stores: its effort or its flow.
    pub fn initial_value(&self, port: &Port) -> f64 {
        self.problem.variables[port.stored()].start
    }

    /// Whether it does more than its wires and its open ports do.
    pub fn has_own_equations(&self) -> bool {
        let trivial = self.ports.iter().filter(|port| port.triviality.is_some());
        self.problem.equations.len() > trivial.count()
    }
}

impl Port {
    pub(crate) fn stored(&self) -> VariableId {
        match self.demand {
            Demand::PreferablyFlow => self.flow,
            _ => self.effort,
        }
    }
}

fn variable(quantity: QuantityId) -> VariableId {
    VariableId::new(quantity.index())
}
