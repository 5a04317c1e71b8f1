//! One variable over time, thinned so that its peaks survive.

/// The points of all numeric traces together. A label takes more room, so waves get a quarter.
const ALL_POINTS: usize = 300_000;
const MOST_POINTS: usize = 20_000;
const FEWEST_POINTS: usize = 64;
const LONGEST_LABEL: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// A number that changes between its points.
    Curve,
    /// A number that holds until its next point.
    Steps,
    /// A label that holds until its next point.
    Wave,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    /// There is no value yet, or no finite one.
    Absent,
    Number(f64),
    Label(String),
    /// Stands for labels that thinning has dropped.
    Several,
}

impl Reading {
    pub fn number(number: f64) -> Reading {
        if number.is_finite() {
            Reading::Number(number)
        } else {
            Reading::Absent
        }
    }

    pub fn label(text: &str) -> Reading {
        let mut label: String = text.chars().take(LONGEST_LABEL).collect();
        if label.len() < text.len() {
            label.push('…');
        }
        Reading::Label(label)
    }

    pub(crate) fn as_number(&self) -> Option<f64> {
        match self {
            Reading::Number(number) => Some(*number),
            _ => None,
        }
    }
}

type Point = (f64, Reading);

pub struct Trace {
    pub(crate) name: String,
    pub(crate) style: Style,
    pub(crate) points: Vec<Point>,
    most_points: usize,
    is_thinned: bool,
}

impl Trace {
    /// One of `count` traces, which share the room in a page.
    pub fn new(name: String, style: Style, count: usize) -> Trace {
        let room = match style {
            Style::Wave => ALL_POINTS / 4,
            Style::Curve | Style::Steps => ALL_POINTS,
        };
        Trace {
            name,
            style,
            points: Vec::new(),
            most_points: (room / count.max(1)).clamp(FEWEST_POINTS, MOST_POINTS),
            is_thinned: false,
        }
    }

    /// Times must not go back. Of several readings at one time, the last counts.
    pub fn record(&mut self, time: f64, reading: Reading) {
        self.points.pop_if(|(last, _)| *last == time);
        let is_repeated = self.points.last().is_some_and(|(_, last)| *last == reading);
        if is_repeated && self.style != Style::Curve {
            return;
        }
        self.points.push((time, reading));
        if self.points.len() > self.most_points {
            self.thin(time);
        }
    }

    pub(crate) fn is_thinned(&self) -> bool {
        self.is_thinned
    }

    /// Frees about half the room. Widths are powers of two, so a later span is made of whole
    /// earlier ones, and its extremes are among the points that those have kept.
    fn thin(&mut self, now: f64) {
        let spans = (self.most_points / 8) as f64;
        let width = (now / spans).log2().ceil().exp2();
        let span_of = |point: &Point| (point.0 / width) as u64;
        let summary = match self.style {
            Style::Wave => blurred,
            Style::Curve | Style::Steps => extremes,
        };
        self.points = (self.points.chunk_by(|a, b| span_of(a) == span_of(b)))
            .flat_map(summary)
            .collect();
        self.is_thinned = true;
    }
}

fn extremes(span: &[Point]) -> Vec<Point> {
    let numbers = || (0..span.len()).filter_map(|at| Some((at, span[at].1.as_number()?)));
    let lowest = numbers().min_by(|a, b| a.1.total_cmp(&b.1));
    let highest = numbers().max_by(|a, b| a.1.total_cmp(&b.1));
    let mut kept = vec![0, span.len() - 1];
    kept.extend(lowest.into_iter().chain(highest).map(|(at, _)| at));
    kept.sort_unstable();
    kept.dedup();
    kept.into_iter().map(|at| span[at].clone()).collect()
}

fn blurred(span: &[Point]) -> Vec<Point> {
    match span {
        [(start, _), _, .., last] => vec![(*start, Reading::Several), last.clone()],
        _ => span.to_vec(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_every_lone_peak_at_its_time() {
        let peaks = [(7, 5.0), (40_001, -3.0), (77_777, 2.0)];
        let mut trace = Trace::new("x".into(), Style::Curve, 200);
        for step in 0..100_000 {
            let peak = peaks.iter().find(|(at, _)| *at == step);
            let value = peak.map_or(f64::from(step).sin(), |peak| peak.1);
            trace.record(step.into(), Reading::number(value));
        }
        assert!(trace.is_thinned() && trace.points.len() <= ALL_POINTS / 200);
        for (at, value) in peaks {
            assert!(trace.points.contains(&(at.into(), Reading::Number(value))));
        }
    }

    #[test]
    fn a_thinned_wave_shows_no_label_that_did_not_hold() {
        let label = |step: f64| Reading::label(&(step % 2.0).to_string());
        let mut trace = Trace::new("clock".into(), Style::Wave, 200);
        for step in (0..10_000).map(f64::from) {
            trace.record(step, label(step));
        }
        assert!(trace.points.len() <= ALL_POINTS / 4 / 200);
        for pair in trace.points.windows(2) {
            let (time, reading) = &pair[0];
            let has_held = *reading == label(*time) && pair[1].0 == time + 1.0;
            assert!(has_held || *reading == Reading::Several);
        }
    }
}
