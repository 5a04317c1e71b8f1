//! Connectors and `connect` (Modelica 3.6, chapter 9).

use std::rc::Rc;

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{Equation, Expr, Name, Pin, PinId, QuantityId, Type};

use super::component::Content;
use super::reference::{Item, Located, Wanted};
use super::unit::Route;
use super::{Address, Elaborator, TOP, UnitId};
use crate::lookup::InstanceId;
use crate::problems::{CONNECT, Outcome, Reported};
use crate::term::{describe_shape, same_size, type_name};
use devsc_modelica_syntax::ast::{Connection, Direction, Reference, Variability};

/// One thing that a `connect` joins. Those of a connector are sorted by name.
#[derive(Clone)]
pub struct Terminal {
    /// Within its connector. That of a pin is the name of its potential.
    name: Name,
    quantity: QuantityId,
    flow: Option<Flow>,
}

#[derive(Clone)]
struct Flow {
    /// The name of its pins.
    name: Name,
    quantity: QuantityId,
    /// There is none if nothing outside the unit can be connected to it.
    outer_pin: Option<PinId>,
}

/// The variables of a connector, without those of the connectors in it.
#[derive(Default)]
struct Variables {
    potentials: Vec<QuantityId>,
    flows: Vec<QuantityId>,
    signals: Vec<QuantityId>,
    nested: Vec<InstanceId>,
}

