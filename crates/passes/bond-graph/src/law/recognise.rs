//! Telling the standard elements by the form of their equations.

use devsc_algebra::{Equation, Lists, Operator, Term, Terms, VariableId};
use devsc_ir::Class;
use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;

use super::{Demand, Element, ElementKind, Law, Port, Triviality};

/// How far the two halves of a transformer's or a gyrator's law may differ, relatively.
const ROUNDING: f64 = 1e-12;

/// What the equations of a law do with one variable.
#[derive(Clone, Copy, Default)]
struct Usage {
    is_used: bool,
    is_differentiated: bool,
    /// The constant that an equation sets it to.
    pinned_at: Option<f64>,
}

impl Law {
    /// Three or more pins with one flow, whose efforts sum to zero, are a 1-junction.
    pub(super) fn recognise_series(&mut self, terms: &Terms, class: &Class) -> bool {
        let count = class.pins.len();
        if count < 3 || self.problem.equations.len() != count {
            return false;
        }
        let mut ports: Vec<Port> = class
            .pins
            .indices()
            .map(|pin| Port::single(class, pin))
            .collect();
        let equations: Vec<_> = self
            .homogeneous_equations(terms)
            .map(|(_, sum)| sum)
            .collect();
        let Some(balance) = equations.iter().find(|sum| sum.len() == count) else {
            return false;
        };
        let mut weights: IndexVec<VariableId, f64> = index_vec![0.0; self.problem.variables.len()];
        for &(term, weight) in balance {
            if let Term::Variable(effort) = term {
                weights[effort] = weight;
            }
        }
        let (first_effort, first_flow) = (ports[0].effort, ports[0].flow);
        for sum in &equations {
            if let [(Term::Variable(a), x), (Term::Variable(b), y)] = sum[..] {
                match first_flow {
                    first if first == a => weights[b] = -x / y,
                    first if first == b => weights[a] = -y / x,
                    _ => return false,
                }
            }
        }
        for port in &mut ports[1..] {
            let sign = weights[port.flow];
            if sign.abs() != 1.0 || weights[port.effort] / weights[first_effort] != sign {
                return false;
            }
            port.is_outward = sign < 0.0;
        }
        self.problem.equations.clear();
        self.ports = ports;
        self.elements.push(Element {
            kind: ElementKind::Series,
            ports: (0..count).collect(),
        });
        true
    }

    pub(super) fn recognise_elements(&mut self, terms: &Terms) {
        let equations = self.group_ports(terms);
        let usage = self.usage(terms);
        let side_uses = self.uses(terms, self.problem.side_terms());
        for port in &mut self.ports {
            let (effort, flow) = (usage[port.effort], usage[port.flow]);
            port.demand = demand(effort, flow);
            port.is_powerless = effort.pinned_at == Some(0.0) || flow.pinned_at == Some(0.0);
            port.is_outward =
                !port.is_powerless && matches!(port.demand, Demand::Effort | Demand::Flow);
        }
        for (element, positions) in equations.iter().enumerate() {
            let own: Vec<Equation> = positions
                .iter()
                .map(|&at| self.problem.equations[at])
                .collect();
            let kind = match self.elements[element].ports[..] {
                [only] => {
                    let port = &mut self.ports[only];
                    let kind = one_port(terms, port, &own, &usage);
                    let is_unwatched = side_uses[port.effort] + side_uses[port.flow] == 0;
                    if let (&[equation], true) = (positions, port.is_powerless && is_unwatched) {
                        let is_wire = port.demand == Demand::Effort;
                        port.triviality = Some(Triviality { is_wire, equation });
                    }
                    kind
                }
                [first, second] => {
                    let kind = two_port(terms, &self.ports[first], &self.ports[second], &own);
                    self.ports[second].is_outward |= kind.is_some();
                    kind
                }
                _ => None,
            };
            self.elements[element].kind = kind.unwrap_or(ElementKind::Multiport);
        }
    }

    /// Makes an element of each set of ports that equations join, and gives its equations.
    fn group_ports(&mut self, terms: &Terms) -> Lists<usize> {
        let count = self.problem.variables.len();
        let mut sets = UnionFind::<usize>::new(count);
        let mut members = Vec::new();
        for (position, equation) in self.problem.equations.iter().enumerate() {
            let mut first = None;
            for term in equation.terms() {
                terms.variables(term, |id| {
                    sets.union(*first.get_or_insert(id.index()), id.index());
                });
            }
            members.extend(first.map(|first| (first, position)));
        }
        for port in &self.ports {
            sets.union(port.effort.index(), port.flow.index());
        }
        let mut element_of = vec![None; count];
        for (position, port) in self.ports.iter_mut().enumerate() {
            port.element =
                *element_of[sets.find_mut(port.effort.index())].get_or_insert_with(|| {
                    self.elements.push(Element {
                        kind: ElementKind::Multiport,
                        ports: Vec::new(),
                    });
                    self.elements.len() - 1
                });
            self.elements[port.element].ports.push(position);
        }
        let members = (members.into_iter())
            .filter_map(|(member, position)| Some((element_of[sets.find_mut(member)]?, position)));
        Lists::group(self.elements.len(), members)
    }

