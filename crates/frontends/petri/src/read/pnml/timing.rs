//! How each tool gives delays, priorities and weights. A time without a unit is in seconds.

use devsc_diagnostics::Diagnostic;
use devsc_ir::{Time, Value};
use devsc_xml::Element;

use super::labels::{Constants, attribute, is_true, label, text, tool};
use super::structure::Contents;
use crate::net::Transition;
use crate::read::{Word, unsupported};
use crate::timing::{Amount, Delay, Interval, Law};

type Outcome<T = ()> = Result<T, Diagnostic>;

const STOCHASTIC_TOOL: &str = "StochasticPetriNet";
/// In the order of WoPeD's codes.
const UNITS: [(&str, f64); 8] = [
    ("seconds", 1.0),
    ("minutes", 60.0),
    ("hours", 3_600.0),
    ("days", 86_400.0),
    ("weeks", 604_800.0),
    ("milliseconds", 1e-3),
    ("nanoseconds", 1e-9),
    ("unspecified", 1.0),
];
const WOPED_UNITS: usize = 5;

pub struct Dialect {
    /// Whether a transition that says nothing may wait for any time, as in TAPAAL and Tina.
    is_lazy: bool,
    /// ProM names a unit for the net. pm4py writes the same blocks without, and means other things.
    prom_unit: Option<Word>,
}

pub fn is_tapaal(root: Element<'_>) -> bool {
    root.children().any(|child| {
        child.attribute("active").is_some()
            || ["k-bound", "shared-place", "shared-transition"].contains(&child.name())
    })
}

impl Dialect {
    pub fn of(root: Element<'_>, contents: &[Contents<'_>]) -> Dialect {
        let has_interval = contents
            .iter()
            .flat_map(|it| &it.nodes)
            .any(|(node, _)| node.child("delay").is_some());
        let holders = contents
            .iter()
            .flat_map(|it| it.net.children_named("page").chain([it.net]));
        let block = holders
            .into_iter()
            .find_map(|holder| tool(holder, STOCHASTIC_TOOL));
        Dialect {
            is_lazy: has_interval || is_tapaal(root),
            prom_unit: block.map(|it| {
                property(it, "timeUnit").unwrap_or_else(|| Word::new("unspecified", it.span()))
            }),
        }
    }

    pub fn read(
        &self,
        element: Element<'_>,
        constants: &Constants<'_>,
        transition: &mut Transition,
    ) -> Outcome {
        if self.is_lazy {
            transition.delay = Delay::ANY_TIME;
        }
        if let Some(priority) = label(element, "priority") {
            transition.priority = priority.integer()?;
        }
        if let Some(delay) = element.child("delay") {
            transition.delay = Delay::Within(interval(delay)?);
        } else if let Some(block) = tool(element, STOCHASTIC_TOOL) {
            self.process_mining(block, transition)?;
        } else if let Some(block) = tool(element, "WoPeD") {
            woped(block, transition)?;
        } else if element.child("rate").is_some() {
            pipe(element, constants, transition)?;
        } else {
            tapaal(element, constants, transition)?;
        }
        Ok(())
    }

    fn process_mining(&self, block: Element<'_>, transition: &mut Transition) -> Outcome {
        if let Some(priority) = property(block, "priority") {
            transition.priority = priority.integer()?;
        }
        if let Some(weight) = property(block, "weight") {
            transition.weight = weight_of(weight.number()?);
        }
        let Some(kind) = property(block, "distributionType") else {
            return Ok(());
        };
        let listed =
            property(block, "distributionParameters").unwrap_or_else(|| Word::new("", kind.span));
        let fields = listed
            .text
            .split(';')
            .filter(|field| !matches!(field.trim(), "" | "None"));
        let numbers: Vec<f64> = fields
            .map(|field| Word::new(field, listed.span).number())
            .collect::<Outcome<_>>()?;
        let delay = match &self.prom_unit {
            Some(unit) => {
                let known = UNITS
                    .iter()
                    .find(|(name, _)| unit.text.eq_ignore_ascii_case(name));
                prom(
                    &kind.text,
                    &numbers,
                    known.ok_or_else(|| unit.is_not("a unit of time"))?.1,
                )
            }
            None => pm4py(&kind.text, &numbers),
        };
        transition.delay = delay.ok_or_else(|| unknown_law(&kind))?;
        Ok(())
    }
}

fn prom(kind: &str, numbers: &[f64], unit: f64) -> Option<Delay> {
    Some(match (kind, numbers) {
        ("IMMEDIATE", _) => Delay::IMMEDIATE,
        ("DETERMINISTIC", &[time]) => Delay::seconds(time * unit)?,
        ("EXPONENTIAL", &[mean]) => Delay::drawn(Law::Exponential, &[mean * unit]),
        ("UNIFORM", &[low, high]) => Delay::drawn(Law::Uniform, &[low * unit, high * unit]),
        ("NORMAL", &[mean, deviation]) => {
            Delay::drawn(Law::Normal, &[mean * unit, deviation * unit])
        }
        ("LOGNORMAL", &[mu, sigma]) => Delay::drawn(Law::LogNormal, &[mu + unit.ln(), sigma]),
        ("GAMMA", &[shape, scale]) => Delay::drawn(Law::Gamma, &[shape, scale * unit]),
        _ => return None,
    })
}

