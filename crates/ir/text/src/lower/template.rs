//! Templates: models that are elaborated anew for each list of types and constants.

use std::sync::Arc;

use devsc_diagnostics::{Diagnostic, NESTING};
use devsc_ir::{ModelId, Name, Type, Value};

use super::Lowering;
use super::bindings::Bindings;
use crate::ast::{self, ExprKind as Syntax, Item, TemplateParameter, Word};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TemplateArgument {
    Type(Type),
    Value(Value, Type),
}

impl TemplateArgument {
    fn show(&self) -> String {
        match self {
            TemplateArgument::Type(ty) => ty.to_string(),
            TemplateArgument::Value(value, ty) => value.show(ty),
        }
    }
}

impl Lowering<'_, '_> {
    /// The model that `name` or `name[arguments]` stands for.
    pub(super) fn model_for(&mut self, name: &Word, arguments: &[ast::Expr]) -> Option<ModelId> {
        let Some(template) = self.unit.templates.get(&name.text).map(Arc::clone) else {
            let model = self.model_named(name)?;
            return match arguments.first() {
                None => Some(model),
                Some(first) => self.invalid(
                    first.span,
                    format!(
                        "`{}` is not a template; set its parameters in round brackets",
                        name.text
                    ),
                ),
            };
        };
        let parameters = template.template()?;
        if parameters.len() != arguments.len() {
            let names: Vec<&str> = parameters
                .iter()
                .map(|parameter| parameter.name.text.as_str())
                .collect();
            return self.invalid(
                name.span,
                format!(
                    "this is a template: write `{}[{}]`",
                    name.text,
                    names.join(", ")
                ),
            );
        }
        let given = parameters
            .iter()
            .zip(arguments)
            .map(|(parameter, argument)| self.template_argument(parameter, argument));
        let key = (name.text.clone(), given.collect::<Option<Vec<_>>>()?);
        if let Some(&known) = self.unit.instances.get(&key) {
            return known;
        }
        self.context.within(NESTING, self.depth + 1, name.span)?;
        let errors = self.context.diagnostics.error_count();
        let instance = self.instantiate(&template, &key.0, &key.1);
        if self.depth == 0
            && self.context.diagnostics.error_count() > errors
            && !arguments.is_empty()
        {
            let message = format!("`{}` cannot be built with these arguments", name.text);
            self.context
                .report(Diagnostic::error(crate::INVALID, name.span, message));
        }
        self.unit.instances.insert(key, instance);
        instance
    }

    fn template_argument(
        &mut self,
        parameter: &TemplateParameter,
        argument: &ast::Expr,
    ) -> Option<TemplateArgument> {
        match &parameter.ty {
            Some(ty) => {
                let ty = self.ty(ty)?;
                Some(TemplateArgument::Value(self.constant(argument, &ty)?, ty))
            }
            None => self.type_argument(argument).map(TemplateArgument::Type),
        }
    }

    /// The parser cannot know that an argument is a type, so it has read an expression.
    fn type_argument(&mut self, argument: &ast::Expr) -> Option<Type> {
        match &argument.kind {
            Syntax::Name(name) => self.named_type(name),
            Syntax::Sequence(parts) if let [element] = &parts[..] => {
                Some(Type::list(self.type_argument(element)?))
            }
            Syntax::Copies(parts) => {
                let ty = Type::array(self.type_argument(&parts[0])?, self.count(&parts[1])?);
                self.bounded(ty, argument.span)
            }
            _ => self.invalid(argument.span, "a type is expected here"),
        }
    }

    fn instantiate(
        &mut self,
        template: &Item,
        name: &Name,
        arguments: &[TemplateArgument],
    ) -> Option<ModelId> {
        let mut bindings = Bindings::default();
        for (parameter, argument) in template.template()?.iter().zip(arguments.iter().cloned()) {
            let name = parameter.name.text.clone();
            match argument {
                TemplateArgument::Type(ty) => bindings.types.push((name, ty)),
                TemplateArgument::Value(value, ty) => bindings.values.push((name, value, ty)),
            }
        }
        let outer = (
            std::mem::replace(&mut self.bindings, bindings),
            std::mem::take(&mut self.scope),
        );
        self.depth += 1;
        let model = self.model(template);
        self.depth -= 1;
        (self.bindings, self.scope) = outer;

        let mut model = model?;
        let parts =
            std::iter::once(name.to_string()).chain(arguments.iter().map(TemplateArgument::show));
        model.name = parts
            .collect::<Vec<_>>()
            .join("_")
            .replace(|it: char| !it.is_alphanumeric(), "_")
            .into();
        Some(self.module.add_model(model))
    }
}