    fn usage(&self, terms: &Terms) -> IndexVec<VariableId, Usage> {
        let mut usage = index_vec![Usage::default(); self.problem.variables.len()];
        for equation in &self.problem.equations {
            for term in equation.terms() {
                terms.walk(term, &mut |inner| {
                    if let Term::Variable(id) = inner {
                        usage[id].is_used = true;
                    }
                    if let Some(Term::Variable(id)) = terms.operand_of(Operator::Derivative, inner)
                    {
                        usage[id].is_differentiated = true;
                    }
                    true
                });
            }
            if let Some(sum) = equation.residual().map(|residual| terms.linear(residual))
                && let [(Term::Variable(id), coefficient)] = sum.summands[..]
            {
                usage[id].pinned_at = Some(0.0 - sum.constant / coefficient);
            }
        }
        usage
    }
}

fn demand(effort: Usage, flow: Usage) -> Demand {
    match (effort.pinned_at, flow.pinned_at) {
        (Some(_), Some(_)) => Demand::Either,
        (Some(_), None) => Demand::Effort,
        (None, Some(_)) => Demand::Flow,
        _ if !flow.is_used && !effort.is_used => Demand::Either,
        _ if !flow.is_used => Demand::Effort,
        _ if !effort.is_used => Demand::Flow,
        _ if effort.is_differentiated => Demand::PreferablyEffort,
        _ if flow.is_differentiated => Demand::PreferablyFlow,
        _ => Demand::Either,
    }
}

fn one_port(
    terms: &Terms,
    port: &Port,
    equations: &[Equation],
    usage: &IndexVec<VariableId, Usage>,
) -> Option<ElementKind> {
    let (effort, flow) = (Term::from(port.effort), Term::from(port.flow));
    let is_rate_of =
        |stored| move |term| terms.operand_of(Operator::Derivative, term) == Some(stored);
    let only = || match equations {
        [only] => Some(only),
        _ => None,
    };
    match port.demand {
        Demand::Effort => Some(ElementKind::EffortSource(usage[port.effort].pinned_at)),
        Demand::Flow => {
            let inflow = usage[port.flow].pinned_at;
            Some(ElementKind::FlowSource(inflow.map(|inflow| 0.0 - inflow)))
        }
        Demand::PreferablyEffort => {
            ratio(terms, only()?, flow, is_rate_of(effort)).map(ElementKind::Capacitance)
        }
        Demand::PreferablyFlow => {
            ratio(terms, only()?, effort, is_rate_of(flow)).map(ElementKind::Inertance)
        }
        Demand::Either => {
            let is_rate = |term| terms.operator(term) == Some(Operator::Derivative);
            let mut sides = equations.iter().flat_map(Equation::terms);
            let stores = sides.any(|side| terms.contains(side, is_rate));
            let resists = !stores && !port.is_powerless && !equations.is_empty();
            let resistance =
                only().and_then(|only| ratio(terms, only, effort, |term| term == flow));
            resists.then_some(ElementKind::Resistance(resistance))
        }
    }
}

fn two_port(
    terms: &Terms,
    first: &Port,
    second: &Port,
    equations: &[Equation],
) -> Option<ElementKind> {
    let [_, _] = equations else { return None };
    let between = |left: VariableId, right: VariableId| {
        let is_right = |term| term == Term::from(right);
        equations
            .iter()
            .find_map(|equation| ratio(terms, equation, left.into(), is_right))
    };
    // The second flow is into the part, against its bond, so the two ratios are opposite.
    let conserving = |forward: Option<f64>, backward: Option<f64>| {
        let (forward, backward) = (forward?, backward?);
        ((forward + backward).abs() <= ROUNDING * forward.abs()).then_some(forward)
    };
    let turns = conserving(
        between(first.effort, second.effort),
        between(second.flow, first.flow),
    );
    let gyration = conserving(
        between(second.effort, first.flow),
        between(first.effort, second.flow),
    );
    turns
        .map(ElementKind::Transformer)
        .or(gyration.map(ElementKind::Gyrator))
}

/// `k`, if the equation is `left = k * right`.
fn ratio(
    terms: &Terms,
    equation: &Equation,
    left: Term,
    is_right: impl Fn(Term) -> bool,
) -> Option<f64> {
    let sum = terms
        .as_sum(equation.residual()?)
        .filter(|sum| sum.constant == 0.0)?;
    match sum.summands[..] {
        [(a, x), (b, y)] | [(b, y), (a, x)] if a == left && is_right(b) => Some(-y / x),
        _ => None,
    }
}
