//! Printing atomic models.

use devsc_ir::{Atomic, Model};

use super::Printer;

impl Printer<'_> {
    pub(super) fn atomic(&mut self, model: &Model, atomic: &Atomic) {
        self.open_model("atomic", model);
        let names = atomic
            .procedures
            .iter()
            .map(|procedure| self.globals.procedure(&procedure.function.name));
        self.procedures = names.collect();
        for state in &atomic.states {
            self.declaration("state", &state.name, &state.ty, state.initial.as_ref());
        }
        if let Some(elapsed) = &atomic.initial_elapsed {
            let elapsed = self.expression(elapsed);
            self.lines.line(format_args!("initial elapsed {elapsed};"));
        }
        let advance = self.expression(&atomic.time_advance);
        self.lines.line(format_args!("advance {advance};"));

        let bodies = [
            ("initial", &atomic.initial),
            ("output", &atomic.output),
            ("internal", &atomic.internal),
            ("external", &atomic.external),
        ];
        for (heading, body) in bodies
            .into_iter()
            .filter(|(_, body)| !body.statements.is_empty())
        {
            self.body(heading, body);
        }
        if let Some(body) = &atomic.confluent {
            self.body("confluent", body);
        }
        for (procedure, name) in atomic.procedures.iter().zip(self.procedures.clone()) {
            if procedure.is_process {
                self.body(&format!("process {name}"), &procedure.function.body);
            } else {
                self.function("procedure", &name, &procedure.function);
            }
        }
    }
}
