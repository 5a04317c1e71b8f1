//! Tells a hard stretch from one that will never end.

/// How many steps in a row may be as short as time can resolve and still be too coarse.
const MOST_FORCED_STEPS: u32 = 100;

/// Long enough to hold the hardest transient of an ordinary circuit.
const WINDOW: u32 = 50_000;

#[derive(Clone, Debug, Default)]
pub struct Headway {
    forced_steps: u32,
    window_start: f64,
    steps: u32,
    /// The attempts in this window whose equations had no solution.
    unsolved: u32,
}

impl Headway {
    pub fn note_unsolved(&mut self) {
        self.unsolved += 1;
    }

    /// Counts a step, and says whether to go on. Along a jump that has no event, as in
    /// `der(x) = noEvent(if x > 0 then -1 else 1)`, only steps too short to matter can be solved.
    pub fn note_step(&mut self, time: f64, is_forced: bool, horizon: Option<f64>) -> bool {
        self.forced_steps = if is_forced { self.forced_steps + 1 } else { 0 };
        self.steps += 1;
        if self.steps < WINDOW {
            return self.forced_steps <= MOST_FORCED_STEPS;
        }
        let is_slow = time - self.window_start < 1e-4 * horizon.unwrap_or(time);
        let is_sliding = is_slow && self.unsolved > WINDOW / 3;
        (self.window_start, self.steps, self.unsolved) = (time, 0, 0);
        !is_sliding
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn survives(length: f64, is_unsolved: bool) -> bool {
        let mut headway = Headway::default();
        (0..2 * WINDOW).all(|step| {
            if is_unsolved {
                headway.note_unsolved();
            }
            headway.note_step(f64::from(step) * length, false, Some(1.0))
        })
    }

    #[test]
    fn only_short_steps_that_keep_failing_are_given_up() {
        assert!(survives(1e-12, false));
        assert!(survives(1e-6, true));
        assert!(!survives(1e-12, true));
    }
}
