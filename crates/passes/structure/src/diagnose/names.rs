//! What users call the variables of the passes.

use devsc_algebra::{Equation, Label, VariableId};
use devsc_ir::{Network, PartId, PartQuantity, Span};

use crate::index::Dae;

pub struct Names<'a> {
    pub network: &'a Network,
    pub dae: &'a Dae,
}

impl Names<'_> {
    pub fn variable(&self, id: VariableId) -> String {
        let variable = &self.dae.problem.variables[id];
        match (variable.label, variable.part) {
            (Label::Quantity(quantity), Some(part)) => {
                self.network.path(PartQuantity { part, quantity })
            }
            (Label::Derivative(integral), _) => ["der(", &self.variable(integral), ")"].concat(),
            (Label::Auxiliary(what), Some(part)) => [what, " in ", &self.part(part)].concat(),
            (Label::Auxiliary(what), None) => [what, " between junctions"].concat(),
            (Label::Quantity(_), None) => unreachable!("a quantity of a network belongs to a part"),
        }
    }

    /// A part with no name holds the model's own equations, and goes by the name of its class.
    pub fn part(&self, part: PartId) -> String {
        match self.network.parts[part].name.as_str() {
            "" => self.network.class_of(part).name.to_string(),
            name => name.to_owned(),
        }
    }

    pub fn span(&self, id: VariableId) -> Span {
        let variable = &self.dae.problem.variables[id];
        let Some(part) = variable.part else {
            return Span::NONE;
        };
        match variable.label {
            Label::Derivative(integral) => self.span(integral),
            Label::Quantity(quantity) if self.network.parts[part].name.is_empty() => {
                self.network.class_of(part).quantities[quantity].span
            }
            _ => self.network.parts[part].span,
        }
    }

    pub fn initial_conflict(&self, equation: &Equation) -> String {
        let Some(part) = equation.part else {
            return "a connection cannot hold at the start".to_owned();
        };
        let quantities = &self.network.class_of(part).quantities;
        match quantities.position(|quantity| quantity.is_fixed && quantity.span == equation.span) {
            Some(quantity) => {
                let name = self.network.path(PartQuantity { part, quantity });
                format!("`{name}` cannot have its fixed start value")
            }
            None => format!("an initial equation of `{}` cannot hold", self.part(part)),
        }
    }
}
