//! One quantized state: its trajectory, its quantized copy, and the rules that renew the copy.

use crate::algebra::polynomial::{self, Cubic, first_reach};
use crate::integrator::smaller;

/// A polynomial in the time since `origin`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trajectory {
    pub origin: f64,
    pub coefficients: Cubic,
}

impl Trajectory {
    pub fn constant(origin: f64, value: f64) -> Trajectory {
        Trajectory {
            origin,
            coefficients: [value, 0.0, 0.0, 0.0],
        }
    }

    #[inline]
    pub fn at(&self, time: f64) -> Cubic {
        polynomial::shifted(&self.coefficients, time - self.origin)
    }

    #[inline]
    pub fn move_to(&mut self, time: f64) {
        *self = Trajectory {
            origin: time,
            coefficients: self.at(time),
        };
    }
}

/// How the quantized copy was placed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Placement {
    /// On the state.
    #[default]
    Copied,
    /// A quantum ahead, where the state will meet it at this time if nothing disturbs it.
    Ahead(f64),
    /// At the equilibrium, which is within a quantum.
    Resting,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    pub exact: Trajectory,
    pub quantized: Trajectory,
    pub quantum: f64,
    /// The derivative of the rate by the state itself, or zero if that is positive.
    pub damping: f64,
    pub placement: Placement,
    pub renewal_time: f64,
    pub renewals: u64,
}

impl State {
    /// What readers and triggers see. The small gap between a stiff state at rest and its copy
    /// means nothing, and a large gain behind it would blow it up.
    #[inline]
    pub fn visible(&self) -> &Trajectory {
        let is_stiff = self.placement == Placement::Resting && self.damping < 0.0;
        if is_stiff {
            &self.quantized
        } else {
            &self.exact
        }
    }

    /// Sets the trajectory from the rate and its derivatives.
    #[inline]
    pub fn set_rate(&mut self, time: f64, [rate, first, second, _]: [f64; 4], order: usize) {
        let value = polynomial::evaluate(&self.exact.coefficients, time - self.exact.origin);
        let quadratic = if order > 1 { 0.5 * first } else { 0.0 };
        let cubic = if order > 2 { second * (1.0 / 6.0) } else { 0.0 };
        self.exact = Trajectory {
            origin: time,
            coefficients: [value, rate, quadratic, cubic],
        };
    }

    /// QSS. The exact trajectory must be at the present.
    pub fn copy(&mut self, order: usize) {
        self.quantized = self.exact;
        self.quantized.coefficients[order..].fill(0.0);
        self.placement = Placement::Copied;
    }

    /// LIQSS, on the model `x' = damping * q + u(t)`. The exact trajectory must be at the present.
    #[inline]
    pub fn anticipate(&mut self, order: usize) {
        let (time, a) = (self.exact.origin, self.damping);
        let ([x, x1, x2, x3], [q, q1, q2, _]) = (self.exact.coefficients, self.quantized.at(time));
        // The derivatives that the state would have if it were not quantized. They are taken from
        // differences to the old copy, because `u` alone can be huge.
        let r1 = x1 + a * (x - q);
        let r2 = 2.0 * x2 + a * (r1 - q1);
        let r3 = 6.0 * x3 + a * (r2 - 2.0 * q2);
        let (highest, a_power) = [(r1, a), (r2, a * a), (r3, a * a * a)][order - 1];

        let (gap, speed) = if highest.abs() <= a_power.abs() * self.quantum {
            self.placement = Placement::Resting;
            (
                if highest == 0.0 {
                    0.0
                } else {
                    highest / a_power
                },
                0.0,
            )
        } else {
            let speed = closing_speed(order, a, highest.abs() / self.quantum);
            self.placement = Placement::Ahead(time + speed.recip());
            (
                self.quantum
                    .copysign(if order == 2 { highest } else { -highest }),
                speed,
            )
        };
        let slope = r1 - a * gap + order as f64 * gap * speed;
        let curvature = 2.0 * x2 + a * (slope - q1) - 6.0 * gap * speed * speed;
        let coefficients = [
            x - gap,
            if order > 1 { slope } else { 0.0 },
            if order > 2 { 0.5 * curvature } else { 0.0 },
            0.0,
        ];
        self.quantized = Trajectory {
            origin: time,
            coefficients,
        };
    }

    /// Works out when the copy is next renewed. The exact trajectory must be at the present.
    #[inline]
    pub fn predict_renewal(&mut self) {
        let time = self.exact.origin;
        let (exact, quantized) = (self.exact.coefficients, self.quantized.at(time));
        let gap: Cubic = std::array::from_fn(|power| exact[power] - quantized[power]);
        let widest = 2.0 * self.quantum;
        let (low, high, latest) = match self.placement {
            Placement::Copied => (-self.quantum, self.quantum, f64::INFINITY),
            Placement::Ahead(meeting) if gap[0] > 0.0 => (0.0, widest, meeting),
            Placement::Ahead(meeting) => (-widest, 0.0, meeting),
            Placement::Resting => (-widest, widest, f64::INFINITY),
        };
        let is_inside = low < gap[0] && gap[0] < high;
        let wait = if is_inside {
            smaller(first_reach(&gap, low), first_reach(&gap, high))
        } else {
            0.0
        };
        self.renewal_time = smaller(latest, time + wait);
    }
}

/// The inverse of the time in which the state reaches a copy that is placed a quantum ahead.
#[inline]
fn closing_speed(order: usize, a: f64, urge: f64) -> f64 {
    match order {
        1 => urge + a,
        2 => (urge - a * a) / ((2.0 * urge - a * a).sqrt() - a),
        _ => {
            // The cubic rises and is convex, so Newton's method descends to its root.
            let cubic = [-a * a * a - urge, 3.0 * a * a, -6.0 * a, 6.0];
            let mut speed = smaller((-cubic[0] / 6.0).cbrt(), -cubic[0] / cubic[1]);
            for _ in 0..5 {
                let [value, slope, ..] = polynomial::shifted(&cubic, speed);
                speed -= value / slope;
            }
            speed
        }
    }
}
