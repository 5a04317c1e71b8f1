//! What every kind of model declares.

use devsc_ir::{Coupled, Expr, Model, ModelId, ModelKind, Parameter, Type};

use super::scope::Scope;
use super::{Lowering, Namespace};
use crate::ast::{self, CommonMember, Word};

impl Lowering<'_, '_> {
    /// Opens the model's scope with its parameters and ports. The kind is still to be set.
    pub(super) fn open_model<Own>(&mut self, source: &ast::Model<Own>) -> Option<Model> {
        self.scope = Scope::default();
        let errors = self.context.diagnostics.error_count();
        let kind = ModelKind::Coupled(Coupled::default());
        let mut model = Model::new(source.name.text.clone(), kind, source.name.span);
        for member in source.common() {
            self.interface_member(&mut model, member);
        }
        if self.context.diagnostics.error_count() > errors {
            return None;
        }
        Some(model)
    }

    fn interface_member(&mut self, model: &mut Model, member: &CommonMember) -> Option<()> {
        match member {
            CommonMember::Parameter(variable) => {
                let (ty, default) = self.variable(variable)?;
                let Word { text: name, span } = variable.name.clone();
                let id = model.parameters.push(Parameter {
                    name: name.clone(),
                    ty: ty.clone(),
                    default,
                    span,
                });
                self.scope.variables.insert(name, Expr::parameter(id, ty));
            }
            CommonMember::Port(port) => self.declare_port(model, port)?,
            CommonMember::Until(time) if model.stop_time.is_some() => {
                return self.invalid(time.span, "a model has only one `until`");
            }
            CommonMember::Until(time) => {
                model.stop_time = self.constant(time, &Type::Time)?.as_time()
            }
            CommonMember::Watch(..) => {}
        }
        Some(())
    }

    /// Adds the watches, which see everything else.
    pub(super) fn close_model<Own>(
        &mut self,
        source: &ast::Model<Own>,
        mut model: Model,
        kind: ModelKind,
    ) -> Model {
        model.kind = kind;
        for member in source.common() {
            if let CommonMember::Watch(name, value) = member
                && let Some(value) = self.expression(value, None)
            {
                model.add_watch(name.text.clone(), value);
            }
        }
        model
    }

    pub(super) fn model_named(&mut self, name: &Word) -> Option<ModelId> {
        let found = self.unit.model(&name.text);
        let is_faulty = self
            .declared
            .contains_key(&(Namespace::Models, name.text.clone()));
        if found.is_some() || is_faulty {
            return found;
        }
        self.unknown(
            "earlier model",
            name,
            self.unit.model_names().into_iter().cloned().collect(),
        )
    }
}
