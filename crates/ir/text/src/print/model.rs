//! Printing what every kind of model declares.

use devsc_ir::{Expr, Model, ModelKind, Type};

use super::Printer;
use crate::lexer::spell;

impl<'a> Printer<'a> {
    pub(super) fn model(&mut self, model: &'a Model) {
        self.model = Some(model);
        match &model.kind {
            ModelKind::Atomic(atomic) => self.atomic(model, atomic),
            ModelKind::Coupled(coupled) => self.coupled(model, coupled),
            ModelKind::Cells(space) => self.cells(model, space),
            ModelKind::Network(network) => self.network(model, network),
        }
        for watch in &model.watches {
            let value = self.expression(&watch.value);
            self.lines
                .line(format_args!("watch {} = {value};", spell(&watch.name)));
        }
        self.lines.close();
    }

    /// The heading, the parameters, the ports and the stop time.
    pub(super) fn open_model(&mut self, keyword: &str, model: &Model) {
        self.lines
            .open(format_args!("{keyword} {}", spell(&model.name)));
        for parameter in &model.parameters {
            self.declaration(
                "parameter",
                &parameter.name,
                &parameter.ty,
                parameter.default.as_ref(),
            );
        }
        for port in &model.inputs {
            self.declaration("input", &port.name, &port.ty, None);
        }
        for port in &model.outputs {
            self.declaration("output", &port.name, &port.ty, None);
        }
        if let Some(time) = model.stop_time {
            self.lines.line(format_args!("until {time};"));
        }
    }

    pub(super) fn declaration(
        &mut self,
        keyword: &str,
        name: &str,
        ty: &Type,
        value: Option<&Expr>,
    ) {
        let ty = self.globals.ty(ty);
        let value = value
            .map(|value| format!(" = {}", self.expression(value)))
            .unwrap_or_default();
        self.lines
            .line(format_args!("{keyword} {}: {ty}{value};", spell(name)));
    }
}
