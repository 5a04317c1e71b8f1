//! The library's models, made for the size and the ports of one net.

use devsc_diagnostics::Context;
use devsc_ir::{Expr, FunctionId, ModelId, Module, Type, Value};
use devsc_ir_text::Unit;

use super::plain::{Exposed, Plain};

const MODELS: &str = concat!(
    include_str!("common.devs"),
    "\n",
    include_str!("structure.devs"),
    "\n",
    include_str!("fused.devs")
);
const CHOICE: &str = include_str!("choice.devs");
const STATISTICS: &str = include_str!("statistics.devs");

pub const NONE: i64 = -1;

pub struct Library {
    pub place: ModelId,
    pub transition: ModelId,
    pub arbiter: ModelId,
    pub meter: ModelId,
    /// Its ports are those of the net, in their order.
    pub fused: ModelId,
    pub mean_tokens: FunctionId,
    pub throughput: FunctionId,
    unit: Unit,
}

impl Library {
    pub fn load(
        context: &mut Context<'_>,
        plain: &Plain<'_>,
        module: &mut Module,
    ) -> Option<Library> {
        let size = |count: usize| Expr::int(count as i64);
        let constants = [
            ("PLACES", size(plain.places.len())),
            ("TRANSITIONS", size(plain.net.transitions.len())),
            ("CHANGES", size(plain.changes.iter().map(Vec::len).sum())),
            (
                "CONDITIONS",
                size(plain.conditions.iter().map(Vec::len).sum()),
            ),
            ("WEIGHTED", Expr::bool(plain.is_weighted())),
            ("RANKED", Expr::bool(!plain.superiors.is_empty())),
            ("HAS_DELAYS", Expr::bool(plain.has_delays())),
            ("HAS_OUTPUTS", Expr::bool(!plain.outputs.is_empty())),
        ];
        let mut known = Unit::default();
        known
            .constants
            .extend(constants.map(|(name, value)| (name.into(), value)));
        let file = context.sources.add("<petri library>", text(plain));
        let unit = devsc_ir_text::parse_after(known, context, file, module)?;
        Some(Library {
            place: unit.model("Place")?,
            transition: unit.model("Transition")?,
            arbiter: unit.model("Arbiter")?,
            meter: unit.model("Meter")?,
            fused: unit.model("Net")?,
            mean_tokens: unit.function("mean_tokens")?,
            throughput: unit.function("throughput")?,
            unit,
        })
    }

    pub fn ty(&self, name: &str) -> Type {
        self.unit.types[name].clone()
    }

    pub fn variant(&self, ty: &str, name: &str) -> Expr {
        let ty = self.ty(ty);
        let position = match &ty {
            Type::Enum(ty) => ty.variants.iter().position(|variant| variant == name),
            _ => None,
        };
        Expr::constant(
            Value::Enum(position.expect("the library has this variant") as u32),
            ty,
        )
    }
}

fn text(plain: &Plain<'_>) -> String {
    let (mut ports, mut receiving, mut told) = (String::new(), String::new(), String::new());
    let (mut firings, mut counts) = (String::new(), String::new());
    for (port, (_, place)) in plain.inputs.iter().enumerate() {
        let place = place.index();
        ports += &format!("input in{port}: int;\n");
        receiving += &format!(
            "on in{port}(added) {{ change({place}, token_count(added), now as real); }}\n"
        );
    }
    for (port, (_, exposed)) in plain.outputs.iter().enumerate() {
        ports += &format!("output out{port}: int;\n");
        match exposed {
            Exposed::Transition(id) => {
                firings += &format!("{} => {{ send out{port}(1); }}\n", id.index())
            }
            Exposed::Place(id) => {
                let tokens = format!("tokens[{}]", id.index());
                ports += &format!("state told{port} = NONE;\n");
                counts += &format!("if {tokens} != told{port} {{ send out{port}({tokens}); }}\n");
                told += &format!("told{port} = {tokens};\n");
            }
        }
    }
    let members = [
        ("choice", CHOICE),
        ("statistics", STATISTICS),
        ("ports", &ports),
        ("receiving", &format!("receive {{\n{receiving}}}")),
        (
            "sending",
            &format!("match untold {{\n{firings}}}\n{counts}"),
        ),
        ("told", &told),
    ];
    let include = |text: String, (name, members): (&str, &str)| {
        text.replace(&format!("// include {name}\n"), members)
    };
    members.into_iter().fold(MODELS.to_owned(), include)
}
