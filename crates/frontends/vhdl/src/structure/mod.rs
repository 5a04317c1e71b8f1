//! Walking the design hierarchy.

mod binding;
mod generics;
mod ports;
mod top;

use devsc_diagnostics::Diagnostic;
use devsc_ir::{self as ir, Name, Span};

use crate::code::fold::Fold;
use crate::code::{Binding, ScopeId, Shape, Val};
use crate::codes::NOT_STATIC;
use crate::design::{
    BlockConfiguration, Body, Choice, Concurrent, ConcurrentKind, Interface, ItemId, Maps, Range,
};
use crate::elaborator::{Elaborator, Lowered, error};
pub use generics::Override;

#[derive(Default)]
pub struct Hierarchy {
    /// The labels from the top down, each with a dot after it.
    pub path: String,
    /// The names of the top entity and of the one at hand.
    pub top: Name,
    pub entity: Name,
    pub overrides: Vec<Override>,
    /// The path of every generic.
    pub generics: Vec<Name>,
}

type Configuration<'a> = Option<&'a BlockConfiguration<'a>>;

impl Hierarchy {
    pub fn qualified(&self, name: &str) -> Name {
        format!("{}{name}", self.path).into()
    }
}

impl<'a> Elaborator<'a, '_, '_> {
    pub fn path_name(&self, item: ItemId) -> String {
        let item = self.design[item];
        if item.name == self.hierarchy.entity
            && self
                .design
                .entities
                .iter()
                .any(|&it| self.design[it].span == item.span)
        {
            return format!(
                ":{}:{}",
                self.hierarchy.top,
                self.hierarchy.path.replace('.', ":")
            );
        }
        format!(
            ":{}:{}{}",
            self.hierarchy.top,
            self.hierarchy.path.replace('.', ":"),
            item.name
        )
    }

    fn below<T>(
        &mut self,
        label: &str,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let length = self.hierarchy.path.len();
        self.hierarchy.path.extend([label, "."]);
        let result = self.nested(span, lower);
        self.hierarchy.path.truncate(length);
        result
    }

    fn concurrent_body(&mut self, body: Body<'a>, configuration: Configuration<'a>) -> Lowered<()> {
        self.declare_all(body.declarations)?;
        for statement in body.statements {
            match self.concurrent(statement, configuration) {
                // Past a limit, every further statement would say the same.
                Err(problem) if problem.code == devsc_diagnostics::LIMIT => return Err(problem),
                Err(problem) => self.context.report(self.in_context(problem)),
                Ok(()) => {}
            }
        }
        Ok(())
    }

    fn in_context(&self, problem: Diagnostic) -> Diagnostic {
        let is_first = self
            .context
            .diagnostics
            .as_slice()
            .iter()
            .all(|it| it.labels != problem.labels);
        match self.hierarchy.path.strip_suffix('.') {
            Some(path) if is_first => problem.note(format!("in `{path}`")),
            // Other instances of the same text add nothing.
            _ => self
                .context
                .diagnostics
                .as_slice()
                .iter()
                .find(|it| it.labels == problem.labels)
                .cloned()
                .unwrap_or(problem),
        }
    }

