//! From the parts of the design to the IR's classes and network.

use devsc_ir::{
    self as ir, Action, BinaryOperator, Class, Equation, EquationOperator, Expr, ExprKind,
    IndexVec, Model, ModelId, ModelKind, Module, Name, Network, PartId, PartQuantity, Receiver,
    Sender, Start, UniqueNames, Variability, Variable,
};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Kind, Part, QuantityId};
use crate::code::Owner;
use crate::elaborator::{Elaborator, Lowered};

/// The quantities that users can ask for, by their paths.
type Named = Vec<(Name, PartQuantity)>;

/// One part's class in the making.
#[derive(Default)]
struct ClassDraft {
    class: Class,
    names: UniqueNames,
    /// Its own quantities, and its copies of those of other parts.
    numbers: IndexMap<QuantityId, ir::QuantityId>,
}

fn sum(terms: Vec<Expr>) -> Expr {
    Expr::balanced(BinaryOperator::Add, terms).unwrap_or_else(|| Expr::real(0.0))
}

impl Elaborator<'_, '_, '_> {
    /// `None` for a design without quantities.
    pub fn network(&mut self, module: &mut Module) -> Lowered<Option<(ModelId, Named)>> {
        if self.analog.quantities.is_empty() {
            return Ok(None);
        }
        self.connect_domain()?;
        self.add_implied_equations();
        let mut drafts: Vec<ClassDraft> = self
            .analog
            .parts
            .iter()
            .map(|_| ClassDraft::default())
            .collect();
        for (id, quantity) in self.analog.quantities.iter_enumerated() {
            if !matches!(
                quantity.kind,
                Kind::Derivative {
                    is_needed: false,
                    ..
                }
            ) {
                self.number(&mut drafts[quantity.part], quantity.part, id);
            }
        }
        let parts = std::mem::take(&mut self.analog.parts);
        let mut network = Network {
            start: Start::Quiescent,
            ..Network::default()
        };
        let (mut classes, mut nodes, mut ids) =
            (FxHashMap::default(), FxHashMap::default(), Vec::new());
        for (position, ((path, part), draft)) in parts.into_iter().zip(&mut drafts).enumerate() {
            let mut node = |&node: &ir::NodeId| {
                *nodes
                    .entry(node)
                    .or_insert_with(|| network.nodes.push(self.analog.nodes[node].clone()))
            };
            let (nodes, span): (IndexVec<_, _>, _) =
                (part.pins.keys().map(&mut node).collect(), part.span);
            let class = self.class(draft, position, part, module);
            ids.push(network.parts.next_idx());
            if !class.quantities.is_empty() {
                let class = *classes
                    .entry(class)
                    .or_insert_with_key(|class: &Class| network.classes.push(class.clone()));
                network.parts.push(ir::Part {
                    name: path.trim_end_matches('.').into(),
                    class,
                    arguments: Vec::new(),
                    nodes,
                    span,
                });
            }
        }
        let mut names = UniqueNames::default();
        network
            .classes
            .iter_mut()
            .for_each(|class| class.name = names.claim(&class.name));
        Ok(Some(self.finish_network(network, &drafts, &ids, module)))
    }

    fn finish_network(
        &self,
        mut network: Network,
        drafts: &[ClassDraft],
        ids: &[PartId],
        module: &mut Module,
    ) -> (ModelId, Named) {
        let home = |id: QuantityId| {
            let part = self.analog.quantities[id].part;
            PartQuantity {
                part: ids[part],
                quantity: drafts[part].numbers[&id],
            }
        };
        for (position, draft) in drafts.iter().enumerate() {
            for (&id, &quantity) in draft
                .numbers
                .iter()
                .filter(|it| self.analog.quantities[*it.0].part != position)
            {
                network.signals.push(ir::Signal {
                    from: home(id),
                    to: PartQuantity {
                        part: ids[position],
                        quantity,
                    },
                    span: self.analog.quantities[id].span,
                });
            }
        }
        let inputs = self.analog.inputs.iter_enumerated();
        network.receivers = inputs
            .filter_map(|(port, input)| {
                Some(Receiver {
                    port,
                    target: home(input.1?),
                })
            })
            .collect();
        network.senders = self
            .analog
            .outputs
            .iter_enumerated()
            .map(|(port, it)| Sender {
                port,
                source: home(it.1),
                occasion: it.2,
            })
            .collect();
        let span = network
            .parts
            .first()
            .map_or(ir::Span::NONE, |part| part.span);
        let mut model = Model::new(
            format!("{}_analog", self.hierarchy.top),
            ModelKind::Network(Box::new(network)),
            span,
        );
        model.inputs = self.analog.inputs.iter().map(|it| it.0.clone()).collect();
        model.outputs = self.analog.outputs.iter().map(|it| it.0.clone()).collect();
        (
            module.add_model(model),
            self.analog
                .named
                .iter()
                .map(|(name, id)| (name.clone(), home(*id)))
                .collect(),
        )
    }

    /// The equations of flows, contributions and the derivatives that are quantities.
    fn add_implied_equations(&mut self) {
        let analog = &mut self.analog;
        let mut found = Vec::new();
        for (id, quantity) in analog.quantities.iter_enumerated() {
            if let Kind::Derivative {
                of,
                is_needed: true,
            } = quantity.kind
            {
                found.push((id, analog.quantities[of].variable.clone().derivative()));
            }
        }
        found.extend(
            analog
                .parts
                .values()
                .flat_map(|part| part.pins.values())
                .map(|pin| (pin.flow, sum(pin.branches.clone()))),
        );
        for (id, node, path) in &analog.contributions {
            let pins = analog
                .parts
                .iter()
                .filter(|it| it.0.starts_with(path))
                .filter_map(|it| it.1.pins.get(node));
            found.push((
                *id,
                sum(pins
                    .map(|pin| analog.quantities[pin.flow].variable.clone())
                    .collect()),
            ));
        }
        for (id, value) in found {
            let quantity = &analog.quantities[id];
            analog.parts[quantity.part].equations.push(Equation::new(
                quantity.variable.clone(),
                value,
                quantity.span,
            ));
        }
    }

    fn number(&self, draft: &mut ClassDraft, part: usize, id: QuantityId) -> ir::QuantityId {
        *draft.numbers.entry(id).or_insert_with(|| {
            let quantity = &self.analog.quantities[id];
            let name = if quantity.part == part {
                draft.names.claim(&quantity.name)
            } else {
                draft.names.claim("outer")
            };
            let mut declared =
                ir::Quantity::new(name, quantity.variable.ty.clone(), ir::Span::NONE);
            if matches!(quantity.kind, Kind::Discrete | Kind::Input) {
                declared.variability = Variability::Discrete;
            }
            declared.is_input = quantity.kind == Kind::Input || quantity.part != part;
            if quantity.part == part {
                (declared.start, declared.span) = (quantity.start.clone(), quantity.span);
            }
            draft.class.quantities.push(declared)
        })
    }

    fn class(
        &mut self,
        draft: &mut ClassDraft,
        position: usize,
        mut part: Part,
        module: &mut Module,
    ) -> Class {
        let mut expressions: Vec<&mut Expr> = Vec::new();
        expressions.extend(
            part.equations
                .iter_mut()
                .chain(&mut part.initial_equations)
                .flat_map(|it| [&mut it.left, &mut it.right]),
        );
        for branch in part.whens.iter_mut().flat_map(|when| &mut when.branches) {
            expressions.extend(&mut branch.conditions);
            for action in &mut branch.actions {
                if let Action::Assign(target, value) | Action::Reinit(target, value) = action {
                    *target = self.number(draft, position, QuantityId::new(target.index()));
                    expressions.push(value);
                }
            }
        }
        for expression in expressions {
            expression.rewrite(&mut |inner| self.renumber(inner, draft, position));
            self.program.export_expression(expression, module);
        }
        for (number, pin) in (1..).zip(part.pins.values()) {
            let [potential, flow] =
                [pin.potential, pin.flow].map(|id| self.number(draft, position, id));
            draft.class.pins.push(ir::Pin {
                name: format!("pin{number}").into(),
                potential,
                flow,
            });
        }
        let Part {
            entity: name,
            equations,
            initial_equations,
            whens,
            ..
        } = part;
        Class {
            name,
            equations,
            initial_equations,
            whens,
            ..std::mem::take(&mut draft.class)
        }
    }

    fn renumber(&self, expression: &mut Expr, draft: &mut ClassDraft, part: usize) {
        let ty = expression.ty.clone();
        *expression = match expression.kind {
            ExprKind::Equation(EquationOperator::Pre(id), _) => {
                Expr::pre(self.number(draft, part, QuantityId::new(id.index())), ty)
            }
            ExprKind::Variable(Variable::Local(id)) => match self.program.variables[id].owner {
                Owner::Quantity(id) => match self.analog.quantities[id].kind {
                    Kind::Derivative {
                        of,
                        is_needed: false,
                    } => Expr::quantity(self.number(draft, part, of), ty).derivative(),
                    _ => Expr::quantity(self.number(draft, part, id), ty),
                },
                _ => return,
            },
            _ => return,
        };
    }
}
