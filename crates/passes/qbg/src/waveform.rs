//! Telling the sources that the paper has classes for.
//!
//! A pulse is made of events, so its equations do not show its shape. A source counts as a step, a
//! sine or a pulse if it is one of ours, or has the name and the parameters of the standard one.

use devsc_bond_graph::short_name;
use devsc_ir::{Action, Class, EquationOperator, Expr, ExprKind, Type, Value};

use crate::library::SOURCE_CLASS;

pub(crate) struct Waveform {
    pub signal: &'static str,
    /// `amplitude` and `offset` are the effort, or the flow into the part.
    pub keys: Vec<(&'static str, f64)>,
}

/// Each signal, and its keys besides `offset`, `amplitude` and `startTime`.
const SIGNALS: [(&str, &[&str]); 3] = [
    ("Step", &[]),
    ("Sine", &["frequency", "phase"]),
    ("Pulse", &["period", "width"]),
];

/// The other names that a key has among the standard sources, and its value where a frontend has
/// folded the default into the class.
fn standard(key: &str) -> (&'static [&'static str], f64) {
    match key {
        "amplitude" => (&["V", "I"], 1.0),
        "frequency" => (&["f", "freqHz"], 1.0),
        "period" => (&[], 1.0),
        "width" => (&[], 50.0),
        _ => (&[], 0.0),
    }
}

/// A source whose events read the clock may stop after some periods, which the paper's cannot.
fn is_endless(class: &Class) -> bool {
    let is_time =
        |inner: &Expr| matches!(inner.kind, ExprKind::Equation(EquationOperator::Time, _));
    let branches = class.whens.iter().flat_map(|when| &when.branches);
    let mut actions = branches.flat_map(|branch| &branch.actions);
    !actions.any(|action| matches!(action, Action::Assign(_, value) if value.contains(&is_time)))
}

pub(crate) fn waveform(class: &Class, values: &[Value]) -> Option<Waveform> {
    let parameter = |name: &str| {
        let id = class.parameter_named(name)?;
        Some((&values[id.index()], &class.parameters[id].ty))
    };
    let number = |name: &str| parameter(name)?.0.as_real();
    let (shape, sign) = if class.name == SOURCE_CLASS {
        let is_exact = number("quantum")? == 0.0 && parameter("intervals")?.0.parts()?.is_empty();
        let (signal, ty @ Type::Enum(_)) = parameter("signal").filter(|_| is_exact)? else {
            return None;
        };
        let sign = if number("gives_effort")? == 1.0 {
            1.0
        } else {
            -number("direction")?
        };
        (signal.show(ty), sign)
    } else {
        // A number after the name only tells two variants of one class apart.
        let name = short_name(class).split('_').next()?;
        let shape = name
            .strip_suffix("Voltage")
            .or(name.strip_suffix("Current"))?;
        (is_endless(class).then(|| shape.to_owned())?, 1.0)
    };
    let (signal, own) = SIGNALS
        .into_iter()
        .find(|(signal, _)| signal.eq_ignore_ascii_case(&shape))?;
    let keys = ["offset", "amplitude", "startTime"]
        .iter()
        .chain(own)
        .map(|&key| {
            let (synonyms, default) = standard(key);
            let value = [key]
                .iter()
                .chain(synonyms)
                .find_map(|name| number(name))
                .unwrap_or(default);
            (
                key,
                if matches!(key, "offset" | "amplitude") {
                    sign * value
                } else {
                    value
                },
            )
        });
    let keys = keys.collect();
    Some(Waveform { signal, keys })
}
