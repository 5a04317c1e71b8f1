//! A static SVG figure, with a panel for each variable over one time axis.

use std::fmt::{self, Display, Formatter};

use crate::{Reading, Recording, Style, Trace};

const MOST_PANELS: usize = 12;
const WIDTH: f64 = 860.0;
const LEFT: f64 = 80.0;
const RIGHT: f64 = 830.0;
/// The room above the first panel, for each panel's name, and for each note.
const HEADING: f64 = 36.0;
const CAPTION: f64 = 28.0;
const NOTE: f64 = 16.0;
const LETTER_WIDTH: f64 = 7.0;
const STYLE: &str = include_str!("../page/figure.css");

pub fn figure(recording: &Recording) -> String {
    Figure(recording).to_string()
}

struct Figure<'a>(&'a Recording);

/// Maps values to pixels.
struct Axis {
    values: [f64; 2],
    pixels: [f64; 2],
}

impl Axis {
    fn place(&self, value: f64) -> f64 {
        let ([low, high], [first, last]) = (self.values, self.pixels);
        first + (value - low) / (high - low) * (last - first)
    }

    /// At most `most` + 1 round values, each with its label.
    fn ticks(&self, most: u32) -> Vec<(f64, String)> {
        let [low, high] = self.values;
        let least_step = (high - low) / f64::from(most);
        let power = least_step.log10().floor();
        let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * 10_f64.powf(power));
        let Some(step) = steps.into_iter().find(|&step| step >= least_step) else {
            return Vec::new();
        };
        let label = |value: f64| {
            if value == 0.0 {
                "0".to_owned()
            } else if (-5.0..6.0).contains(&power) {
                format!("{value:.0$}", (-step.log10().floor()).max(0.0) as usize)
            } else {
                let digits = value.abs().log10().floor() - power;
                format!("{value:.0$e}", digits.clamp(0.0, 16.0) as usize)
            }
        };
        (0..=most)
            .map(|count| ((low / step).ceil() + f64::from(count)) * step)
            .filter(|&value| value <= high + step * 1e-9)
            .map(|value| (self.place(value), label(value)))
            .collect()
    }
}

impl Display for Figure<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let recording = self.0;
        let traces = &recording.traces[..recording.traces.len().min(MOST_PANELS)];
        let mut notes = recording.notes.clone();
        notes.extend(recording.thinning_note().map(str::to_owned));
        if traces.len() < recording.traces.len() {
            notes.push(format!(
                "Only the first {MOST_PANELS} variables are drawn. --vars chooses others."
            ));
        }
        let bottom = HEADING + traces.iter().map(|it| CAPTION + height(it)).sum::<f64>();
        let whole = bottom + 48.0 + NOTE * notes.len() as f64;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {whole}" width="{WIDTH}" height="{whole}">"#
        )?;
        writeln!(out, "<style>\n{STYLE}</style>")?;
        writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        text(out, "title", [LEFT, 26.0], &recording.title)?;

        let time = Axis {
            values: [
                0.0,
                if recording.end > 0.0 {
                    recording.end
                } else {
                    1.0
                },
            ],
            pixels: [LEFT, RIGHT],
        };
        let mut top = HEADING;
        for trace in traces {
            top += CAPTION;
            panel(out, trace, &time, top)?;
            top += height(trace);
        }
        for (x, label) in time.ticks(10) {
            text(out, "middle", [x, bottom + 18.0], &label)?;
        }
        let middle = LEFT.midpoint(RIGHT);
        text(out, "middle", [middle, bottom + 36.0], "time (s)")?;
        for (line, note) in notes.iter().enumerate() {
            let y = bottom + 54.0 + NOTE * line as f64;
            text(out, "note", [LEFT, y], note)?;
        }
        writeln!(out, "</svg>")
    }
}

fn height(trace: &Trace) -> f64 {
    match trace.style {
        Style::Wave => 22.0,
        Style::Curve | Style::Steps => 120.0,
    }
}

