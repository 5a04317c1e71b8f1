//! From the syntax of a rule to the IR: names, types and numbers.

use devsc_diagnostics::{Code, Context, Diagnostic};
use devsc_ir::cells::{CellFunction, CellOperator, CellRules, MacroUse, PlaneId, Rule};
use devsc_ir::{Expr, IndexVec, Name, ParameterId, Type};
use index_vec::Idx;

use crate::syntax::{Action, Form, Node, RuleSyntax};
use crate::token::{Kind, Token, error_at, span_of};
use crate::vocabulary::{COUNTS, all_names, function_named};
use crate::{ARGUMENTS, Dialect, PORT_SET_TWICE, TYPE, UNKNOWN_NAME, round_to_single};

/// What the names in a rule can mean. Their case is ignored.
pub struct Scope<'a> {
    /// It gives the neighbourhood, the planes and the variables. Inlets and outlets are added to
    /// it as rules name them, and its tuples grow as needed.
    pub rules: &'a mut CellRules,
    /// The `real` parameters of the model, which rules read as `$name`.
    pub parameters: &'a [(Name, ParameterId)],
    pub dialect: Dialect,
}

impl<'a> Scope<'a> {
    pub fn new(rules: &'a mut CellRules) -> Scope<'a> {
        Scope {
            rules,
            parameters: &[],
            dialect: Dialect::default(),
        }
    }

    /// The position of a name in a table, to which it is added if it is new.
    pub fn intern<I: Idx>(table: &mut IndexVec<I, Name>, name: &str) -> I {
        find(table, name).unwrap_or_else(|| table.push(name.into()))
    }
}

fn find<I: Idx>(table: &IndexVec<I, Name>, name: &str) -> Option<I> {
    table.position(|known| known.eq_ignore_ascii_case(name))
}

pub fn rule(
    context: &mut Context,
    scope: &mut Scope,
    tokens: &[Token],
    syntax: &RuleSyntax,
) -> Option<Rule> {
    let mut lowering = Lowering {
        scope,
        tokens,
        warnings: Vec::new(),
    };
    let rule = lowering.rule(syntax);
    context.diagnostics.extend(lowering.warnings);
    context.accept(rule)
}

pub fn expression(scope: &mut Scope, tokens: &[Token], syntax: &Node) -> Lowered {
    let mut lowering = Lowering {
        scope,
        tokens,
        warnings: Vec::new(),
    };
    lowering.expression(syntax)
}

type Lowered<T = Expr> = Result<T, Diagnostic>;

struct Lowering<'a, 's> {
    scope: &'a mut Scope<'s>,
    tokens: &'a [Token<'a>],
    warnings: Vec<Diagnostic>,
}

impl Lowering<'_, '_> {
    fn rule(&mut self, syntax: &RuleSyntax) -> Lowered<Rule> {
        let mut results: Vec<(PlaneId, Expr)> = Vec::new();
        let mut sends = Vec::new();
        for action in &syntax.actions {
            match action {
                Action::Send(call) => sends.push(self.send_statement(call)?),
                Action::Output { port, value } => {
                    let plane = port.map_or(Ok(PlaneId::OUT), |port| self.plane(port))?;
                    if let Some(earlier) = results.iter().position(|(set, _)| *set == plane) {
                        results.remove(earlier);
                        self.warn_of_second_value(port.unwrap_or_default());
                    }
                    results.push((plane, self.number(value)?));
                }
            }
        }
        let mut assignments = Vec::new();
        for (at, value) in &syntax.assignments {
            let variable = find(&self.scope.rules.variables, &self.tokens[*at].name());
            let variable = variable.ok_or_else(|| self.unknown_variable(*at))?;
            assignments.push((variable, self.number(value)?));
        }
        let mut delay = self.number(&syntax.delay)?;
        // `send` gives 0, so it can ride on the last value that the rule works out.
        let carrier = results.last_mut().map_or(&mut delay, |(_, value)| value);
        for send in sends {
            let span = carrier.span;
            *carrier = Expr::cell_function(CellFunction::Add, vec![carrier.clone(), send]).at(span);
        }
        Ok(Rule {
            condition: self.typed(&syntax.condition, &Type::Bool)?,
            delay,
            assignments,
            results,
            macros: self.macros(),
            span: span_of(self.tokens),
        })
    }

    fn macros(&self) -> Vec<MacroUse> {
        let mut uses: Vec<MacroUse> = Vec::new();
        let stretches = self.tokens.chunk_by(|a, b| a.word.is_beside(b.word));
        for used in stretches.flat_map(|stretch| stretch[0].word.macros()) {
            if !uses.iter().any(|known| known.body == used.body) {
                uses.push(used.clone());
            }
        }
        uses
    }

    fn warn_of_second_value(&mut self, port: usize) {
        let token = &self.tokens[port];
        let message = format!("this rule has already set `{}`", token.text());
        let problem = Diagnostic::warning(PORT_SET_TWICE, token.span(), message);
        self.warnings.push(token.word.trace(problem));
    }

