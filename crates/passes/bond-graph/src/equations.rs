//! The equations that a bond graph stands for.

use devsc_algebra::{
    Equation, Form, Nature, Preference, Problem, Term, Terms, Variable, VariableId,
};
use devsc_ir::{Network, PartId, Span, Type};
use index_vec::IndexVec;

use crate::circuit::Status;
use crate::law::Binding;
use crate::quantities::Power;
use crate::{BondGraph, BondId, Quantities, VertexId};

impl BondGraph {
    /// A balance for each junction, the law of each part, and an equality for each signal.
    pub fn equations(self, terms: &mut Terms, network: &Network) -> (Problem, Quantities) {
        let mut problem = Problem::default();
        let powers = self.declare_bonds(terms, &mut problem);
        self.balance_junctions(terms, &mut problem, &powers);
        let mut quantities = Quantities::new(self, powers);
        for part in network.parts.indices() {
            quantities.declare_part(&mut problem, part);
            quantities.state_law(terms, &mut problem, part);
        }
        for signal in &network.signals {
            let [from, to] = [signal.from, signal.to].map(|end| quantities.term(terms, end));
            let form = match network.quantity(signal.to).map(|quantity| &quantity.ty) {
                Some(Type::Real) => Form::Residual(terms.subtract(to, from)),
                _ => Form::Assignment(to, from),
            };
            problem.equations.push(Equation::new(form, signal.span));
        }
        for receiver in &network.receivers {
            if let Term::Variable(target) = quantities.term(terms, receiver.target) {
                problem.variables[target].nature = Nature::Input(receiver.port);
            }
        }
        (problem, quantities)
    }

    /// The bonds of a junction share one variable for what they have in common.
    fn declare_bonds(&self, terms: &mut Terms, problem: &mut Problem) -> IndexVec<BondId, Power> {
        let mut common: IndexVec<VertexId, Option<VariableId>> =
            self.vertices.iter().map(|_| None).collect();
        let mut declare = |what, junctions: [Option<VertexId>; 2]| {
            let mut fresh = || {
                let variable = Variable::auxiliary(what, Type::Real, Nature::Continuous);
                problem.variables.push(variable)
            };
            match junctions.map(|end| end.map(|end| *common[end].get_or_insert_with(&mut fresh))) {
                [None, None] => fresh(),
                [Some(shared), None] | [None, Some(shared)] => shared,
                [Some(first), Some(second)] => {
                    let form = Form::Residual(terms.subtract(first.into(), second.into()));
                    problem.equations.push(Equation::new(form, Span::NONE));
                    first
                }
            }
        };
        let powers = self.bonds.iter().map(|bond| {
            let ends = [bond.from, bond.to];
            Power {
                effort: declare(
                    "effort",
                    ends.map(|end| self.is_zero_junction(end).then_some(end)),
                ),
                flow: declare(
                    "flow",
                    ends.map(|end| self.is_one_junction(end).then_some(end)),
                ),
            }
        });
        powers.collect()
    }

    fn balance_junctions(
        &self,
        terms: &mut Terms,
        problem: &mut Problem,
        powers: &IndexVec<BondId, Power>,
    ) {
        let incidence = self.incidence();
        for junction in self.vertices.indices() {
            let is_zero = self.is_zero_junction(junction);
            if !is_zero && !self.is_one_junction(junction) {
                continue;
            }
            let balance = terms.combine(incidence[junction.index()].iter().map(|&bond| {
                let balanced = if is_zero {
                    powers[bond].flow
                } else {
                    powers[bond].effort
                };
                let sign = if self.bonds[bond].to == junction {
                    1.0
                } else {
                    -1.0
                };
                (balanced.into(), sign)
            }));
            problem
                .equations
                .push(Equation::new(Form::Residual(balance), Span::NONE));
        }
    }
}

impl Quantities {
    /// Adds the part's own variables, and tells those of its bonds what its class says of them.
    fn declare_part(&mut self, problem: &mut Problem, part: PartId) {
        self.first_variables.push(problem.variables.next_idx());
        let circuit = &self.graph.circuit;
        let law = circuit.law(part);
        for (id, &binding) in law.bindings.iter_enumerated() {
            let local = || Variable {
                part: Some(part),
                ..law.problem.variables[id].clone()
            };
            let (port, shared) = match binding {
                Binding::Own(_) => {
                    problem.variables.push(local());
                    continue;
                }
                Binding::Effort(port) => (port, self.effort(circuit.port_id(part, port))),
                Binding::Flow(port) => (port, self.flow(circuit.port_id(part, port))),
                Binding::Potential(_) | Binding::Unused => continue,
            };
            let Some((shared, sign)) = shared else {
                continue;
            };
            let mut local = local();
            if local.preference == Preference::Differentiated
                && self
                    .graph
                    .has_derivative_causality(circuit.port_id(part, port))
            {
                local.preference = Preference::Dependent;
            }
            problem.variables[shared].part.get_or_insert(part);
            problem.variables[shared].absorb(&local, sign, 0.0);
        }
    }

    fn state_law(&self, terms: &mut Terms, problem: &mut Problem, part: PartId) {
        let circuit = &self.graph.circuit;
        let law = circuit.law(part);
        // The ports come in the order of their pins, not of their equations.
        let mut in_netlist: Vec<usize> = (law.ports.iter().enumerate())
            .filter(|&(port, _)| {
                circuit.ports[circuit.port_id(part, port)].status != Status::Bonded
            })
            .filter_map(|(_, port)| Some(port.triviality?.equation))
            .collect();
        in_netlist.sort_unstable();

        let mut place = |term| self.place(terms, part, term);
        let mut own = |equation: &Equation| Equation {
            part: Some(part),
            ..equation.map(&mut place)
        };
        for (position, equation) in law.problem.equations.iter().enumerate() {
            if in_netlist.binary_search(&position).is_err() {
                problem.equations.push(own(equation));
            }
        }
        problem
            .initial_equations
            .extend(law.problem.initial_equations.iter().map(own));
        problem.actions.extend(
            law.problem
                .actions
                .iter()
                .map(|action| action.map(&mut place)),
        );
    }
}
