//! From a net to DEVS.

mod fused;
mod library;
mod plain;
mod structure;
mod tables;
mod variables;

use devsc_diagnostics::Context;
use devsc_ir::{
    Coupled, Expr, Model, ModelId, ModelKind, Module, Name, Parameter, Time, Type, Value,
};

use crate::net::Net;
use crate::timing::Amount;
use library::Library;
use plain::Plain;
pub use variables::Variables;

/// The component that draws all random numbers. Its name keys its stream, so both forms use it.
const ARBITER: &str = "arbiter";

/// Lowers a net that has passed [`crate::check`].
pub fn lower(context: &mut Context<'_>, net: &Net, module: &mut Module) -> Option<ModelId> {
    let errors = context.diagnostics.error_count();
    let refusals = net.timing_refusals.iter().cloned();
    context.diagnostics.extend(
        refusals
            .map(|it| it.note("`devsc verify --untimed` does not need this, and takes the net")),
    );
    let plain = Plain::new(context, net).filter(|_| context.diagnostics.error_count() == errors)?;
    let library = Library::load(context, &plain, module)?;
    let lowering = Lowering {
        plain,
        library,
        module,
    };

    let (coupled, sources) = lowering.fused()?;
    let fused = lowering.face(format!("{}_fused", net.name).into(), coupled, &sources)?;
    let (coupled, sources) = lowering.structure()?;
    let mut model = lowering.face(net.name.clone(), coupled, &sources)?;
    if let ModelKind::Coupled(coupled) = &mut model.kind {
        coupled.fused = Some(module.add_model(fused));
    }
    Some(module.add_model(model))
}

struct Lowering<'a> {
    plain: Plain<'a>,
    library: Library,
    module: &'a Module,
}

impl Lowering<'_> {
    /// Gives either form the net's parameters, ports and variables.
    fn face(&self, name: Name, coupled: Coupled, sources: &variables::Sources) -> Option<Model> {
        let net = self.plain.net;
        let meter = &self.module[coupled.components[sources.meter].model];
        let mut model = Model::new(name, ModelKind::Coupled(coupled), net.span);
        model.stop_time = net.stop_time;
        let parameters = net.parameters.iter().map(|parameter| Parameter {
            name: parameter.name.clone(),
            ty: parameter.ty(),
            default: Some(Expr::constant(parameter.value.clone(), parameter.ty())),
            span: parameter.span,
        });
        model.parameters = parameters.collect();
        for (name, _) in &self.plain.inputs {
            model.add_input(name.clone(), Type::Int, net.span);
        }
        for (name, _) in &self.plain.outputs {
            model.add_output(name.clone(), Type::Int, net.span);
        }
        variables::add(&mut model, net, &self.library, meter, sources)?;
        Some(model)
    }
}

/// An amount as an `int`, a `real` or a `time`.
fn amount(net: &Net, amount: &Amount, ty: Type) -> Expr {
    match (amount, &ty) {
        (Amount::Parameter(id), _) => Expr::parameter(*id, net.parameters[*id].ty()).cast(ty),
        (Amount::Literal(value @ Value::Int(_)), Type::Int)
        | (Amount::Literal(value @ Value::Time(_)), Type::Time) => {
            Expr::constant(value.clone(), ty)
        }
        (_, Type::Time) => Expr::time(Time::from_seconds(net.number(amount)).unwrap_or_default()),
        _ => Expr::real(net.number(amount)).cast(ty),
    }
}