    fn error(&self, node: &Node, code: &'static Code, message: impl Into<String>) -> Diagnostic {
        error_at(&self.tokens[node.tokens.clone()], code, message)
    }

    fn send_statement(&mut self, node: &Node) -> Lowered {
        let call = self.number(node)?;
        match call.cell_operator() {
            Some(CellOperator::Send(_)) => Ok(call),
            _ => Err(self.error(
                node,
                TYPE,
                "expected `~port := value` or `send(port, value)`",
            )),
        }
    }

    fn number(&mut self, node: &Node) -> Lowered {
        self.typed(node, &Type::Real)
    }

    fn typed(&mut self, node: &Node, wanted: &Type) -> Lowered {
        let value = self.expression(node)?;
        if value.ty == *wanted {
            return Ok(value);
        }
        if *wanted == Type::Real {
            let problem = self.error(node, TYPE, "this is a condition, where a number belongs");
            return Err(problem.help("`if(condition, 1, 0)` is a number"));
        }
        if let Form::Undefined = node.form {
            let unknown = vec![value.clone(), Expr::real(0.0)];
            return Ok(Expr::cell_function(CellFunction::Less, unknown).at(value.span));
        }
        let problem = self.error(node, TYPE, "this is a number, where a condition belongs");
        Err(problem.help("compare it with something, as in `x != 0`"))
    }

    fn expression(&mut self, node: &Node) -> Lowered {
        let (first, last) = (node.tokens.start, node.tokens.end - 1);
        let value = match &node.form {
            Form::Number => Expr::real(self.literal(first)),
            Form::Undefined => Expr::real(f64::NAN),
            Form::Name => self.bare_name(node)?,
            Form::Variable => self.variable(first)?,
            Form::Port => {
                let problem = self.error(node, TYPE, "a port alone has no value");
                let port = self.tokens[first].text();
                return Err(problem.help(format!("name a neighbour too, as in `(0,0){port}`")));
            }
            Form::Parentheses(nodes) => match nodes.as_slice() {
                [inner] => return self.expression(inner),
                steps => self.neighbor(node, steps, PlaneId::OUT)?,
            },
            Form::NeighborPort(steps) => {
                let plane = self.plane(last)?;
                self.neighbor(node, steps, plane)?
            }
            Form::Tuple(elements) => self.tuple(elements)?,
            Form::Call(arguments) => self.call(node, arguments)?,
            Form::Element(tuple) => {
                let index = self.tokens[last].text().parse();
                let fault = |_| self.error(node, TYPE, "an index is a whole number");
                let element = CellOperator::Element(index.map_err(fault)?);
                Expr::cell(element, vec![self.number(tuple)?])
            }
            Form::Plus(operand) => self.number(operand)?,
            Form::Operator(CellFunction::Negate, operands)
                if matches!(operands[0].form, Form::Number) =>
            {
                Expr::real(-self.literal(last))
            }
            Form::Operator(function, operands) => self.apply(node, *function, operands)?,
        };
        Ok(value.at(span_of(&self.tokens[node.tokens.clone()])))
    }

    fn literal(&self, at: usize) -> f64 {
        round_to_single(self.tokens[at].text()).unwrap_or(f64::NAN)
    }

    fn bare_name(&mut self, node: &Node) -> Lowered {
        let name = self.tokens[node.tokens.start].name();
        if let "t" | "f" = name.as_str() {
            return Ok(Expr::bool(name == "t"));
        }
        if let Ok(constant) = name.parse() {
            return Ok(Expr::cell(CellOperator::Constant(constant), Vec::new()));
        }
        if let Some(&(_, value)) = COUNTS.iter().find(|(count, _)| *count == name) {
            let count = CellOperator::Count(PlaneId::OUT);
            return Ok(Expr::cell(count, vec![Expr::real(value)]));
        }
        self.call(node, &[])
    }

    fn variable(&self, at: usize) -> Lowered {
        let name = self.tokens[at].name();
        if let Some(variable) = find(&self.scope.rules.variables, &name) {
            return Ok(Expr::cell(CellOperator::Variable(variable), Vec::new()));
        }
        let mut parameters = self.scope.parameters.iter();
        match parameters.find(|(known, _)| known.eq_ignore_ascii_case(&name)) {
            Some((_, parameter)) => Ok(Expr::parameter(*parameter, Type::Real)),
            None => Err(self.unknown_variable(at)),
        }
    }

    fn unknown_variable(&self, at: usize) -> Diagnostic {
        let name = self.tokens[at].name();
        let message = format!("there is no state variable `{name}`");
        error_at(&self.tokens[at..=at], UNKNOWN_NAME, message)
            .help("declare it with `statevariables`")
            .suggest(&name, &self.scope.rules.variables)
    }

    fn plane(&self, at: usize) -> Lowered<PlaneId> {
        let name = self.tokens[at].name();
        let planes = &self.scope.rules.planes;
        let default = (name == "neighborchange").then_some(PlaneId::OUT);
        find(planes, &name).or(default).ok_or_else(|| {
            let message = format!("there is no neighbour port `{name}`");
            error_at(&self.tokens[at..=at], UNKNOWN_NAME, message)
                .help("declare it with `neighborports`")
                .suggest(&name, planes)
        })
    }

