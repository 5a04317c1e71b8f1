//! One HTML file that holds the recording, its viewer and the libraries that the viewer needs.

use std::fmt::Write as _;

use serde_json::{Value, json};

use crate::film::{Layer, Space};
use crate::{Diagram, Notation, Reading, Recording, Signal, Spot, Streets, Style, Trace};

const TEMPLATE: &str = include_str!("../page/template.html");
const STYLES: &str = concat!(
    include_str!("../vendor/uPlot.min.css"),
    include_str!("../page/style.css"),
);
const PLOTTING: &str = concat!(
    "/*! uPlot\n",
    include_str!("../vendor/uPlot.LICENSE"),
    "*/\n",
    include_str!("../vendor/uPlot.iife.min.js"),
);
const LAYOUT: &str = concat!(
    "/*! dagre and graphlib\n",
    include_str!("../vendor/dagre.LICENSE"),
    "*/\n",
    include_str!("../vendor/dagre.min.js"),
);
const VIEWER: &str = concat!(
    include_str!("../page/common.js"),
    include_str!("../page/variables.js"),
    include_str!("../page/waves.js"),
    include_str!("../page/cells.js"),
    include_str!("../page/streets.js"),
    include_str!("../page/diagram.js"),
    include_str!("../page/main.js"),
);

/// A cell is written as two hexadecimal digits: one of so many levels, or this number if undefined.
const LEVELS: usize = 255;

pub fn page(recording: &Recording) -> String {
    let layout = recording.diagram.as_ref().map_or("", |_| LAYOUT);
    // Without `<`, no name can end the element that holds the data. It goes in last, so no name is
    // taken for a placeholder either.
    let data = data(recording).to_string().replace('<', "\\u003c");
    TEMPLATE
        .replace("{{styles}}", STYLES)
        .replace("{{libraries}}", &[PLOTTING, layout].join("\n"))
        .replace("{{viewer}}", VIEWER)
        .replace("{{data}}", &data)
}

fn data(recording: &Recording) -> Value {
    let film = &recording.film;
    let mut notes: Vec<&str> = recording.notes.iter().map(String::as_str).collect();
    notes.extend(recording.thinning_note());
    if film.gap > 0.0 && !film.spaces.is_empty() {
        notes.push("The animation is thinned: it skips what happens between its frames.");
    }
    if film.is_too_large {
        notes.push("The cells are too many to animate. `--snapshot` writes them all.");
    }
    let palette = (recording.palette.iter())
        .map(|band| json!({ "low": band.low, "high": band.high, "colour": band.colour }));
    json!({
        "title": recording.title,
        "ending": recording.ending,
        "end": recording.end,
        "notes": notes,
        "traces": Value::from_iter(recording.traces.iter().map(trace)),
        "frameTimes": film.times,
        "spaces": Value::from_iter(film.spaces.iter().map(space)),
        "palette": Value::from_iter(palette),
        "streets": recording.streets.as_ref().map(streets),
        "diagram": recording.diagram.as_ref().map(diagram),
    })
}

fn trace(trace: &Trace) -> Value {
    let values = trace.points.iter().map(|(_, reading)| match reading {
        Reading::Absent => Value::Null,
        Reading::Number(number) => json!(number),
        Reading::Label(label) => json!(label),
        Reading::Several => json!(false),
    });
    let style = match trace.style {
        Style::Curve => "curve",
        Style::Steps => "steps",
        Style::Wave => "wave",
    };
    json!({
        "name": trace.name,
        "style": style,
        "times": Value::from_iter(trace.points.iter().map(|(time, _)| *time)),
        "values": Value::from_iter(values),
    })
}

fn space(space: &Space) -> Value {
    json!({
        "name": space.name,
        "shape": Value::from_iter(space.corner.iter().map(|last| last + 1)),
        "layers": Value::from_iter(space.layers.iter().map(layer)),
    })
}

fn layer(layer: &Layer) -> Value {
    let (levels, is_exact) = levels(layer);
    let encode = |frame: &Vec<f64>| {
        let mut digits = String::new();
        for &value in frame {
            let _ = write!(digits, "{:02x}", nearest_level(&levels, value));
        }
        digits
    };
    json!({
        "port": layer.port,
        "element": layer.element,
        "levels": levels,
        "isExact": is_exact,
        "frames": Value::from_iter(layer.frames.iter().map(encode)),
    })
}

/// The layer's values in order, and `true`; or if those are too many, even steps across them.
fn levels(layer: &Layer) -> (Vec<f64>, bool) {
    let values = || layer.frames.iter().flatten().filter(|it| it.is_finite());
    let mut levels: Vec<f64> = Vec::new();
    for &value in values() {
        let position = levels.partition_point(|&level| level < value);
        if levels.get(position) != Some(&value) {
            levels.insert(position, value);
        }
        if levels.len() > LEVELS {
            let low = values().copied().fold(value, f64::min);
            let high = values().copied().fold(value, f64::max);
            let shares = (0..LEVELS).map(|step| step as f64 / (LEVELS - 1) as f64);
            let steps = shares.map(|share| low * (1.0 - share) + high * share);
            return (steps.collect(), false);
        }
    }
    (levels, true)
}

fn nearest_level(levels: &[f64], value: f64) -> usize {
    if !value.is_finite() {
        return LEVELS;
    }
    let above = levels.partition_point(|&level| level < value);
    let (below, above) = (above.saturating_sub(1), above.min(levels.len() - 1));
    if value - levels[below] < levels[above] - value {
        below
    } else {
        above
    }
}

fn streets(streets: &Streets) -> Value {
    let spot = |spot: &Spot| {
        json!([spot.x, spot.y, spot.heading].map(|number| (number * 100.0).round() / 100.0))
    };
    let roads = streets.roads.iter().map(
        |(name, spots)| json!({ "name": name, "spots": Value::from_iter(spots.iter().map(spot)) }),
    );
    let signals = streets.signals.iter().map(|(signal, place)| {
        json!({ "isLight": matches!(signal, Signal::Light), "spot": spot(place) })
    });
    json!({
        "svg": streets.svg,
        "roads": Value::from_iter(roads),
        "signals": Value::from_iter(signals),
        "signalSpace": Streets::SIGNALS,
    })
}

fn diagram(diagram: &Diagram) -> Value {
    let notation = match diagram.notation {
        Notation::Machine => "machine",
        Notation::Net => "net",
        Notation::Couplings => "couplings",
    };
    json!({ "notation": notation, "dot": diagram.dot })
}