impl<'a> Elaborator<'a, '_> {
    /// Pairs the potentials and flows of a connector into pins.
    pub(super) fn add_terminals(&mut self, connector: InstanceId, span: Span) -> Outcome<()> {
        let standing = Rc::clone(&self.standings[&connector]);
        let mut variables = Variables::default();
        self.sort_variables(connector, span, &mut variables)?;
        if variables.flows.len() > variables.potentials.len() {
            let message = "this connector has more flow variables than potentials";
            return Err(self.error(CONNECT, span, message));
        }
        let class = &mut self.units[standing.unit].class;
        for list in [&mut variables.potentials, &mut variables.flows] {
            list.sort_by(|&a, &b| class.quantities[a].name.cmp(&class.quantities[b].name));
        }
        let is_closed = standing.unit == TOP || standing.is_protected;
        let mut members = Vec::new();
        for (position, &potential) in variables.potentials.iter().enumerate() {
            let flow = variables.flows.get(position).map(|&flow| {
                let name: Name = match variables.flows.len() {
                    1 => standing.prefix.trim_end_matches('.').into(),
                    _ => class.quantities[flow].name.clone(),
                };
                if is_closed {
                    class
                        .equations
                        .push(Equation::new(class.read(flow), Expr::real(0.0), span));
                }
                Flow {
                    name: name.clone(),
                    quantity: flow,
                    outer_pin: (!is_closed).then(|| {
                        class.pins.push(Pin {
                            name,
                            potential,
                            flow,
                        })
                    }),
                }
            });
            members.push((potential, flow));
        }
        members.extend(variables.signals.iter().map(|&signal| (signal, None)));
        let nested = variables
            .nested
            .iter()
            .filter_map(|inner| self.terminals.get(inner))
            .flat_map(|inner| inner.iter());
        members.extend(nested.map(|terminal| (terminal.quantity, terminal.flow.clone())));
        let terminals = members.into_iter().map(|(quantity, flow)| Terminal {
            name: class.quantities[quantity].name[standing.prefix.len()..].into(),
            quantity,
            flow,
        });
        let mut terminals: Vec<Terminal> = terminals.collect();
        terminals.sort_by(|a, b| a.name.cmp(&b.name));
        self.terminals.insert(connector, terminals.into());
        Ok(())
    }

    fn sort_variables(
        &mut self,
        instance: InstanceId,
        span: Span,
        into: &mut Variables,
    ) -> Outcome<()> {
        for &member in Rc::clone(&self.tree.instances[instance].components).iter() {
            let declaration = self.declaration(member)?;
            let prefixes = declaration.prefixes;
            if prefixes.variability <= Variability::Parameter {
                continue;
            }
            match self.content(member, span)? {
                Content::Absent | Content::Parts(..) => {}
                Content::Structures(_, inner) if declaration.is_connector() => {
                    into.nested.extend(inner.iter())
                }
                Content::Structures(_, records) => {
                    records
                        .iter()
                        .try_for_each(|&record| self.sort_variables(record, span, into))?;
                }
                Content::Values(values) => {
                    for item in values.scalars() {
                        let is_real = item.ty == Type::Real;
                        let list = match (prefixes.connection, prefixes.direction) {
                            (Connection::Flow, _) if is_real => &mut into.flows,
                            (Connection::Flow, _) => {
                                let span = declaration.name.span;
                                return Err(self.error(
                                    CONNECT,
                                    span,
                                    "a flow variable must be a Real",
                                ));
                            }
                            (_, Direction::None) if is_real => &mut into.potentials,
                            _ => &mut into.signals,
                        };
                        list.extend(item.as_quantity());
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn connect(
        &mut self,
        left: &Reference<'a>,
        right: &Reference<'a>,
        span: Span,
    ) -> Outcome<()> {
        let (first, second) = (self.connectors(left), self.connectors(right));
        let (Some(first), Some(second)) = (first?, second?) else {
            return Ok(());
        };
        if !same_size(&first.shape, &second.shape) {
            let (first, second) = (describe_shape(&first.shape), describe_shape(&second.shape));
            return Err(self.cannot_connect([(left, first), (right, second)], span));
        }
        for (first, second) in first.places.iter().zip(&second.places) {
            let terminals = [
                self.terminals_of(&first.item, left)?,
                self.terminals_of(&second.item, right)?,
            ];
            let routes = [&first.route, &second.route];
            let units = routes.map(|route| self.unit_at(route));
            let ty = |side: usize, terminal: &Terminal| {
                &self.units[units[side]].class.quantities[terminal.quantity].ty
            };
            let mut pairs = terminals[0].iter().zip(terminals[1].iter());
            let is_alike = terminals[0].len() == terminals[1].len()
                && pairs.all(|(a, b)| {
                    a.name == b.name && a.flow.is_some() == b.flow.is_some() && ty(0, a) == ty(1, b)
                });
            if !is_alike {
                let [first, second] =
                    [0, 1].map(|side| self.describe_connector(units[side], &terminals[side]));
                return Err(self.cannot_connect([(left, first), (right, second)], span));
            }
            for (first, second) in terminals[0].iter().zip(terminals[1].iter()) {
                self.join([(routes[0], first), (routes[1], second)], span)?;
            }
        }
        Ok(())
    }

    /// `None` if the connector is conditional and absent.
    fn connectors(&mut self, reference: &Reference<'a>) -> Outcome<Option<Located>> {
        let located = self.locate(reference, Wanted::Places)?;
        let span = reference.span;
        if located.absent.is_some() {
            return Ok(None);
        }
        if !located.is_connector && !located.places.is_empty() {
            return Err(self.not_a_connector(reference));
        }
        if !located.picks.is_empty() {
            return Err(self.error(CONNECT, span, "the subscripts in a `connect` may not vary"));
        }
        if located.origin != self.frame.unit {
            return Err(self.unsupported(span, "connecting an `outer` connector"));
        }
        Ok(Some(located))
    }

    fn not_a_connector(&mut self, reference: &Reference) -> Reported {
        self.error(
            CONNECT,
            reference.span,
            format!("`{reference}` is not a connector"),
        )
    }

    fn terminals_of(&mut self, item: &Item, reference: &Reference) -> Outcome<Rc<[Terminal]>> {
        let terminals = match item {
            Item::Instance(instance) => self.terminals.get(instance).cloned(),
            Item::Value(value) => value
                .scalars()
                .first()
                .and_then(|item| item.as_quantity())
                .map(|quantity| {
                    let (name, flow) = (Name::default(), None);
                    Rc::from([Terminal {
                        name,
                        quantity,
                        flow,
                    }])
                }),
        };
        terminals.ok_or_else(|| self.not_a_connector(reference))
    }

    fn unit_at(&self, route: &Route) -> UnitId {
        let last = route.last().and_then(|&last| self.placements[last].unit);
        last.unwrap_or(self.frame.unit)
    }

    fn describe_connector(&self, unit: UnitId, terminals: &[Terminal]) -> String {
        let quantities = &self.units[unit].class.quantities;
        let parts =
            terminals
                .iter()
                .map(|terminal| match (terminal.name.as_str(), &terminal.flow) {
                    ("", _) => format!("a {} signal", type_name(&quantities[terminal.quantity].ty)),
                    (name, None) => {
                        format!("{} `{name}`", type_name(&quantities[terminal.quantity].ty))
                    }
                    (name, Some(flow)) => {
                        let flow = quantities[flow.quantity]
                            .name
                            .rsplit('.')
                            .next()
                            .unwrap_or_default();
                        format!("`{name}` with the flow `{flow}`")
                    }
                });
        parts.collect::<Vec<_>>().join(", ")
    }

    fn cannot_connect(&mut self, sides: [(&Reference, String); 2], span: Span) -> Reported {
        let [(left, first), (right, second)] = sides;
        let problem = Diagnostic::error(
            CONNECT,
            span,
            format!("cannot connect `{left}` to `{right}`"),
        );
        self.tree
            .reporter
            .report(problem.also(left.span, first).also(right.span, second))
    }

    fn join(&mut self, ends: [(&Route, &Terminal); 2], span: Span) -> Outcome<()> {
        if let [
            (
                first_route,
                Terminal {
                    flow: Some(first), ..
                },
            ),
            (
                second_route,
                Terminal {
                    flow: Some(second), ..
                },
            ),
        ] = ends
        {
            let first = self.pin(first_route, ends[0].1.quantity, first, span)?;
            let second = self.pin(second_route, ends[1].1.quantity, second, span)?;
            self.unit().wires.push([first, second]);
            return Ok(());
        }
        let (route, terminal) = ends[0];
        let is_input = self.units[self.unit_at(route)].class.quantities[terminal.quantity].is_input;
        let mut ends = ends.map(|(route, terminal)| Address {
            route: route.clone(),
            item: terminal.quantity,
        });
        // An input is a source to the inside of its unit, and a sink to the outside.
        if is_input != route.is_empty() {
            ends.reverse();
        }
        self.unit().signals.push((ends, span));
        Ok(())
    }

    fn pin(
        &mut self,
        route: &Route,
        potential: QuantityId,
        flow: &Flow,
        span: Span,
    ) -> Outcome<Address<PinId>> {
        let item = match flow.outer_pin {
            _ if route.is_empty() => self.inner_pin(potential, flow),
            Some(pin) => pin,
            None => {
                return Err(self.error(
                    CONNECT,
                    span,
                    "a protected connector cannot be connected from outside",
                ));
            }
        };
        let route = route.clone();
        Ok(Address { route, item })
    }

    /// The pin by which a unit's own connector joins the parts inside it.
    fn inner_pin(&mut self, outer_potential: QuantityId, outer: &Flow) -> PinId {
        let unit = self.unit();
        if let Some(&pin) = unit.inner_pins.get(&outer.quantity) {
            return pin;
        }
        let (mut potential, mut flow) = (outer_potential, outer.quantity);
        let mut name = outer.name.clone();
        // Without an outer side the flow is zero, so its direction does not matter.
        if outer.outer_pin.is_some() {
            [potential, flow] = [potential, flow].map(|id| {
                let original = unit.class.quantities[id].clone();
                unit.add_hidden(&original.name, Type::Real, original.span)
            });
            let class = &mut unit.class;
            let span = class.quantities[flow].span;
            class.equations.push(Equation::new(
                class.read(potential),
                class.read(outer_potential),
                span,
            ));
            class.equations.push(Equation::new(
                class.read(flow),
                -class.read(outer.quantity),
                span,
            ));
            name = format!("#{name}").into();
        }
        let pin = unit.class.pins.push(Pin {
            name,
            potential,
            flow,
        });
        unit.inner_pins.insert(outer.quantity, pin);
        pin
    }
}
