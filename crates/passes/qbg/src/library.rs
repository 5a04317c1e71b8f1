//! The classes of the standard elements.

use devsc_algebra::AUXILIARY;
use devsc_diagnostics::Context;
use devsc_ir::{BinaryOperator, Class, Equation, Expr, Module, Parameter, Quantity, Span, Type};

use crate::Symbol;

/// The input of a modulated element.
pub const MODULATION: &str = "u";
pub(crate) const SOURCE_CLASS: &str = "Source";
/// Users never set these parameters.
const INTERNAL: [&str; 4] = ["modulated", "gives_effort", "direction", "is_plain"];
/// Nor do they read these quantities.
const HIDDEN: [&str; 4] = [MODULATION, "exact", "inflow", "inflow2"];

pub(crate) struct Library(Vec<Class>);

impl Library {
    pub fn load(context: &mut Context<'_>) -> Option<Library> {
        let (mut module, text) = (Module::default(), include_str!("elements.devs"));
        let unit = devsc_ir_text::parse_embedded(context, "elements.devs", text, &mut module)?;
        let mut classes = module[unit.top?].as_network()?.classes.raw.clone();
        for quantity in classes.iter_mut().flat_map(|class| &mut class.quantities) {
            if HIDDEN.contains(&quantity.name.as_str()) {
                quantity.name = format!("{AUXILIARY}{}", quantity.name).into();
            }
        }
        Some(Library(classes))
    }

    /// `None` for a 1-junction, whose class depends on its bonds.
    pub fn class(&self, symbol: Symbol) -> Option<&Class> {
        let name = match symbol {
            Symbol::EffortSource | Symbol::FlowSource => SOURCE_CLASS,
            Symbol::Resistance => "Resistance",
            Symbol::Capacitance => "Capacitance",
            Symbol::Inertance => "Inertance",
            Symbol::Transformer => "Transformer",
            Symbol::Gyrator => "Gyrator",
            Symbol::Zero => "ParallelJunction",
            Symbol::One => return None,
        };
        self.0.iter().find(|class| class.name == name)
    }

    pub fn settable(&self, symbol: Symbol) -> Vec<Parameter> {
        let parameters = self
            .class(symbol)
            .into_iter()
            .flat_map(|class| &class.parameters);
        parameters
            .filter(|parameter| !INTERNAL.contains(&parameter.name.as_str()))
            .cloned()
            .collect()
    }
}

/// The class with its value taken from an input.
pub(crate) fn modulated(mut class: Class) -> Class {
    class.name = format!("Modulated{}", class.name).into();
    class.equations.pop();
    for quantity in &mut class.quantities {
        if quantity.name.strip_prefix(AUXILIARY) == Some(MODULATION) {
            (quantity.name, quantity.is_input) = (MODULATION.into(), true);
        }
    }
    for (id, parameter) in class.parameters.iter_mut_enumerated() {
        if id == 0 {
            parameter.default = Some(Expr::real(0.0));
        } else if parameter.name == "modulated" {
            parameter.default = Some(Expr::bool(true));
        }
    }
    class
}

/// A 1-junction whose first pins are the bonds that point at it.
pub(crate) fn serial_junction(inward: usize, outward: usize) -> Class {
    let mut class = Class::new("SerialJunction");
    let flow = class
        .quantities
        .push(Quantity::new("f", Type::Real, Span::NONE));
    let mut efforts = Vec::new();
    for position in 0..inward + outward {
        let pin = class.add_pin(&format!("{AUXILIARY}bond{}", position + 1), "e", "inflow");
        let (potential, inflow) = (class.pins[pin].potential, class.pins[pin].flow);
        let signed = |value: Expr| if position < inward { value } else { -value };
        efforts.push(signed(class.read(potential)));
        let equation = Equation::new(class.read(inflow), signed(class.read(flow)), Span::NONE);
        class.equations.push(equation);
    }
    let total = Expr::balanced(BinaryOperator::Add, efforts).unwrap_or(Expr::real(0.0));
    class
        .equations
        .push(Equation::new(total, Expr::real(0.0), Span::NONE));
    class
}
