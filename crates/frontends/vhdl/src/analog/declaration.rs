//! Declaring terminals and quantities. A terminal's value is the number of its node.

use std::rc::Rc;

use devsc_diagnostics::Diagnostic;
use devsc_ir::{self as ir, Node, NodeId, Span, Type};

use super::{Balance, Kind, Pin, QuantityId};
use crate::code::fold::Fold;
use crate::code::{Binding, Form, ScopeId, Setting, Shape, Val};
use crate::codes::{CONSTRAINT, EQUATION_COUNT, MISSING, NOT_STATIC};
use crate::design::{
    Architecture, Association, Class, Expr, ExprKind, Interface, ItemId, Mode, Object, Role,
    TypeKind,
};
use crate::digital::parts::{from_leaves, leaves, scalars};
use crate::elaborator::{Elaborator, Lowered, error};

impl<'a> Elaborator<'a, '_, '_> {
    /// The name of each scalar of an object, such as `v(2)` or `r.x`.
    fn leaf_names(&mut self, name: &str, shape: &Rc<Shape>) -> Vec<String> {
        match (&shape.form, self.design[shape.ty].kind) {
            (Form::Array(Some(bounds), element), _) => {
                let indices = (0..bounds.length().known_int().unwrap_or(0))
                    .filter_map(|at| bounds.index_at(ir::Expr::int(at)).known_int());
                indices
                    .flat_map(|index| self.leaf_names(&format!("{name}({index})"), element))
                    .collect()
            }
            (Form::Record(shapes), TypeKind::Record(fields)) => fields
                .iter()
                .zip(shapes)
                .flat_map(|(field, shape)| self.leaf_names(&format!("{name}.{}", field.0), shape))
                .collect(),
            _ => vec![name.to_owned()],
        }
    }

    pub(super) fn composed(&mut self, shape: &Rc<Shape>, parts: Vec<ir::Expr>) -> Val {
        let mut parts = parts.into_iter();
        let expr = from_leaves(&self.ir_type(shape), &mut || {
            parts.next().unwrap_or_else(|| ir::Expr::real(0.0))
        });
        Val::new(expr, Rc::clone(shape))
    }

    pub fn declare_terminal(
        &mut self,
        name: &str,
        shape: &Rc<Shape>,
        is_reference: bool,
    ) -> Lowered<Val> {
        let node = |this: &mut Self, name: String| {
            Ok(this.analog.nodes.push(Node {
                name: Some(this.hierarchy.qualified(&name)),
                is_reference,
            }))
        };
        let names = self.leaf_names(name, shape);
        let nodes = self.each(names, node)?;
        Ok(self.composed(
            shape,
            nodes
                .into_iter()
                .map(|node| ir::Expr::int(node.raw().into()))
                .collect(),
        ))
    }

    pub(super) fn nodes_of(&mut self, terminal: Expr<'a>) -> Lowered<(Vec<NodeId>, Rc<Shape>)> {
        let value = self.constant(terminal, None)?;
        let node = |leaf: &ir::Expr| NodeId::new(leaf.known_int().unwrap_or(0) as usize);
        Ok((leaves(&value.expr).iter().map(node).collect(), value.shape))
    }

    /// The reference terminal of each scalar of a nature.
    fn references(&mut self, shape: &Rc<Shape>) -> Lowered<Vec<NodeId>> {
        Ok(match (&shape.form, self.design[shape.ty].kind) {
            (Form::Array(Some(bounds), element), _) => self
                .references(element)?
                .repeat(bounds.length().known_int().unwrap_or(0) as usize),
            (Form::Record(fields), _) => self.each(fields, Self::references)?.concat(),
            (_, TypeKind::Nature(reference)) => match self.binding(reference)? {
                Binding::Value(node) => {
                    vec![NodeId::new(node.expr.known_int().unwrap_or(0) as usize)]
                }
                _ => Vec::new(),
            },
            _ => Vec::new(),
        })
    }

    /// The pin of the present block on a node.
    pub(super) fn pin(&mut self, node: NodeId, span: Span) -> &mut Pin {
        let part = self.part_here();
        if !self.analog.parts[part].pins.contains_key(&node) {
            let number = self.analog.parts[part].pins.len() + 1;
            let [potential, flow] = ["potential", "flow"].map(|role| {
                self.new_quantity(
                    &format!("pin{number}.{role}"),
                    Type::Real,
                    Kind::Continuous,
                    span,
                )
            });
            self.analog.parts[part].pins.insert(
                node,
                Pin {
                    potential,
                    flow,
                    branches: Vec::new(),
                },
            );
        }
        &mut self.analog.parts[part].pins[&node]
    }

