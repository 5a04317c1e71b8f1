//! Telling the sources that the paper has classes for.
//!
//! A pulse is made of events, so its equations do not show its shape. A source counts as a step, a
//! sine or a pulse if it is one of ours, or has the name and the parameters of the standard one.

use devsc_ir::{Class, Type, Value};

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

/// The other names that a key has among the standard sources.
fn synonyms(key: &str) -> &'static [&'static str] {
    match key {
        "amplitude" => &["V", "I"],
        "frequency" => &["f", "freqHz"],
        _ => &[],
    }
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
        let name = class.name.rsplit('.').next()?;
        let shape = name
            .strip_suffix("Voltage")
            .or(name.strip_suffix("Current"))?;
        let is_endless = number("nperiod").is_none_or(|count| count < 0.0);
        (is_endless.then(|| shape.to_owned())?, 1.0)
    };
    let (signal, own) = SIGNALS
        .into_iter()
        .find(|(signal, _)| signal.eq_ignore_ascii_case(&shape))?;
    let keys = ["offset", "amplitude", "startTime"]
        .iter()
        .chain(own)
        .map(|&key| {
            let value =
                number(key).or_else(|| synonyms(key).iter().find_map(|name| number(name)))?;
            Some((
                key,
                if matches!(key, "offset" | "amplitude") {
                    sign * value
                } else {
                    value
                },
            ))
        });
    let keys = keys.collect::<Option<_>>()?;
    Some(Waveform { signal, keys })
}