    fn neighbor(&mut self, node: &Node, steps: &[Node], plane: PlaneId) -> Lowered {
        let step = |step: &Node| {
            let tokens = &self.tokens[step.tokens.clone()];
            let text: String = tokens.iter().map(Token::text).collect();
            (text.parse()).map_err(|_| self.error(step, TYPE, "an offset is a whole number"))
        };
        let mut offset = steps.iter().map(step).collect::<Lowered<Vec<i32>>>()?;
        let neighbors = &self.scope.rules.neighbors;
        let axes = neighbors.first().map_or(0, Vec::len);
        // Published models have this slip in rules that are never reached, where CD++ lets it pass.
        if offset.len() != axes {
            let reach = neighbors.iter().flatten().max().copied().unwrap_or(0);
            offset = vec![reach.saturating_add(1); axes];
            let tokens = &self.tokens[node.tokens.clone()];
            let message = format!("a neighbour in this space has {axes} offsets");
            let problem = Diagnostic::warning(ARGUMENTS, span_of(tokens), message)
                .here("it counts as a cell outside the neighbourhood: reading it ends the run");
            self.warnings.push(tokens[0].word.trace(problem));
        }
        Ok(Expr::neighbor(plane, &offset))
    }

    fn tuple(&mut self, elements: &[Node]) -> Lowered {
        let longest = &mut self.scope.rules.tuple_length;
        *longest = (*longest).max(elements.len() as u32);
        let elements = elements.iter().map(|element| self.number(element));
        Ok(Expr::cell(
            CellOperator::Tuple,
            elements.collect::<Lowered<_>>()?,
        ))
    }

    fn call(&mut self, node: &Node, arguments: &[Node]) -> Lowered {
        let at = node.tokens.start;
        let name = self.tokens[at].name();
        let (operator, operand) = match (name.as_str(), arguments) {
            ("statecount", [value]) => (CellOperator::Count(PlaneId::OUT), value),
            ("statecount", [value, port]) if matches!(port.form, Form::Port | Form::Name) => {
                (CellOperator::Count(self.plane(port.tokens.start)?), value)
            }
            ("send", [port, value]) => {
                let port = self.port_name(port)?;
                let outlet = Scope::intern(&mut self.scope.rules.outlets, &port);
                (CellOperator::Send(outlet), value)
            }
            ("portvalue", [port]) => {
                let port = self.port_name(port)?;
                let inlets = &mut self.scope.rules.inlets;
                let inlet = (port != "thisport").then(|| Scope::intern(inlets, &port));
                return Ok(Expr::cell(CellOperator::PortValue(inlet), Vec::new()));
            }
            ("statecount", _) => return Err(self.misused(node, "statecount(value, ~port)")),
            ("send", _) => return Err(self.misused(node, "send(port, value)")),
            ("portvalue", _) => return Err(self.misused(node, "portvalue(port)")),
            _ => {
                let function = function_named(&name).ok_or_else(|| self.unknown_function(at))?;
                return self.apply(node, function, arguments);
            }
        };
        Ok(Expr::cell(operator, vec![self.number(operand)?]))
    }

    fn misused(&self, node: &Node, form: &str) -> Diagnostic {
        self.error(node, ARGUMENTS, format!("this is written `{form}`"))
    }

    fn unknown_function(&self, at: usize) -> Diagnostic {
        let name = self.tokens[at].name();
        let message = format!("there is no function or constant `{name}`");
        let problem = error_at(&self.tokens[at..=at], UNKNOWN_NAME, message);
        match find(&self.scope.rules.variables, &name) {
            Some(_) => problem.help(format!("the state variable is written `${name}`")),
            None => problem.suggest(&name, all_names().filter(|known| *known != name)),
        }
    }

    /// Hyphens are part of the name, as they are in links.
    fn port_name(&self, node: &Node) -> Lowered<String> {
        let tokens = &self.tokens[node.tokens.clone()];
        let fits = |token: &Token| {
            matches!(
                token.kind,
                Kind::Name | Kind::Port | Kind::Minus | Kind::Number
            )
        };
        if tokens[0].kind == Kind::Number || !tokens.iter().all(fits) {
            return Err(self.error(node, TYPE, "expected the name of a port"));
        }
        Ok(tokens.iter().map(Token::name).collect())
    }

    fn apply(&mut self, node: &Node, function: CellFunction, arguments: &[Node]) -> Lowered {
        let types = function.parameter_types();
        if types.len() != arguments.len() {
            let message = match types.len() {
                0 => format!("`{function}` takes no argument and no parentheses"),
                1 => format!("`{function}` takes one argument"),
                count => format!("`{function}` takes {count} arguments"),
            };
            return Err(self.error(node, ARGUMENTS, message));
        }
        let operands = (arguments.iter().zip(types)).map(|(node, ty)| self.typed(node, ty));
        Ok(Expr::cell_function(
            function,
            operands.collect::<Lowered<_>>()?,
        ))
    }
}
