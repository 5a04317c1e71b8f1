//! Generics, and `--set`.

use std::rc::Rc;

use devsc_diagnostics::Diagnostic;
use devsc_ir::{self as ir, Value};

use crate::code::{Binding, ScopeId, Shape, Val, fold};
use crate::codes::{CONSTRAINT, MISSING};
use crate::design::{Association, ExprKind, ItemId};
use crate::elaborator::{Elaborator, Lowered, error};

/// A value from the command line for the generic at a path, such as `width` or `dut.width`.
pub struct Override {
    pub path: String,
    pub text: String,
    pub is_used: bool,
}

impl<'a> Elaborator<'a, '_, '_> {
    pub(super) fn bind_generic(
        &mut self,
        item: ItemId,
        map: &'a [Association<'a>],
        inner: ScopeId,
        is_named: bool,
    ) -> Lowered<()> {
        let (declared, Some(object)) = (self.design[item], self.design.object(item)) else {
            return Ok(());
        };
        let (path, shape) = (
            self.hierarchy.qualified(declared.name),
            self.in_scope(inner, |this| this.shape(object.ty))?,
        );
        let parts: Vec<&Association<'a>> = map
            .iter()
            .filter(|it| it.object == item && it.actual.is_some())
            .collect();
        self.hierarchy
            .generics
            .extend(is_named.then(|| path.clone()));
        let overriding = self
            .hierarchy
            .overrides
            .iter_mut()
            .filter(|it| is_named && it.path.eq_ignore_ascii_case(&path));
        let text = overriding
            .map(|it| {
                it.is_used = true;
                it.text.clone()
            })
            .last();
        let value = match (text, &parts[..], object.value) {
            (Some(text), ..) => self
                .evaluate(declared.span, false, |this| {
                    this.value_of_text(&text, &shape)
                })
                .map_err(|cause| {
                    Diagnostic::error(
                        CONSTRAINT,
                        declared.span,
                        format!("`{path}` cannot be set to `{text}`"),
                    )
                    .note(cause.message)
                })?,
            (
                _,
                [
                    Association {
                        formal,
                        actual: Some(actual),
                        ..
                    },
                ],
                _,
            ) if matches!(formal.kind, ExprKind::Object(_)) => {
                self.constant(actual, Some(&shape))?
            }
            (_, [], Some(default)) => {
                self.in_scope(inner, |this| this.constant(default, Some(&shape)))?
            }
            (_, [], None) => {
                let problem = Diagnostic::error(
                    MISSING,
                    declared.span,
                    format!("the generic `{path}` has no value"),
                );
                return Err(problem.help(format!("give it one with `--set {path}=VALUE`")));
            }
            _ => self.evaluate(declared.span, false, |this| {
                this.gathered(item, &shape, &parts)
            })?,
        };
        self.scopes.bind_in(inner, item, Binding::Value(value));
        Ok(())
    }

    /// A generic that is associated part by part.
    fn gathered(
        &mut self,
        item: ItemId,
        shape: &Rc<Shape>,
        parts: &[&Association<'a>],
    ) -> Lowered<Val> {
        let (shape, scope) = (
            self.bounds_of_parts(shape, parts)?,
            self.scopes.inside(self.scopes.current),
        );
        let ty = self.ir_type(&shape);
        let whole = Val::new(self.local("generic", ty), shape);
        self.scopes
            .bind_in(scope, item, Binding::Value(whole.clone()));
        for (formal, actual) in parts.iter().filter_map(|it| Some((it.formal, it.actual?))) {
            let place = self.in_scope(scope, |this| this.value(formal))?;
            let value = self.value_as(actual, &place.shape)?;
            self.store(&place, value.expr);
        }
        Ok(whole)
    }

    /// An unconstrained formal that is associated part by part spans the indices that are named.
    pub(super) fn bounds_of_parts(
        &mut self,
        shape: &Rc<Shape>,
        parts: &[&Association<'a>],
    ) -> Lowered<Rc<Shape>> {
        if shape.is_constrained() {
            return Ok(Rc::clone(shape));
        }
        let mut indices = Vec::new();
        for part in parts {
            match part.formal.kind {
                ExprKind::Index(_, index) => indices.push(self.known_position(index)?),
                ExprKind::Slice(_, range) => indices.extend(
                    self.range(range)?
                        .known()
                        .into_iter()
                        .flat_map(|(low, high)| [low, high]),
                ),
                _ => {
                    return error(
                        MISSING,
                        part.formal.span,
                        "nothing gives this formal its bounds",
                    );
                }
            }
        }
        let [low, high] = [indices.iter().min(), indices.iter().max()]
            .map(|it| ir::Expr::int(it.copied().unwrap_or_default()));
        Ok(shape.bounded(crate::code::Bounds {
            left: low,
            right: high,
            ascends: ir::Expr::bool(true),
        }))
    }

    /// A scalar is written as its image; an array as its characters, or its elements with commas.
    fn value_of_text(&mut self, text: &str, shape: &Rc<Shape>) -> Lowered<Val> {
        if !shape.is_array() {
            let quoted = format!("'{text}'");
            let is_character = self.design.literals(shape.ty).contains(&&*quoted);
            return self.parsed(
                ir::Expr::text(if is_character { &quoted } else { text }),
                shape,
            );
        }
        let (element, text) = (shape.element(), text.trim_matches(['"', '(', ')']));
        let words: Vec<String> = match self.design.is_string_like(shape.ty) {
            true => text.chars().map(String::from).collect(),
            false => text.split(',').map(String::from).collect(),
        };
        let elements = self.each(&words, |this, word| {
            Ok(this.value_of_text(word, &element)?.expr)
        })?;
        let bounds = self.natural_bounds(
            shape.ty,
            ir::Expr::constant(Value::Int(elements.len() as i64), ir::Type::Int),
        )?;
        let own = shape.bounded(bounds);
        let value = Val::new(fold::composite(elements, self.ir_type(&own)), own);
        self.conform(value, shape)
    }
}
