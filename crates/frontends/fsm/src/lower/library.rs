//! The library's models, made for the events and outputs of one machine.

use devsc_diagnostics::Context;
use devsc_ir::{Expr, ModelId, Module, Name, Type, Value};
use devsc_ir_text::Unit;

use crate::machine::{Kind, Machine};

const MODELS: &str = include_str!("library.devs");

const NAMED_EVENTS: &str = "function code(event: Event) -> int { return event as int; }";
const BIT_EVENTS: &str = "function code(event: Event) -> int {
    let bits = 0;
    for position in 0..length(event) { bits = 2 * bits + event[position] as int; }
    return bits;
}";
const NAMED_OUTPUTS: &str =
    "function spoken(answer: int) -> Output { return (answer - 1) as Output; }";
const LISTED_OUTPUTS: &str =
    "function spoken(answer: int) -> Output { return OUTPUTS[answer - 1]; }";

const BITS: [char; 3] = ['0', '1', '-'];

pub struct Library {
    pub state: ModelId,
    pub machine: ModelId,
    pub event: Type,
    pub output: Type,
}

impl Library {
    pub fn load(
        context: &mut Context<'_>,
        machine: &Machine,
        module: &mut Module,
    ) -> Option<Library> {
        let bits = |name: &str, count: usize, width: u32| {
            Type::array(
                Type::enumeration(
                    name,
                    BITS[..count]
                        .iter()
                        .map(|bit| bit.to_string().into())
                        .collect(),
                ),
                width,
            )
        };
        let (event, code) = match machine.kind {
            Kind::Logic { inputs, .. } => (bits("Bit", 2, inputs), BIT_EVENTS),
            _ => (
                enumeration("Event", machine.events.iter().cloned()),
                NAMED_EVENTS,
            ),
        };
        let (output, listed): (Type, Vec<Value>) = match machine.kind {
            Kind::Transducer => (
                enumeration("Output", machine.answers.iter().cloned()),
                Vec::new(),
            ),
            Kind::Acceptor => (Type::Bool, vec![Value::Bool(false), Value::Bool(true)]),
            Kind::Logic { outputs, .. } => (
                bits("OpenBit", 3, outputs),
                machine.answers.iter().map(bit_vector).collect(),
            ),
        };
        let spoken = if machine.kind == Kind::Transducer {
            NAMED_OUTPUTS
        } else {
            LISTED_OUTPUTS
        };

        let mut known = Unit::default();
        known.types.extend([
            ("Event".into(), event.clone()),
            ("Output".into(), output.clone()),
        ]);
        let listed = Expr::constant(Value::composite(listed), Type::list(output.clone()));
        known.constants.insert("OUTPUTS".into(), listed);
        let file = context
            .sources
            .add("<fsm library>", format!("{MODELS}\n{code}\n{spoken}\n"));
        let unit = devsc_ir_text::parse_after(known, context, file, module)?;
        Some(Library {
            state: unit.model("State")?,
            machine: unit.model("Machine")?,
            event,
            output,
        })
    }
}

/// An enumeration cannot be empty.
fn enumeration(name: &str, variants: impl Iterator<Item = Name>) -> Type {
    let mut variants: Vec<Name> = variants.collect();
    if variants.is_empty() {
        variants.push("none".into());
    }
    Type::enumeration(name, variants)
}

fn bit_vector(text: &Name) -> Value {
    let positions = text
        .chars()
        .filter_map(|bit| BITS.iter().position(|known| *known == bit));
    Value::composite(positions.map(|position| Value::Enum(position as u32)))
}
