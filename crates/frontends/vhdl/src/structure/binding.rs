//! Instances, and the binding of components to entities.

use devsc_diagnostics::Diagnostic;
use devsc_ir::Span;

use super::Configuration;
use crate::code::ScopeId;
use crate::codes::{MISSING, TYPE_MISMATCH, UNBOUND};
use crate::design::{
    Architecture, Association, Binding, Bound, ExprKind, Expression, InstanceConfiguration, ItemId,
    ItemKind, Maps, Mode,
};
use crate::elaborator::{Elaborator, Lowered, error};

impl<'a> Elaborator<'a, '_, '_> {
    /// The architecture that is meant, and how it is configured.
    pub(super) fn architecture(
        &self,
        bound: Bound<'a>,
        inner: Configuration<'a>,
        span: Span,
    ) -> Lowered<Option<(&'a Architecture<'a>, Configuration<'a>)>> {
        let (entity, name) = match (bound, inner) {
            (Bound::Open, _) => return Ok(None),
            (_, Some(inner)) => return Ok(Some((inner.architecture, Some(inner)))),
            (Bound::Entity(entity, name), _) => (entity, name),
            (Bound::Configuration(item), _) => {
                let ItemKind::Configuration(configuration) = self.design[item].kind else {
                    return Ok(None);
                };
                return Ok(Some((configuration.architecture, Some(configuration))));
            }
        };
        match self
            .design
            .architectures
            .iter()
            .rfind(|it| it.entity == entity && name.is_none_or(|name| it.name == name))
        {
            Some(architecture) => Ok(Some((architecture, None))),
            None => {
                let wanted = name.map_or_else(String::new, |name| format!(" `{name}`"));
                error(
                    MISSING,
                    span,
                    format!(
                        "the entity `{}` has no architecture{wanted}",
                        self.design[entity].name
                    ),
                )
            }
        }
    }

    pub(super) fn instance(
        &mut self,
        bound: Bound<'a>,
        maps: Maps<'a>,
        inner: Configuration<'a>,
        span: Span,
    ) -> Lowered<()> {
        let Some((architecture, configuration)) = self.architecture(bound, inner, span)? else {
            return Ok(());
        };
        let Some(entity) = self.design.entity(architecture.entity) else {
            return Ok(());
        };
        let scope = self.scopes.inside(ScopeId::default());
        self.connected(entity.interface, maps, scope, true, |this| {
            this.design_entity(architecture, configuration)
        })
    }

    /// Elaborates an entity and its architecture, whose generics and ports are bound.
    pub(super) fn design_entity(
        &mut self,
        architecture: &'a Architecture<'a>,
        configuration: Configuration<'a>,
    ) -> Lowered<()> {
        let Some(entity) = self.design.entity(architecture.entity) else {
            return Ok(());
        };
        let outer = std::mem::replace(
            &mut self.hierarchy.entity,
            self.design[architecture.entity].name.into(),
        );
        let result = self.balanced(entity.interface, architecture, |this| {
            this.concurrent_body(entity.body, None)?;
            this.concurrent_body(architecture.body, configuration)
        });
        self.hierarchy.entity = outer;
        result
    }

    pub(super) fn component(
        &mut self,
        component: ItemId,
        maps: Maps<'a>,
        specified: Option<Binding<'a>>,
        configured: Option<&InstanceConfiguration<'a>>,
        span: Span,
    ) -> Lowered<()> {
        let (name, ItemKind::Component(locals)) =
            (self.design[component].name, self.design[component].kind)
        else {
            return Ok(());
        };
        let (first, second) = (
            specified.unwrap_or_default(),
            configured.map(|it| it.binding).unwrap_or_default(),
        );
        let mut namesakes = self
            .design
            .entities
            .iter()
            .copied()
            .filter(|&entity| self.design[entity].name == name);
        let is_near = |&entity: &ItemId| self.design[entity].span.file == span.file;
        let by_name = namesakes
            .clone()
            .rfind(is_near)
            .or_else(|| namesakes.next_back())
            .map(|entity| Bound::Entity(entity, None));
        let bound = second.unit.or(first.unit).or(by_name).unwrap_or_else(|| {
            let problem = Diagnostic::warning(
                UNBOUND,
                span,
                format!("there is no entity `{name}`, so this instance does nothing"),
            );
            self.context
                .report(problem.help("name its file on the command line too"));
            Bound::Open
        });
        let inner = configured.and_then(|it| it.inner);
        let scope = self.scopes.inside(self.scopes.current);
        self.connected(locals, maps, scope, false, |this| {
            let Some(entity) = this
                .architecture(bound, inner, span)?
                .and_then(|it| this.design.entity(it.0.entity))
            else {
                return Ok(());
            };
            let generics = this.binding_map(
                entity.interface.generics,
                locals.generics,
                [first.maps.generics, second.maps.generics],
                span,
            )?;
            let ports = this.binding_map(
                entity.interface.ports,
                locals.ports,
                [first.maps.ports, second.maps.ports],
                span,
            )?;
            this.instance(bound, Maps { generics, ports }, inner, span)
        })
    }

    /// The second map overrides the first. Where both are empty, each local goes to its namesake.
    fn binding_map(
        &self,
        formals: &[ItemId],
        locals: &[ItemId],
        [first, second]: [&'a [Association<'a>]; 2],
        span: Span,
    ) -> Lowered<&'a [Association<'a>]> {
        let mut map: Vec<Association<'a>> = first
            .iter()
            .filter(|it| second.iter().all(|other| other.object != it.object))
            .chain(second)
            .copied()
            .collect();
        for &local in locals
            .iter()
            .filter(|_| first.is_empty() && second.is_empty())
        {
            let declared = self.design[local];
            let problem = |message: &str| {
                Diagnostic::error(
                    TYPE_MISMATCH,
                    declared.span,
                    format!("the entity {message} `{}`", declared.name),
                )
                .also(span, "bound here")
            };
            let formal = formals
                .iter()
                .copied()
                .find(|&it| self.design[it].name == declared.name)
                .ok_or_else(|| problem("does not declare"))?;
            let [Some(inner), Some(outer)] = [formal, local].map(|it| self.design.object(it))
            else {
                continue;
            };
            let is_backwards = outer.mode() == Some(Mode::In) && inner.mode() != Some(Mode::In);
            if !self.design.same_type(inner.ty, outer.ty)
                || inner.class != outer.class
                || is_backwards
            {
                return Err(problem("has another type or mode for")
                    .also(self.design[formal].span, "declared here"));
            }
            let name = |item, ty| {
                &*self.arena.alloc(Expression {
                    kind: ExprKind::Object(item),
                    ty,
                    span: declared.span,
                })
            };
            map.push(Association {
                object: formal,
                formal: name(formal, inner.ty),
                outward: None,
                actual: Some(name(local, outer.ty)),
            });
        }
        Ok(self.arena.alloc_slice_copy(&map))
    }
}