    pub(super) fn potential(&mut self, node: NodeId, span: Span) -> ir::Expr {
        let potential = self.pin(node, span).potential;
        self.read_quantity(potential)
    }

    pub fn declare_quantity(
        &mut self,
        item: ItemId,
        object: Object<'a>,
        mut shape: Rc<Shape>,
    ) -> Lowered<Val> {
        let (name, span) = (self.design[item].name, self.design[item].span);
        let mut ends = Vec::new();
        if let Role::Branch { plus, minus, .. } = object.role {
            let (plus, nature) = self.nodes_of(plus)?;
            let (minus, other) = minus
                .map_or_else(|| Ok(None), |it| self.nodes_of(it).map(Some))?
                .unzip();
            let minus = minus.map_or_else(|| self.references(&nature), Ok)?;
            if plus.len() != minus.len() && plus.len().min(minus.len()) != 1 {
                return error(
                    CONSTRAINT,
                    span,
                    format!(
                        "one terminal has {} elements, and the other {}",
                        plus.len(),
                        minus.len()
                    ),
                );
            }
            shape = shape.completed(if nature.is_array() {
                &nature
            } else {
                other.as_ref().unwrap_or(&nature)
            });
            ends = (0..plus.len().max(minus.len()))
                .map(|at| [plus[at % plus.len()], minus[at % minus.len()]])
                .collect();
        }
        let names = self.leaf_names(name, &shape);
        if let Role::Source = object.role {
            return Ok(self.composed(&shape, Vec::new()));
        }
        let starts = object
            .value
            .map(|_| self.first_value(object, &shape, span))
            .transpose()?
            .map(|it| leaves(&it.expr));
        let ids: Vec<QuantityId> = names
            .iter()
            .map(|name| self.new_quantity(name, Type::Real, Kind::Continuous, span))
            .collect();
        for (position, &id) in ids.iter().enumerate() {
            self.analog.quantities[id].start =
                starts.as_ref().map(|starts| starts[position].clone());
            self.analog
                .named
                .push((self.hierarchy.qualified(&names[position]), id));
        }
        for (&id, [plus, minus]) in ids.iter().zip(ends) {
            let quantity = self.read_quantity(id);
            if let Role::Branch {
                is_through: true, ..
            } = object.role
            {
                self.pin(plus, span).branches.push(quantity.clone());
                self.pin(minus, span).branches.push(-quantity);
            } else {
                let difference = self.potential(plus, span) - self.potential(minus, span);
                self.add_equation(quantity, difference, span);
            }
        }
        if matches!(
            object.role,
            Role::Declared
                | Role::Branch {
                    is_through: true,
                    ..
                }
        ) {
            self.analog.balance.unknowns += ids.len() as i64;
        }
        Ok(self.composed(
            &shape,
            ids.into_iter().map(|id| self.read_quantity(id)).collect(),
        ))
    }

