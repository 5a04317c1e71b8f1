//! Pairing the pins of a class into ports.

use devsc_algebra::{Nature, Preference, Term, Terms, Variable, VariableId};
use devsc_ir::{Class, PinId, Type};
use index_vec::{IndexVec, index_vec};

use super::{Demand, Law, Port, variable};

/// Two pins whose flows cancel, and the equation that says so.
struct Pair {
    plus: PinId,
    minus: PinId,
    equation: usize,
}

impl Port {
    pub(super) fn single(class: &Class, pin: PinId) -> Port {
        Port {
            plus: pin,
            minus: None,
            element: 0,
            demand: Demand::Either,
            is_outward: false,
            is_powerless: false,
            effort: variable(class.pins[pin].potential),
            flow: variable(class.pins[pin].flow),
            triviality: None,
        }
    }
}

impl Law {
    /// Two pins are one port if their flows cancel and only the difference of their potentials
    /// matters. Every other pin is a port of its own, against the reference.
    pub(super) fn find_ports(&mut self, terms: &mut Terms, class: &Class) {
        let potential = |pin: PinId| variable(class.pins[pin].potential);
        let mut pairs = self.cancelling_flows(terms, class);
        let groups: Vec<Vec<VariableId>> = (pairs.iter())
            .map(|pair| vec![potential(pair.plus), potential(pair.minus)])
            .collect();
        let mut is_absolute = self.feels_shift(terms, &groups).into_iter();
        pairs.retain(|_| is_absolute.next() == Some(false));

        let mut ports: IndexVec<PinId, Option<Port>> = class
            .pins
            .indices()
            .map(|pin| Some(Port::single(class, pin)))
            .collect();
        let mut replacements = index_vec![None; self.problem.variables.len()];
        let mut is_spent = vec![false; self.problem.equations.len()];
        for pair in pairs {
            let [plus, minus] = [pair.plus, pair.minus].map(|pin| Port::single(class, pin));
            let effort = self.declare_effort(plus.effort);
            replacements[plus.effort] = Some(terms.add(effort.into(), minus.effort.into()));
            replacements[minus.flow] = Some(terms.scale(plus.flow.into(), -1.0));
            self.problem.variables[plus.effort].nature = Nature::Eliminated;
            self.problem.variables[minus.flow].nature = Nature::Eliminated;
            let outflow = self.problem.variables[minus.flow].clone();
            self.problem.variables[plus.flow].absorb(&outflow, -1.0, 0.0);
            is_spent[pair.equation] = true;
            ports[pair.minus] = None;
            ports[pair.plus] = Some(Port {
                minus: Some(pair.minus),
                effort,
                ..plus
            });
        }
        let mut is_spent = is_spent.into_iter();
        self.problem
            .equations
            .retain(|_| is_spent.next() == Some(false));
        let replace = |terms: &mut Terms, term| terms.substitute(term, |id| replacements[id]);
        self.problem.map(terms, replace);
        self.values
            .iter_mut()
            .for_each(|value| *value = replace(terms, *value));
        self.ports = ports.into_iter().flatten().collect();

        let singles = self.ports.iter().filter(|port| port.minus.is_none());
        let singles = singles.map(|port| port.effort).collect();
        self.needs_absolute_potential = self.feels_shift(terms, &[singles])[0];
    }

    fn declare_effort(&mut self, potential: VariableId) -> VariableId {
        let mut effort = Variable::auxiliary("effort", Type::Real, Nature::Continuous);
        if self.problem.variables[potential].preference >= Preference::Differentiated {
            effort.preference = Preference::Differentiated;
        }
        self.problem.variables.push(effort)
    }

    fn cancelling_flows(&self, terms: &Terms, class: &Class) -> Vec<Pair> {
        let mut unpaired: IndexVec<VariableId, Option<PinId>> =
            index_vec![None; self.problem.variables.len()];
        for (id, pin) in class.pins.iter_enumerated() {
            unpaired[variable(pin.flow)] = Some(id);
        }
        let mut pairs = Vec::new();
        let mut idle = Vec::new();
        for (equation, sum) in self.homogeneous_equations(terms) {
            match sum[..] {
                [(Term::Variable(flow), _)] => idle.push((flow, equation)),
                [(Term::Variable(a), x), (Term::Variable(b), y)] if x == y => {
                    if let (Some(first), Some(second)) = (unpaired[a], unpaired[b]) {
                        (unpaired[a], unpaired[b]) = (None, None);
                        pairs.push(Pair {
                            plus: first.min(second),
                            minus: first.max(second),
                            equation,
                        });
                    }
                }
                _ => {}
            }
        }
        // Pins that draw nothing, such as the inputs of an amplifier, pair up in their order.
        let mut idle: Vec<(PinId, usize)> = (idle.into_iter())
            .filter_map(|(flow, equation)| Some((unpaired[flow].take()?, equation)))
            .collect();
        idle.sort_unstable();
        let (idle_pairs, _) = idle.as_chunks();
        pairs.extend(
            idle_pairs
                .iter()
                .map(|&[(plus, _), (minus, equation)]| Pair {
                    plus,
                    minus,
                    equation,
                }),
        );
        pairs
    }

    /// The summands of each equation that has no constant, with its position.
    pub(super) fn homogeneous_equations(
        &self,
        terms: &Terms,
    ) -> impl Iterator<Item = (usize, Vec<(Term, f64)>)> {
        let equations = self.problem.equations.iter().enumerate();
        equations.filter_map(|(position, equation)| {
            let sum = terms.linear(equation.residual()?);
            (sum.constant == 0.0).then(|| (position, sum.summands.into_vec()))
        })
    }

    /// For each group of potentials, whether raising them all by one amount changes anything.
    fn feels_shift(&self, terms: &mut Terms, groups: &[Vec<VariableId>]) -> Vec<bool> {
        let count = self.problem.variables.len();
        let mut raised: IndexVec<VariableId, Option<Term>> = index_vec![None; count];
        for (position, group) in groups.iter().enumerate() {
            let shift = VariableId::new(count + position);
            for &potential in group {
                raised[potential] = Some(terms.add(potential.into(), shift.into()));
            }
        }
        let mut is_felt = vec![false; groups.len()];
        if groups.iter().all(Vec::is_empty) {
            return is_felt;
        }
        for term in self.problem.terms() {
            let shifted = terms.substitute(term, |id| raised[id]);
            terms.variables(shifted, |id| {
                if let Some(position) = id.index().checked_sub(count) {
                    is_felt[position] = true;
                }
            });
        }
        is_felt
    }
}
