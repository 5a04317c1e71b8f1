//! The struct of one atomic model.

use devsc_ir::{Atomic, Body, Model, ModelId, Name, Type};
use devsc_ma::Unsaid;
use devsc_rules::written::{PortNames, parameter_names};

use crate::code::Code;
use crate::names::quote;
use crate::shared::Shared;
use crate::statement::{Members, Routine};

/// `name` is what the `.ma` calls the class.
pub fn write(shared: &Shared, id: ModelId, name: &str, unsaid: &[&Unsaid]) -> String {
    let model = &shared.module[id];
    let Some(atomic) = model.as_atomic().map(Atomic::expand_processes) else {
        return String::new();
    };
    let members = Members::of(shared, model, &atomic);
    let class = Class {
        shared,
        model,
        atomic: &atomic,
        members: &members,
    };
    let mut code = Code::default();
    code.open(format!(
        "struct {} : devsc::Behaviour",
        shared.class_name(id)
    ));
    code.line(format!(
        "static const char *class_name() {{ return {}; }}",
        quote(name)
    ));
    let ports = PortNames::of(model);
    declare_ports(&mut code, "input", &members.inputs.raw, &ports.inputs.raw);
    declare_ports(
        &mut code,
        "output",
        &members.outputs.raw,
        &ports.outputs.raw,
    );
    class.variables(&mut code);
    class.configure(&mut code, unsaid);
    class.behaviour(&mut code);
    code.close(";");
    code.text
}

fn declare_ports(code: &mut Code, side: &str, identifiers: &[Name], words: &[Name]) {
    code.gap();
    if !identifiers.is_empty() {
        code.line(format!("enum {{ {} }};", identifiers.join(", ")));
    }
    let words: Vec<String> = words.iter().map(|word| quote(word)).collect();
    code.line(format!(
        "static std::vector<const char *> {side}_names() {{ return {{{}}}; }}",
        words.join(", ")
    ));
}

struct Class<'a> {
    shared: &'a Shared<'a>,
    model: &'a Model,
    atomic: &'a Atomic,
    members: &'a Members,
}

impl Class<'_> {
    fn routine<'b>(&'b self, body: &'b Body) -> Routine<'b> {
        Routine::new(self.shared, self.members, body)
    }

    fn variables(&self, code: &mut Code) {
        let parameters = self.model.parameters.iter().map(|parameter| &parameter.ty);
        let states = self.atomic.states.iter().map(|state| &state.ty);
        let groups: [(&str, Vec<(&Type, &Name)>); 2] = [
            (
                "// Parameters",
                parameters.zip(&self.members.parameters).collect(),
            ),
            ("// State", states.zip(&self.members.states).collect()),
        ];
        for (title, variables) in groups
            .into_iter()
            .filter(|(_, variables)| !variables.is_empty())
        {
            code.gap();
            code.line(title);
            for (ty, name) in variables {
                code.line(format!("{} {name}{{}};", self.shared.type_name(ty)));
            }
        }
    }

    fn configure(&self, code: &mut Code, unsaid: &[&Unsaid]) {
        let empty = Body::default();
        let routine = self.routine(&empty);
        code.gap();
        code.open("void configure(const devsc::Section &section)");
        for (id, key) in parameter_names(self.model).iter_enumerated() {
            let (parameter, name) = (&self.model.parameters[id], &self.members.parameters[id]);
            if let Some(default) = &parameter.default {
                code.line(format!("{name} = {};", routine.expression(default)));
            }
            for given in unsaid.iter().filter(|given| given.parameter == id) {
                let section = quote(&given.section.to_ascii_lowercase());
                let value = routine.constant(&given.value, &parameter.ty);
                code.line(format!("if (section.name == {section}) {name} = {value};"));
            }
            if parameter.ty.element().unwrap_or(&parameter.ty).is_scalar() {
                code.line(format!("section.read({}, {name});", quote(key)));
            }
        }
        for (state, name) in self.atomic.states.iter().zip(&self.members.states) {
            if let Some(initial) = &state.initial {
                code.line(format!("{name} = {};", routine.expression(initial)));
            }
        }
        code.close("");
    }

    fn behaviour(&self, code: &mut Code) {
        let (atomic, empty) = (self.atomic, Body::default());
        code.gap();
        let times = [
            ("initial_elapsed", atomic.initial_elapsed.as_ref()),
            ("time_advance", Some(&atomic.time_advance)),
        ];
        for (name, time) in times {
            if let Some(time) = time {
                code.line(format!(
                    "Time {name}() {{ return {}; }}",
                    self.routine(&empty).expression(time)
                ));
            }
        }
        let bodies = [
            ("initial", &atomic.initial),
            ("output", &atomic.output),
            ("internal", &atomic.internal),
            ("external", &atomic.external),
        ];
        for (name, body) in bodies
            .into_iter()
            .filter(|(_, body)| !body.statements.is_empty())
        {
            self.routine(body).transition(code, name);
        }
        match &atomic.confluent {
            Some(body) => self.routine(body).transition(code, "confluent"),
            None => {
                code.gap();
                code.line("void confluent() { internal(); elapsed = Time(); external(); }");
            }
        }
        for (procedure, name) in atomic.procedures.iter().zip(&self.members.procedures) {
            let mut routine = self.routine(&procedure.function.body);
            let head = routine.signature(name, &procedure.function, true);
            routine.function(code, &head, &procedure.function);
        }
    }
}