    /// A terminal port or a quantity port. It is its actual, where it has one.
    pub fn analog_port(
        &mut self,
        item: ItemId,
        object: Object<'a>,
        shape: Rc<Shape>,
        parts: &[&Association<'a>],
        inner: ScopeId,
        is_named: bool,
    ) -> Lowered<Val> {
        let (name, span) = (self.design[item].name, self.design[item].span);
        let value = match parts {
            [] if !shape.is_constrained() => {
                return error(
                    MISSING,
                    span,
                    "this port has no bounds, and nothing is connected that gives it any",
                );
            }
            [] if object.class == Class::Terminal => {
                return self.declare_terminal(name, &shape, false);
            }
            [] if object.mode() == Some(Mode::In) && !self.hierarchy.path.is_empty() => {
                return self.in_scope(inner, |this| this.first_value(object, &shape, span));
            }
            [] => return self.in_scope(inner, |this| this.declare_quantity(item, object, shape)),
            [
                Association {
                    formal,
                    actual: Some(actual),
                    ..
                },
            ] if matches!(formal.kind, ExprKind::Object(_)) => {
                self.analog_actual(actual, &shape)?
            }
            _ => self.gathered_port(item, &shape, parts)?,
        };
        if object.class == Class::Quantity {
            let names = self.leaf_names(name, &value.shape);
            for (name, leaf) in names
                .iter()
                .zip(leaves(&value.expr))
                .filter(|it| is_named && it.1.root().is_some())
            {
                let id = self.as_quantity(leaf, span);
                self.analog.named.push((self.hierarchy.qualified(name), id));
            }
        }
        Ok(value)
    }

    fn analog_actual(&mut self, actual: Expr<'a>, shape: &Rc<Shape>) -> Lowered<Val> {
        let value = self.pure(Setting::Equation, actual.span, |this| {
            this.hinted(actual, Some(shape))
        })?;
        let shape = shape.completed(&value.shape);
        let ty = self.ir_type(&shape);
        if ty != value.expr.ty {
            return error(
                CONSTRAINT,
                actual.span,
                format!(
                    "this has {} elements, but the port has {}",
                    scalars(&value.expr.ty),
                    scalars(&ty)
                ),
            );
        }
        Ok(Val::new(value.expr, shape))
    }

    /// A port that is associated part by part. Its formals are read on a value of the scalars' offsets.
    fn gathered_port(
        &mut self,
        item: ItemId,
        shape: &Rc<Shape>,
        parts: &[&Association<'a>],
    ) -> Lowered<Val> {
        let (ty, span) = (self.ir_type(shape), self.design[item].span);
        let is_terminal = self.design.is_nature(shape.ty);
        let offsets = (0..scalars(&ty) as i64).map(|at| {
            if is_terminal {
                ir::Expr::int(at)
            } else {
                ir::Expr::real(at as f64)
            }
        });
        let (offsets, scope) = (
            self.composed(shape, offsets.collect()),
            self.scopes.inside(self.scopes.current),
        );
        self.scopes.bind_in(scope, item, Binding::Value(offsets));
        let mut found = vec![None; scalars(&ty) as usize];
        for (formal, actual) in parts.iter().filter_map(|it| Some((it.formal, it.actual?))) {
            let part = self.in_scope(scope, |this| this.constant(formal, None))?;
            for (offset, leaf) in leaves(&part.expr)
                .iter()
                .zip(leaves(&self.analog_actual(actual, &part.shape)?.expr))
            {
                found[offset
                    .as_constant()
                    .and_then(ir::Value::as_real)
                    .unwrap_or_default() as usize] = Some(leaf);
            }
        }
        match found.into_iter().collect() {
            Some(all) => Ok(self.composed(shape, all)),
            None => error(
                NOT_STATIC,
                span,
                "some elements of this port are not associated",
            ),
        }
    }

    /// Elaborates an architecture, and holds it to the solvability rule.
    pub fn balanced(
        &mut self,
        interface: Interface<'a>,
        architecture: &Architecture<'a>,
        lower: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<()> {
        let (mut outputs, mut given) = (0, 0);
        for &port in interface.ports {
            if self
                .design
                .object(port)
                .is_some_and(|it| it.class == Class::Quantity && it.mode() == Some(Mode::Out))
                && let Binding::Value(value) = self.binding(port)?
            {
                let part = self.part_here();
                let is_outer = |leaf: &&ir::Expr| matches!(self.owner_of(leaf), Some(&crate::code::Owner::Quantity(id)) if self.analog.quantities[id].part != part);
                outputs += scalars(&value.expr.ty) as i64;
                given += leaves(&value.expr).iter().filter(is_outer).count() as i64;
            }
        }
        let errors = self.context.diagnostics.error_count();
        let outer = std::mem::replace(
            &mut self.analog.balance,
            Balance {
                unknowns: outputs,
                equations: 0,
            },
        );
        let result = lower(self);
        let Balance {
            unknowns,
            equations,
        } = std::mem::replace(
            &mut self.analog.balance,
            Balance {
                unknowns: outer.unknowns - given,
                ..outer
            },
        );
        if result.is_ok()
            && unknowns != equations
            && errors == self.context.diagnostics.error_count()
        {
            let count =
                |count, what| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
            let message = format!(
                "`{}` has {} for {}",
                self.design[architecture.entity].name,
                count(equations, "equation"),
                count(unknowns, "unknown")
            );
            let problem = Diagnostic::error(EQUATION_COUNT, architecture.span, message);
            return Err(problem.note("each through quantity, free quantity and `out` quantity port needs one; across quantities need none"));
        }
        result
    }
}
