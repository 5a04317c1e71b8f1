//! Printing networks.

use devsc_ir::{
    Action, Assertion, Class, ClassId, EquationOperator, Expr, IndexVec, InputId, Model, Network,
    NodeId, Occasion, PartQuantity, Quantity, QuantityId, Start, UniqueNames, Variability, When,
};

use super::Printer;
use crate::lexer::spell;
use crate::lower::network::ASSERTIONS;

impl<'a> Printer<'a> {
    pub(super) fn network(&mut self, model: &'a Model, network: &'a Network) {
        self.open_model("network", model);
        if let Some(tolerance) = network.tolerance {
            self.lines.line(format_args!("tolerance {tolerance:?};"));
        }
        if network.start == Start::Quiescent {
            self.lines.line("quiescent;");
        }
        let mut taken = UniqueNames::default();
        let names: IndexVec<ClassId, String> = network
            .classes
            .iter()
            .map(|class| spell(&taken.claim(&class.name)))
            .collect();
        for (class, name) in network.classes.iter().zip(&names) {
            self.class(class, name);
        }
        self.parts(network, &names);
        self.signals(model, network);
    }

    fn parts(&mut self, network: &Network, class_names: &IndexVec<ClassId, String>) {
        let mut labels: IndexVec<NodeId, Option<String>> =
            network.nodes.iter().map(|_| None).collect();
        let (mut taken, mut numbers) = (UniqueNames::default(), 1_u32..);
        let mut references = Vec::new();
        for part in &network.parts {
            let parameters = &network.classes[part.class].parameters;
            let arguments = (part.arguments.iter()).map(|(id, value)| {
                format!(
                    "{} = {}",
                    spell(&parameters[*id].name),
                    self.expression(value)
                )
            });
            let arguments = enclose("(", arguments.collect(), ")");
            let nodes = part.nodes.iter().map(|&id| {
                let node = &network.nodes[id];
                let first_use = || {
                    let label = match &node.name {
                        Some(name) => spell(&taken.claim(name)),
                        None => numbers.next().unwrap_or_default().to_string(),
                    };
                    references.extend(node.is_reference.then(|| label.clone()));
                    label
                };
                labels[id].get_or_insert_with(first_use).clone()
            });
            let nodes = enclose(" on ", nodes.collect(), "");
            let (name, class) = (spell(&part.name), &class_names[part.class]);
            self.lines
                .line(format_args!("part {name}: {class}{arguments}{nodes};"));
        }
        for label in references {
            self.lines.line(format_args!("reference {label};"));
        }
    }

    fn signals(&mut self, model: &Model, network: &Network) {
        let path = |PartQuantity { part, quantity }| {
            let quantity = &network.class_of(part).quantities[quantity];
            format!(
                "{}.{}",
                spell(&network.parts[part].name),
                spell(&quantity.name)
            )
        };
        let input = |port: InputId| spell(&model.inputs[port].name);
        for signal in &network.signals {
            self.lines.line(format_args!(
                "couple {} -> {};",
                path(signal.from),
                path(signal.to)
            ));
        }
        for receiver in &network.receivers {
            self.lines.line(format_args!(
                "couple {} -> {};",
                input(receiver.port),
                path(receiver.target)
            ));
        }
        for sender in &network.senders {
            let request = match sender.occasion {
                Occasion::Change => String::new(),
                Occasion::Request(port) => format!(" on {}", input(port)),
            };
            let (source, port) = (path(sender.source), spell(&model.outputs[sender.port].name));
            self.lines
                .line(format_args!("couple {source} -> {port}{request};"));
        }
    }