    fn concurrent(
        &mut self,
        statement: &'a Concurrent<'a>,
        configuration: Configuration<'a>,
    ) -> Lowered<()> {
        let (label, span) = (statement.label.unwrap_or_default(), statement.span);
        let inner = configuration.and_then(|it| it.blocks.iter().find(|it| it.name == label));
        self.frame.span = span;
        let chosen = match statement.kind {
            ConcurrentKind::Process(process) => {
                return self.process(statement.label, process, span);
            }
            ConcurrentKind::Simultaneous(simultaneous) => return self.simultaneous(simultaneous),
            ConcurrentKind::Instance(bound, maps) => {
                return self.below(label, span, |this| this.instance(bound, maps, None, span));
            }
            ConcurrentKind::Component {
                component,
                maps,
                binding,
            } => {
                let configured =
                    configuration.and_then(|it| it.instances.iter().find(|it| it.label == label));
                return self.below(label, span, |this| {
                    this.component(component, maps, binding, configured, span)
                });
            }
            ConcurrentKind::Block {
                guard,
                interface,
                maps,
                body,
            } => {
                let scope = self.scopes.inside(self.scopes.current);
                return self.below(label, span, |this| {
                    this.connected(interface, maps, scope, true, |this| {
                        this.declare_all(guard.as_slice())?;
                        this.concurrent_body(body, inner)
                    })
                });
            }
            ConcurrentKind::For(index, range, body) => {
                return self.generate(label, index, range, body, configuration);
            }
            ConcurrentKind::If(arms) => {
                let mut holds =
                    |condition: Option<_>| condition.map_or(Ok(1), |it| self.known_position(it));
                arms.iter()
                    .find_map(|arm| {
                        holds(arm.0)
                            .map(|it| (it == 1).then_some(arm.1))
                            .transpose()
                    })
                    .transpose()?
            }
            ConcurrentKind::Case(selector, alternatives) => {
                let value = self.constant(selector, None)?;
                let selection = self.selection(selector, value, alternatives)?;
                selection.known().map(|taken| alternatives[taken].1)
            }
        };
        chosen.map_or(Ok(()), |body| {
            self.below(label, span, |this| {
                this.in_new_scope(|this| this.concurrent_body(body, inner))
            })
        })
    }

    fn generate(
        &mut self,
        label: &str,
        index: ItemId,
        range: Range<'a>,
        body: Body<'a>,
        configuration: Configuration<'a>,
    ) -> Lowered<()> {
        let bounds = self.range(range)?;
        let Some(count) = bounds.length().known_int() else {
            return error(
                NOT_STATIC,
                range.span,
                "this range must be known before the run",
            );
        };
        let (ty, shape) = (
            self.scalar_type(range.ty),
            Shape::scalar(self.design.base(range.ty), Some(bounds.clone())),
        );
        let candidates = configuration
            .iter()
            .flat_map(|it| it.blocks)
            .filter(|it| it.name == label);
        let candidates = self.each(candidates, |this, it| {
            Ok((this.choice_limits(it.index.unwrap_or(Choice::Others))?, it))
        })?;
        for offset in 0..count {
            let position = bounds.index_at(ir::Expr::int(offset));
            let covers = |(low, high): &(ir::Expr, ir::Expr)| {
                (low.known_int()..=high.known_int()).contains(&position.known_int())
            };
            let inner = candidates.iter().find(|it| covers(&it.0)).map(|it| it.1);
            let value = position.at_position(ty.clone());
            let name = format!(
                "{label}({})",
                value
                    .as_constant()
                    .map(|it| it.show(&ty))
                    .unwrap_or_default()
            );
            let scope = self.scopes.inside(self.scopes.current);
            self.scopes
                .bind_in(scope, index, Binding::Value(Val::new(value, shape.clone())));
            self.below(&name, range.span, |this| {
                this.in_scope(scope, |this| this.concurrent_body(body, inner))
            })?;
        }
        Ok(())
    }

    /// Binds generics and ports in `inner` to their actuals in the present scope, and goes on inside.
    fn connected(
        &mut self,
        interface: Interface<'a>,
        maps: Maps<'a>,
        inner: ScopeId,
        is_named: bool,
        body: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<()> {
        for &generic in interface.generics {
            self.bind_generic(generic, maps.generics, inner, is_named)?;
        }
        let outputs = self.each(interface.ports, |this, &port| {
            this.bind_port(port, maps.ports, inner, is_named)
        })?;
        self.in_scope(inner, body)?;
        outputs
            .into_iter()
            .flatten()
            .for_each(|output| self.close_output(output));
        Ok(())
    }
}
