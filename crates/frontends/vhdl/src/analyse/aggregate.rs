//! Aggregates and choices.

use devsc_diagnostics::Diagnostic;
use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{self, ExprKind as Syntax};

use super::Analyser;
use crate::codes::{DUPLICATE, MISPLACED, MISSING, TYPE_MISMATCH, UNKNOWN_NAME};
use crate::design::{Choice, Element, Expr, ExprKind, TypeId, TypeKind};

fn is_others(choice: &ast::Expr<'_>) -> bool {
    matches!(choice.kind, Syntax::Others)
}

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn aggregate(
        &mut self,
        elements: &'a [ast::Association<'a>],
        ty: TypeId,
        span: Span,
    ) -> Option<Expr<'a>> {
        if let Some(pair) = elements
            .windows(2)
            .find(|pair| !pair[0].choices.is_empty() && pair[1].choices.is_empty())
        {
            return self.fail(
                MISPLACED,
                pair[1].value.span,
                "a positional element cannot follow a named one",
            );
        }
        self.check_others(&elements.iter().map(|it| it.choices).collect::<Vec<_>>())?;
        let kind = match self.design[ty].kind {
            TypeKind::Array {
                index,
                element,
                dimensions,
            } => {
                let is_named =
                    |it: &ast::Association<'_>| it.choices.first().is_some_and(|it| !is_others(it));
                let is_mixed = elements[0].choices.is_empty() && elements.iter().any(is_named);
                self.require(
                    !is_mixed,
                    MISPLACED,
                    span,
                    "an array aggregate is either positional or named",
                )?;
                ExprKind::Array(self.each(elements, |this, it| {
                    // In VHDL-2008 a vector may stand for several elements.
                    let is_run = dimensions == 1
                        && this.fit(it.value, element).is_none()
                        && this.fit(it.value, ty).is_some()
                        && !matches!(it.value.kind, Syntax::Aggregate(_))
                        && !it.choices.iter().any(is_others);
                    let value = this.expression(
                        it.value,
                        if is_run {
                            this.design.base(ty)
                        } else {
                            element
                        },
                    )?;
                    Some(Element {
                        choices: this.choices(it.choices, index)?,
                        value,
                    })
                })?)
            }
            TypeKind::Record(fields) => {
                ExprKind::Record(self.record_aggregate(elements, fields, span)?)
            }
            _ => {
                return self.fail(
                    TYPE_MISMATCH,
                    span,
                    format!("`{}` has no elements", self.type_name(ty)),
                );
            }
        };
        Some(self.node(kind, ty, span))
    }

    pub(super) fn check_others(&mut self, lists: &[&'a [ast::Expr<'a>]]) -> Option<()> {
        for (position, choices) in lists.iter().enumerate() {
            if let Some(others) = choices.iter().find(|it| is_others(it)) {
                self.require(
                    position + 1 == lists.len() && choices.len() == 1,
                    MISPLACED,
                    others.span,
                    "`others` stands alone and last",
                )?;
            }
        }
        Some(())
    }

    pub(super) fn choices(
        &mut self,
        choices: &'a [ast::Expr<'a>],
        ty: TypeId,
    ) -> Option<&'a [Choice<'a>]> {
        self.each(choices, |this, choice| {
            Some(if is_others(choice) {
                Choice::Others
            } else if this.is_range(choice)? {
                this.require(
                    this.design.is_discrete(ty),
                    TYPE_MISMATCH,
                    choice.span,
                    "a range cannot be a choice for an array",
                )?;
                Choice::Range(this.range(choice, Some(ty))?)
            } else {
                Choice::Value(this.expression(choice, ty)?)
            })
        })
    }

    fn record_aggregate(
        &mut self,
        elements: &'a [ast::Association<'a>],
        fields: &'a [(&'a str, TypeId)],
        span: Span,
    ) -> Option<&'a [Expr<'a>]> {
        let mut values: Vec<Option<ast::Expr<'a>>> = vec![None; fields.len()];
        for (position, element) in elements.iter().enumerate() {
            let chosen: Vec<usize> = match element.choices {
                [] => (position..fields.len()).take(1).collect(),
                [only] if is_others(only) => (0..fields.len())
                    .filter(|&at| values[at].is_none())
                    .collect(),
                choices => self
                    .each(choices, |this, choice| this.field_named(choice, fields))?
                    .to_vec(),
            };
            self.require(
                !chosen.is_empty(),
                TYPE_MISMATCH,
                element.value.span,
                "the record has no element left for this value",
            )?;
            for at in chosen {
                if values[at].replace(element.value).is_some() {
                    return self.fail(
                        DUPLICATE,
                        element.value.span,
                        format!("`{}` has two values", fields[at].0),
                    );
                }
            }
        }
        self.each(
            fields.iter().zip(values),
            |this, (&(name, ty), value)| match value {
                Some(value) => this.expression(value, ty),
                None => this.fail(MISSING, span, format!("the element `{name}` has no value")),
            },
        )
    }

    pub(super) fn field_named(
        &mut self,
        choice: ast::Expr<'a>,
        fields: &[(&'a str, TypeId)],
    ) -> Option<usize> {
        let Syntax::Name(name) = choice.kind else {
            return self.fail(
                TYPE_MISMATCH,
                choice.span,
                "expected the name of an element",
            );
        };
        fields.iter().position(|field| field.0 == name).or_else(|| {
            let problem = Diagnostic::error(
                UNKNOWN_NAME,
                choice.span,
                format!("the record has no element `{name}`"),
            );
            self.report(problem.suggest(name, fields.iter().map(|field| field.0)))
        })
    }
}