fn panel(out: &mut Formatter, trace: &Trace, time: &Axis, top: f64) -> fmt::Result {
    let bottom = top + height(trace);
    text(out, "name", [LEFT, top - 7.0], &trace.name)?;
    for (x, _) in time.ticks(10) {
        writeln!(out, r#"<path class="grid" d="M{x:.1},{top}V{bottom}"/>"#)?;
    }
    match trace.style {
        Style::Wave => wave(out, trace, time, [bottom, top]),
        Style::Curve | Style::Steps => curve(out, trace, time, [bottom, top]),
    }
}

fn curve(out: &mut Formatter, trace: &Trace, time: &Axis, pixels: [f64; 2]) -> fmt::Result {
    let numbers = || trace.points.iter().filter_map(|it| it.1.as_number());
    let low = numbers().reduce(f64::min).unwrap_or_default();
    let high = numbers().reduce(f64::max).unwrap_or_default();
    let margin = if high - low > high.abs() * 1e-9 {
        (high - low) * 0.05
    } else {
        high.abs().max(1.0) * 0.5
    };
    let axis = Axis {
        values: [low - margin, high + margin],
        pixels,
    };
    for (y, label) in axis.ticks(6) {
        writeln!(out, r#"<path class="grid" d="M{LEFT},{y:.1}H{RIGHT}"/>"#)?;
        text(out, "end", [LEFT - 6.0, y + 4.0], &label)?;
    }
    write!(out, r#"<path class="line" d=""#)?;
    let mut is_drawing = false;
    for (at, reading) in &trace.points {
        let x = time.place(*at);
        if is_drawing && trace.style == Style::Steps {
            write!(out, "H{x:.1}")?;
        }
        if let Some(number) = reading.as_number() {
            let command = if is_drawing { 'L' } else { 'M' };
            write!(out, "{command}{x:.1},{:.1}", axis.place(number))?;
        }
        is_drawing = reading.as_number().is_some();
    }
    if is_drawing {
        write!(out, "H{RIGHT}")?;
    }
    writeln!(out, r#""/>"#)
}

fn wave(out: &mut Formatter, trace: &Trace, time: &Axis, [bottom, top]: [f64; 2]) -> fmt::Result {
    let mut level = None;
    for (position, (start, reading)) in trace.points.iter().enumerate() {
        let next = trace.points.get(position + 1);
        let (from, to) = (
            time.place(*start),
            next.map_or(RIGHT, |it| time.place(it.0)),
        );
        let label = match reading {
            Reading::Label(label) => label.as_str(),
            _ => "",
        };
        let before = level;
        level = match label {
            "1" | "true" => Some(top),
            "0" | "false" => Some(bottom),
            _ => None,
        };
        if let Some(y) = level {
            let before = before.unwrap_or(y);
            let path = format!("M{from:.1},{before}V{y}H{to:.1}");
            writeln!(out, r#"<path class="line" d="{path}"/>"#)?;
        } else if *reading != Reading::Absent {
            let is_blurred = *reading == Reading::Several;
            let class = if is_blurred { "several" } else { "bar" };
            let path = format!("M{from:.1},{top}H{to:.1}V{bottom}H{from:.1}z");
            writeln!(out, r#"<path class="{class}" d="{path}"/>"#)?;
            if !is_blurred && label.chars().count() as f64 * LETTER_WIDTH < to - from {
                text(out, "middle", [from.midpoint(to), bottom - 7.0], label)?;
            }
        }
    }
    Ok(())
}

fn text(out: &mut Formatter, class: &str, [x, y]: [f64; 2], words: &str) -> fmt::Result {
    // XML has no way to write most control characters.
    let is_unwritable = |it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}');
    let words = (words.replace(is_unwritable, " ").replace('&', "&amp;"))
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    writeln!(
        out,
        r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{words}</text>"#
    )
}
