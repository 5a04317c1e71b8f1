//! The expressions of rules. Each operator stands for CD++'s, with its undefined values.

use devsc_ir::cells::{
    CellConstant, CellFunction, CellOperator, CellRules, CellVariableId, PlaneId,
};
use devsc_ir::{Expr, Name, Type, UnaryOperator};
use strum::IntoEnumIterator;

use super::Lowering;
use crate::ast::{self, Argument, ExprKind as Syntax, Word};
use crate::cells_ast::SYMBOLS;

impl Lowering<'_, '_> {
    /// The call, if it is `total(term)` in a watch of a space.
    pub(in crate::lower) fn total(
        &mut self,
        name: &Word,
        arguments: &[Argument],
    ) -> Option<Option<Expr>> {
        let rules = self
            .scope
            .cell_rules
            .clone()
            .filter(|_| name.text == "total")?;
        let terms = self
            .unnamed(arguments)
            .and_then(|terms| self.terms(&rules, terms));
        Some(terms.map(|terms| Expr::cell(CellOperator::Total, terms)))
    }

    pub(super) fn term(&mut self, rules: &CellRules, source: &ast::Expr) -> Option<Expr> {
        let function = CellOperator::Function;
        let (operator, operands): (_, Vec<&ast::Expr>) = match &source.kind {
            Syntax::Parentheses(inner) => return self.term(rules, inner),
            Syntax::Number(_) | Syntax::Bool(_) | Syntax::Name(_) => {
                return self.expression(source, Some(&Type::Real));
            }
            Syntax::Unary(UnaryOperator::Negate, operand)
                if matches!(operand.kind, Syntax::Number(_)) =>
            {
                return self.expression(source, Some(&Type::Real));
            }
            Syntax::Unary(UnaryOperator::Negate, operand) => {
                (function(CellFunction::Negate), vec![operand])
            }
            Syntax::Unary(UnaryOperator::Not, operand) => {
                (function(CellFunction::Not), vec![operand])
            }
            Syntax::Binary(symbol, operands) => {
                match SYMBOLS.iter().find(|(known, _)| known == symbol) {
                    Some(&(_, meaning)) => (function(meaning), operands.iter().collect()),
                    None => {
                        return self
                            .invalid(source.span, format!("a cell's rule has no `{symbol}`"));
                    }
                }
            }
            Syntax::If(operands) => (function(CellFunction::If), operands.iter().collect()),
            Syntax::Sequence(elements) => (CellOperator::Tuple, elements.iter().collect()),
            Syntax::Index(operands) => (
                CellOperator::Element(self.count(&operands[1])?),
                vec![&operands[0]],
            ),
            Syntax::Field(own, name) => (
                CellOperator::Variable(self.cell_variable(rules, own, name)?),
                vec![],
            ),
            Syntax::Call(name, arguments) => {
                let arguments = self.unnamed(arguments)?;
                return Some(self.cell_call(rules, name, &arguments)?.at(source.span));
            }
            _ => return self.invalid(source.span, "this cannot be part of a cell's rule"),
        };
        Some(Expr::cell(operator, self.terms(rules, operands)?).at(source.span))
    }

    fn terms<'s>(
        &mut self,
        rules: &CellRules,
        sources: impl IntoIterator<Item = &'s ast::Expr>,
    ) -> Option<Vec<Expr>> {
        sources
            .into_iter()
            .map(|source| self.term(rules, source))
            .collect()
    }

    pub(super) fn cell_variable(
        &mut self,
        rules: &CellRules,
        own: &ast::Expr,
        name: &Word,
    ) -> Option<CellVariableId> {
        if self.word(own)?.text != "own" {
            return self.invalid(own.span, "a cell's variable is written `own.NAME`");
        }
        self.named("cell variable", name, &rules.variables.raw)
            .map(CellVariableId::new)
    }

    fn cell_call(
        &mut self,
        rules: &CellRules,
        name: &Word,
        arguments: &[&ast::Expr],
    ) -> Option<Expr> {
        let (operator, operands) = match (name.text.as_str(), arguments) {
            ("at", _) => {
                let (plane, steps) =
                    self.plane_first(rules, arguments, rules.neighbors[0].len())?;
                let offset: Vec<i32> = steps
                    .iter()
                    .map(|step| self.step(step))
                    .collect::<Option<_>>()?;
                return Some(Expr::neighbor(plane, &offset));
            }
            ("count", _) => {
                let (plane, value) = self.plane_first(rules, arguments, 1)?;
                (CellOperator::Count(plane), value)
            }
            ("port", []) => (CellOperator::PortValue(None), arguments),
            ("port", [inlet, rest @ ..]) => {
                let inlet = self.word(inlet)?;
                (
                    CellOperator::PortValue(Some(
                        self.named("inlet", inlet, &rules.inlets.raw)?.into(),
                    )),
                    rest,
                )
            }
            ("emit", [outlet, rest @ ..]) => {
                let outlet = self.word(outlet)?;
                (
                    CellOperator::Send(self.named("outlet", outlet, &rules.outlets.raw)?.into()),
                    rest,
                )
            }
            (text, _) => match (text.parse(), text.parse()) {
                (Ok(function), _) => (CellOperator::Function(function), arguments),
                (_, Ok(constant)) => (CellOperator::Constant(constant), arguments),
                _ => return self.unknown("function of cells", name, function_names()),
            },
        };
        Some(Expr::cell(
            operator,
            self.terms(rules, operands.iter().copied())?,
        ))
    }

    /// A plane's name may come before the `usual` number of arguments.
    fn plane_first<'r, 's>(
        &mut self,
        rules: &CellRules,
        arguments: &'r [&'s ast::Expr],
        usual: usize,
    ) -> Option<(PlaneId, &'r [&'s ast::Expr])> {
        if arguments.len() <= usual {
            return Some((PlaneId::OUT, arguments));
        }
        let plane = self.word(arguments[0])?;
        Some((
            self.named("plane", plane, &rules.planes.raw)?.into(),
            &arguments[1..],
        ))
    }
}

fn function_names() -> Vec<Name> {
    let functions = CellFunction::iter().map(|function| function.to_string());
    let constants = CellConstant::iter().map(|constant| constant.to_string());
    let own = ["at", "count", "port", "emit"].map(String::from);
    functions
        .chain(constants)
        .chain(own)
        .map(Name::from)
        .collect()
}