/// pm4py passes on SciPy's parameters: a shape, a location and a scale.
fn pm4py(kind: &str, numbers: &[f64]) -> Option<Delay> {
    let shifted = |law, arguments: [f64; 2], offset| {
        Some(Delay::Drawn {
            law,
            arguments: arguments.map(Amount::number).into(),
            offset: Time::from_seconds(offset)?,
        })
    };
    match (kind, numbers) {
        ("EXPONENTIAL", &[rate]) => Some(Delay::drawn(Law::Rate, &[rate])),
        ("UNIFORM", &[low, width]) => Some(Delay::drawn(Law::Uniform, &[low, low + width])),
        ("LOGNORMAL", &[sigma, offset, scale]) => {
            shifted(Law::LogNormal, [scale.ln(), sigma], offset)
        }
        ("GAMMA", &[shape, offset, scale]) => shifted(Law::Gamma, [shape, scale], offset),
        _ => prom(kind, numbers, 1.0),
    }
}

/// A timed transition has a rate. For an immediate one the same number is its weight.
fn pipe(element: Element<'_>, constants: &Constants<'_>, transition: &mut Transition) -> Outcome {
    let Some(rate) = label(element, "rate").map(|rate| constants.resolve(&rate)) else {
        return Ok(());
    };
    if rate.text.contains('(') {
        return Err(unsupported("rates that depend on the marking", rate.span));
    }
    if !is_true(element, "timed") {
        transition.weight = weight_of(rate.number()?);
    } else if is_true(element, "infiniteServer") {
        return Err(unsupported("infinite-server transitions", element.span()));
    } else {
        transition.delay = Delay::drawn(Law::Rate, &[rate.number()?]);
    }
    Ok(())
}

fn tapaal(element: Element<'_>, constants: &Constants<'_>, transition: &mut Transition) -> Outcome {
    let number = |name: &str| {
        constants
            .resolve(&Word::new(
                element.required_attribute(name)?,
                element.span(),
            ))
            .number()
    };
    let drawn = |law, names: &[&str]| -> Outcome<Delay> {
        Ok(Delay::drawn(
            law,
            &names
                .iter()
                .map(|name| number(name))
                .collect::<Outcome<Vec<_>>>()?,
        ))
    };
    match element.attribute("weight") {
        Some("inf") => transition.priority += 1,
        Some(_) => transition.weight = weight_of(number("weight")?),
        None => {}
    }
    if is_true(element, "urgent") {
        transition.delay = Delay::IMMEDIATE;
    } else if let Some(kind) = attribute(element, "distribution") {
        transition.delay = match kind.text.as_str() {
            "constant" => Delay::seconds(number("value")?).ok_or_else(|| unknown_law(&kind))?,
            "uniform" => drawn(Law::Uniform, &["a", "b"])?,
            "exponential" => drawn(Law::Rate, &["rate"])?,
            "normal" => drawn(Law::Normal, &["mean", "stddev"])?,
            "log normal" => drawn(Law::LogNormal, &["logMean", "logStddev"])?,
            "gamma" | "erlang" => drawn(Law::Gamma, &["shape", "scale"])?,
            _ => return Err(unknown_law(&kind)),
        };
    }
    Ok(())
}

/// A task's service time passes after it has taken its tokens.
fn woped(block: Element<'_>, transition: &mut Transition) -> Outcome {
    let (Some(time), Some(unit)) = (label(block, "time"), label(block, "timeUnit")) else {
        return Ok(());
    };
    let known = usize::try_from(unit.integer()?)
        .ok()
        .and_then(|code| UNITS[..WOPED_UNITS].get(code));
    let (_, seconds) =
        known.ok_or_else(|| unsupported("service times in months or years", unit.span))?;
    transition.hold =
        Amount::time(Time::from_seconds(time.number()? * seconds).unwrap_or_default());
    Ok(())
}

/// WoPeD puts the probability of a branch on its arc, and 0 where none was given.
pub fn weigh_branch(arc: Element<'_>, transition: &mut Transition) {
    let chance = tool(arc, "WoPeD").and_then(|block| label(block, "probability")?.number().ok());
    if let (Some(chance), Amount::Literal(Value::Real(weight))) = (chance, &mut transition.weight)
        && chance > 0.0
    {
        *weight *= chance;
    }
}

/// Tina's interval, in MathML.
fn interval(delay: Element<'_>) -> Outcome<Interval> {
    let element = delay.required_child("interval")?;
    let ends: Vec<Word> = element.children().map(text).collect();
    let [earliest, latest] = &ends[..] else {
        return Err(Word::new("interval", element.span()).is_not("given two ends"));
    };
    let is_endless = matches!(latest.text.as_str(), "" | "infty" | "infinity");
    let closure = element.attribute("closure").unwrap_or("closed");
    Ok(Interval {
        earliest: earliest.time()?,
        latest: if is_endless {
            Time::INFINITY
        } else {
            latest.time()?
        },
        is_open: [
            closure.starts_with("open"),
            closure.ends_with("open") || is_endless,
        ],
    })
}

/// To the other tools a weight of 0 means "only if nothing else can fire".
fn weight_of(number: f64) -> Amount {
    Amount::number(if number == 0.0 {
        f64::MIN_POSITIVE
    } else {
        number
    })
}

fn property(block: Element<'_>, key: &str) -> Option<Word> {
    block
        .children_named("property")
        .find(|it| it.attribute("key") == Some(key))
        .map(text)
}

fn unknown_law(kind: &Word) -> Diagnostic {
    unsupported(
        format_args!("these delays of the kind `{}`", kind.text),
        kind.span,
    )
}
