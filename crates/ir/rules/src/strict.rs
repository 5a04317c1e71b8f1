//! What CD++ 4.1 rejects in a rule whose meaning is clear.

use devsc_diagnostics::Diagnostic;
use devsc_ir::cells::CellFunction;
use devsc_ir::{Span, Type};

use crate::syntax::{Action, Form, Node, RuleSyntax};
use crate::token::{Kind, Token, span_of};
use crate::vocabulary::function_named;
use crate::{NOT_IN_4_1, Word, is_reserved};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// Whatever classic CD++ or 4.1 accepts, and slips whose meaning is clear.
    #[default]
    Lenient,
    /// Only what CD++ 4.1 accepts and gets right.
    Strict,
}

/// The error of the strict dialect, at a place that starts in `word`.
pub fn not_in_4_1(word: &Word, span: Span, what: &str) -> Diagnostic {
    let message = format!("CD++ 4.1 cannot take {what}");
    word.trace(Diagnostic::error(NOT_IN_4_1, span, message))
}

/// Whether 4.1 wants only literals and calls as the arguments of this function.
pub fn takes_plain_arguments(function: CellFunction) -> bool {
    let is_predicate = !function.is_operator() && function.result_type() == Type::Bool;
    is_predicate || function.is_random() || function == CellFunction::CellPos
}

pub fn check(tokens: &[Token], rule: &RuleSyntax) -> Vec<Diagnostic> {
    let mut checker = Checker {
        tokens,
        problems: Vec::new(),
    };
    for (at, token) in tokens.iter().enumerate() {
        if let Some(what) = token_fault(token) {
            checker.refuse(at..at + 1, what);
        }
    }
    for action in &rule.actions {
        match action {
            Action::Output { value, .. } => checker.node(value),
            Action::Send(call) => checker.refuse(call.tokens.clone(), "`send` as a statement"),
        }
    }
    for (_, value) in &rule.assignments {
        checker.node(value);
    }
    checker.node(&rule.delay);
    checker.condition(&rule.condition);
    checker.problems
}

fn token_fault(token: &Token) -> Option<&'static str> {
    let is_word = token
        .text()
        .ends_with(|last: char| last.is_alphanumeric() || last == '_');
    // 4.1 takes every character from `<` to `z` for a part of a word.
    let runs_on = token.rest().starts_with(|next| ('<'..='z').contains(&next));
    match token.kind {
        Kind::Number if token.text().contains(['e', 'E']) => Some("an exponent"),
        Kind::Equal if token.text() == "==" => Some("`==`"),
        Kind::Port if is_reserved(&token.name()) => Some("a port named like one of its own words"),
        Kind::Number => None,
        _ if is_word && runs_on => Some("a word that touches the sign after it"),
        _ => None,
    }
}

struct Checker<'a> {
    tokens: &'a [Token<'a>],
    problems: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn refuse(&mut self, range: std::ops::Range<usize>, what: &str) {
        let tokens = &self.tokens[range];
        let problem = not_in_4_1(tokens[0].word, span_of(tokens), what);
        self.problems.push(problem);
    }

    fn condition(&mut self, node: &Node) {
        match node.form {
            Form::Undefined => self.refuse(node.tokens.clone(), "`?` as a condition"),
            _ => self.node(node),
        }
    }

    fn node(&mut self, node: &Node) {
        let (first, last) = (
            &self.tokens[node.tokens.start],
            &self.tokens[node.tokens.end - 1],
        );
        let fault = match &node.form {
            Form::Call(arguments) => return self.call(&first.name(), arguments),
            Form::Name if first.name() == "f" => Some("`f` for false"),
            Form::Plus(_) => Some("a plus sign with nothing before it"),
            Form::NeighborPort(_) if last.name() == "out" => Some("`~out` after a neighbour"),
            Form::Element(tuple) if !can_be_indexed(tuple) => Some("`!` after this expression"),
            Form::Operator(CellFunction::Negate, _) if !self.is_negative_literal(node) => {
                Some("a minus sign with nothing before it")
            }
            Form::Operator(CellFunction::Subtract, operands) => {
                let minus = operands[0].tokens.end;
                if !self.tokens[minus].rest().is_empty() {
                    self.refuse(minus..minus + 1, "a minus sign with no space after it");
                }
                None
            }
            Form::Operator(function, operands) => {
                return self.operands(function.parameter_types(), operands);
            }
            _ => None,
        };
        if let Some(what) = fault {
            self.refuse(node.tokens.clone(), what);
        }
        self.operands(&[], node.form.children());
    }

    fn operands(&mut self, types: &[Type], operands: &[Node]) {
        for (position, operand) in operands.iter().enumerate() {
            match types.get(position) {
                Some(Type::Bool) => self.condition(operand),
                _ => self.node(operand),
            }
        }
    }

    fn call(&mut self, name: &str, arguments: &[Node]) {
        let function = function_named(name);
        let plain = match (name, arguments) {
            ("send" | "portvalue", [port, rest @ ..]) => {
                if port.tokens.len() > 1 || is_reserved(&self.tokens[port.tokens.start].name()) {
                    self.refuse(port.tokens.clone(), "this name of a port in a rule");
                }
                return self.operands(&[], rest);
            }
            ("statecount", _) => &arguments[..1],
            _ if function.is_some_and(takes_plain_arguments) => arguments,
            _ => &[],
        };
        for argument in plain {
            let is_plain = self.is_negative_literal(argument)
                || matches!(argument.form, Form::Number | Form::Name | Form::Element(_))
                || (matches!(argument.form, Form::Call(_))
                    && self.tokens[argument.tokens.start].name() != "portvalue");
            if !is_plain {
                let what = format!("an argument of `{name}` that is not a number or a call");
                self.refuse(argument.tokens.clone(), &what);
            }
        }
        self.operands(
            function.map_or(&[], CellFunction::parameter_types),
            arguments,
        );
    }

    fn is_negative_literal(&self, node: &Node) -> bool {
        match &self.tokens[node.tokens.clone()] {
            [minus, number] if minus.kind == Kind::Minus && !minus.rest().is_empty() => {
                number.kind == Kind::Number || number.name() == "inf"
            }
            _ => false,
        }
    }
}

fn can_be_indexed(node: &Node) -> bool {
    match &node.form {
        Form::Parentheses(steps) => steps.len() > 1,
        Form::Call(arguments) => arguments.len() == 1 && matches!(arguments[0].form, Form::Name),
        form => matches!(
            form,
            Form::Tuple(_) | Form::Variable | Form::NeighborPort(_)
        ),
    }
}
