//! The past of a delayed signal.

use std::collections::VecDeque;

use crate::algebra::polynomial;

#[derive(Clone, Copy, Debug)]
struct Piece {
    start: f64,
    length: f64,
    quartic: [f64; 5],
}

#[derive(Clone, Debug, Default)]
pub struct History {
    pieces: VecDeque<Piece>,
}

impl History {
    /// Records a step in place of all that came after its start, and forgets what lies before `oldest`.
    pub fn record(&mut self, start: f64, length: f64, quartic: [f64; 5], oldest: f64) {
        while self.pieces.back().is_some_and(|last| last.start >= start) {
            self.pieces.pop_back();
        }
        self.pieces.push_back(Piece {
            start,
            length,
            quartic,
        });
        while self
            .pieces
            .get(1)
            .is_some_and(|second| second.start < oldest)
        {
            self.pieces.pop_front();
        }
    }

    /// Before the first step the signal has its first value.
    pub fn at(&self, time: f64) -> Option<f64> {
        let following = self.pieces.partition_point(|piece| piece.start <= time);
        let piece = self.pieces.get(following.saturating_sub(1))?;
        let share = ((time - piece.start) / piece.length).clamp(0.0, 1.0);
        Some(polynomial::evaluate(&piece.quartic, share))
    }
}
