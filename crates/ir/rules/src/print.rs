//! Rules as text that CD++ 4.1 parses.

use devsc_ir::cells::{
    CellFunction, CellOperator, CellRules, CellVariableId, InletId, OutletId, PlaneId, Rule,
};
use devsc_ir::{Expr, ExprKind, IndexVec, Name, ParameterId, Value, Variable};

use crate::exact_literal;
use crate::strict::takes_plain_arguments;
use crate::vocabulary::COUNTS;

/// The names that written rules use.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spelling {
    pub planes: IndexVec<PlaneId, Name>,
    pub variables: IndexVec<CellVariableId, Name>,
    pub inlets: IndexVec<InletId, Name>,
    pub outlets: IndexVec<OutletId, Name>,
    /// They are written like variables.
    pub parameters: IndexVec<ParameterId, Name>,
}

/// How tightly a text holds together, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Connective,
    Negation,
    Comparison,
    Sum,
    Product,
    /// A neighbour, a variable, a tuple or a group.
    Operand,
    /// A number, a constant or a call.
    Plain,
}

impl Spelling {
    /// The names as the IR has them.
    pub fn of(rules: &CellRules, parameters: IndexVec<ParameterId, Name>) -> Spelling {
        Spelling {
            planes: rules.planes.clone(),
            variables: rules.variables.clone(),
            inlets: rules.inlets.clone(),
            outlets: rules.outlets.clone(),
            parameters,
        }
    }

    /// What follows `rule :`.
    pub fn rule(&self, rule: &Rule) -> String {
        format!(
            "{} {{ {} }}",
            self.action(rule),
            self.expression(&rule.condition)
        )
    }

    /// All of a rule but its condition: the results, the assignments and the delay.
    pub fn action(&self, rule: &Rule) -> String {
        let block = |items: Vec<String>| format!("{{ {}}}", items.concat());
        let mut parts = vec![match rule.results.as_slice() {
            [(PlaneId::OUT, value)] => self.simple(value),
            results => block(
                (results.iter())
                    .map(|(plane, value)| self.setting('~', &self.planes[*plane], value))
                    .collect(),
            ),
        }];
        if !rule.assignments.is_empty() {
            let assignments = (rule.assignments.iter())
                .map(|(variable, value)| self.setting('$', &self.variables[*variable], value));
            parts.push(block(assignments.collect()));
        }
        parts.push(self.simple(&rule.delay));
        parts.join(" ")
    }

    pub fn expression(&self, expression: &Expr) -> String {
        self.print(expression).0
    }

    fn setting(&self, sigil: char, name: &str, value: &Expr) -> String {
        format!("{sigil}{name} := {}; ", self.expression(value))
    }

    fn simple(&self, value: &Expr) -> String {
        let text = self.expression(value);
        if value.as_constant().is_some() && !text.starts_with('(') {
            text
        } else {
            format!("{{ {text} }}")
        }
    }

    fn at_least(&self, least: Binding, expression: &Expr) -> String {
        match self.print(expression) {
            (text, binding) if binding >= least => text,
            // Parentheses would not do, but any call does.
            (text, _) if least == Binding::Plain => format!("if(t, {text}, 0)"),
            (text, _) => format!("({text})"),
        }
    }

    fn print(&self, expression: &Expr) -> (String, Binding) {
        match &expression.kind {
            ExprKind::Cell(operator, operands) => self.operation(*operator, operands),
            ExprKind::Variable(Variable::Parameter(parameter)) => (
                format!("${}", self.parameters[*parameter]),
                Binding::Operand,
            ),
            _ => match expression.as_constant() {
                Some(Value::Bool(true)) => ("t".to_owned(), Binding::Plain),
                Some(Value::Bool(false)) => ("not t".to_owned(), Binding::Negation),
                Some(Value::Int(step)) => (step.to_string(), Binding::Plain),
                // The verifier lets nothing else into a rule.
                number => {
                    let text = exact_literal(number.and_then(Value::as_real).unwrap_or(f64::NAN));
                    let is_plain = !text.starts_with(['(', '?']);
                    (
                        text,
                        if is_plain {
                            Binding::Plain
                        } else {
                            Binding::Operand
                        },
                    )
                }
            },
        }
    }

    fn list(&self, least: Binding, operands: &[Expr], separator: &str) -> String {
        let texts: Vec<String> = operands
            .iter()
            .map(|one| self.at_least(least, one))
            .collect();
        texts.join(separator)
    }