    fn class(&mut self, class: &'a Class, name: &str) {
        self.class = Some(class);
        self.lines.open(format_args!("class {name}"));
        for parameter in &class.parameters {
            self.declaration(
                "parameter",
                &parameter.name,
                &parameter.ty,
                parameter.default.as_ref(),
            );
        }
        for quantity in &class.quantities {
            self.quantity(quantity);
        }
        for pin in &class.pins {
            let [potential, flow] = [pin.potential, pin.flow].map(|id| self.quantity_name(id));
            self.lines.line(format_args!(
                "pin {}({potential}, {flow});",
                spell(&pin.name)
            ));
        }
        for (keyword, equations) in [
            ("equation", &class.equations),
            ("initial equation", &class.initial_equations),
        ] {
            for equation in equations {
                let (left, right) = (
                    self.expression(&equation.left),
                    self.expression(&equation.right),
                );
                self.lines.line(format_args!("{keyword} {left} = {right};"));
            }
        }
        for when in class.whens.iter().filter(|when| !when.branches.is_empty()) {
            self.when(when);
        }
        for assertion in &class.assertions {
            let line = self.assertion(assertion);
            self.lines.line(line);
        }
        self.lines.close();
        self.class = None;
    }

    fn quantity(&mut self, quantity: &Quantity) {
        let input = if quantity.is_input { "input " } else { "" };
        let variability = match quantity.variability {
            Variability::Continuous => "continuous",
            Variability::Discrete => "discrete",
            Variability::Settled => "settled",
        };
        let zero = quantity.is_fixed.then(|| Expr::zero(quantity.ty.clone()));
        let start = quantity.start.as_ref().or(zero.as_ref());
        let keyword = if quantity.is_fixed { "fixed" } else { "start" };
        let attributes = [(keyword, start), ("nominal", quantity.nominal.as_ref())].into_iter();
        let attributes = attributes
            .filter_map(|(name, value)| Some(format!("{name} = {}", self.expression(value?))));
        let attributes = enclose("(", attributes.collect(), ")");
        let (name, ty) = (spell(&quantity.name), self.globals.ty(&quantity.ty));
        self.lines.line(format_args!(
            "{input}{variability} {name}: {ty}{attributes};"
        ));
    }

    fn when(&mut self, when: &When) {
        for (position, branch) in when.branches.iter().enumerate() {
            let conditions = self.list(&branch.conditions);
            if position == 0 {
                self.lines.open(format_args!("when {conditions}"));
            } else {
                self.lines.reopen(format_args!("else when {conditions}"));
            }
            for action in &branch.actions {
                let line = match action {
                    Action::Assign(id, value) => {
                        format!("{} = {};", self.quantity_name(*id), self.expression(value))
                    }
                    Action::Reinit(id, value) => {
                        format!(
                            "reinit({}, {});",
                            self.quantity_name(*id),
                            self.expression(value)
                        )
                    }
                    Action::Assert(assertion) => self.assertion(assertion),
                    Action::Stop => "stop();".to_owned(),
                };
                self.lines.line(line);
            }
        }
        self.lines.close();
    }

    fn assertion(&mut self, assertion: &Assertion) -> String {
        let kind = ASSERTIONS
            .into_iter()
            .find(|(_, level)| *level == assertion.level);
        let (condition, message) = (
            self.expression(&assertion.condition),
            self.expression(&assertion.message),
        );
        format!(
            "{}({condition}, {message});",
            kind.map_or("assert", |(name, _)| name)
        )
    }

    fn quantity_name(&self, id: QuantityId) -> String {
        self.class
            .map(|class| spell(&class.quantities[id].name))
            .unwrap_or_default()
    }

    pub(super) fn equation_operator(
        &mut self,
        operator: EquationOperator,
        operands: &[Expr],
    ) -> String {
        match operator {
            EquationOperator::Quantity(id) => self.quantity_name(id),
            EquationOperator::Pre(id) => format!("pre({})", self.quantity_name(id)),
            _ => format!("{}({})", <&str>::from(operator), self.list(operands)),
        }
    }
}

/// Nothing at all, if there are no items.
fn enclose(before: &str, items: Vec<String>, after: &str) -> String {
    if items.is_empty() {
        return String::new();
    }
    format!("{before}{}{after}", items.join(", "))
}