    fn operation(&self, operator: CellOperator, operands: &[Expr]) -> (String, Binding) {
        let all = |separator| self.list(Binding::Connective, operands, separator);
        match operator {
            CellOperator::Function(function) => self.function(function, operands),
            CellOperator::Neighbor(PlaneId::OUT) => (format!("({})", all(",")), Binding::Operand),
            CellOperator::Neighbor(plane) => (
                format!("({})~{}", all(","), self.planes[plane]),
                Binding::Operand,
            ),
            CellOperator::Variable(variable) => {
                (format!("${}", self.variables[variable]), Binding::Operand)
            }
            CellOperator::PortValue(inlet) => {
                let port = inlet.map_or("thisport", |inlet| self.inlets[inlet].as_str());
                (format!("portvalue({port})"), Binding::Operand)
            }
            CellOperator::Tuple => (format!("[ {} ]", all(", ")), Binding::Operand),
            CellOperator::Count(plane) => (self.count(plane, &operands[0]), Binding::Plain),
            CellOperator::Send(outlet) => (
                format!("send({}, {})", self.outlets[outlet], all("")),
                Binding::Plain,
            ),
            CellOperator::Element(index) => {
                let tuple = self.at_least(Binding::Operand, &operands[0]);
                (format!("{tuple}!{index}"), Binding::Plain)
            }
            CellOperator::Constant(constant) => (constant.to_string(), Binding::Plain),
            CellOperator::Total => (format!("total({})", all("")), Binding::Plain),
        }
    }

    fn count(&self, plane: PlaneId, value: &Expr) -> String {
        let is_sought = |sought: f64| value.as_constant() == Some(&Value::Real(sought));
        let named = COUNTS.iter().find(|(_, sought)| is_sought(*sought));
        let value = self.at_least(Binding::Plain, value);
        match (plane, named) {
            (PlaneId::OUT, Some((name, _))) => (*name).to_owned(),
            (PlaneId::OUT, None) => format!("statecount({value})"),
            _ => format!("statecount({value}, ~{})", self.planes[plane]),
        }
    }

    fn function(&self, function: CellFunction, operands: &[Expr]) -> (String, Binding) {
        match (infix(function), operands) {
            (Some((symbol, binding)), [left, right]) => {
                let tighter = match binding {
                    Binding::Connective => Binding::Negation,
                    Binding::Comparison => Binding::Sum,
                    Binding::Sum => Binding::Product,
                    _ => Binding::Operand,
                };
                // `a or b and c` is legal, but few readers know that it starts with the `or`.
                let chains = binding != Binding::Connective
                    || left.cell_operator() == Some(CellOperator::Function(function));
                let left = self.at_least(if chains { binding } else { tighter }, left);
                (
                    format!("{left} {symbol} {}", self.at_least(tighter, right)),
                    binding,
                )
            }
            (_, []) => (function.to_string(), Binding::Plain),
            (_, [only]) if function == CellFunction::Not => (
                format!("not {}", self.at_least(Binding::Operand, only)),
                Binding::Negation,
            ),
            (_, [only]) if function == CellFunction::Negate => (
                format!("-1 * {}", self.at_least(Binding::Operand, only)),
                Binding::Product,
            ),
            _ => {
                let least = match takes_plain_arguments(function) {
                    true => Binding::Plain,
                    false => Binding::Connective,
                };
                (
                    format!("{function}({})", self.list(least, operands, ", ")),
                    Binding::Plain,
                )
            }
        }
    }
}

fn infix(function: CellFunction) -> Option<(&'static str, Binding)> {
    Some(match function {
        CellFunction::Add => ("+", Binding::Sum),
        CellFunction::Subtract => ("-", Binding::Sum),
        CellFunction::Multiply => ("*", Binding::Product),
        CellFunction::Divide => ("/", Binding::Product),
        CellFunction::Equal => ("=", Binding::Comparison),
        CellFunction::NotEqual => ("!=", Binding::Comparison),
        CellFunction::Less => ("<", Binding::Comparison),
        CellFunction::LessOrEqual => ("<=", Binding::Comparison),
        CellFunction::Greater => (">", Binding::Comparison),
        CellFunction::GreaterOrEqual => (">=", Binding::Comparison),
        CellFunction::And => ("and", Binding::Connective),
        CellFunction::Or => ("or", Binding::Connective),
        CellFunction::Xor => ("xor", Binding::Connective),
        CellFunction::Imp => ("imp", Binding::Connective),
        CellFunction::Eqv => ("eqv", Binding::Connective),
        _ => return None,
    })
}
