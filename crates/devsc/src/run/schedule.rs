//! The times at which samples are taken.

use devsc_ir::Time;

use crate::cli::options::RunOptions;

#[derive(Clone, Debug)]
pub enum Schedule {
    /// The times still to come, the next one last.
    Listed(Vec<Time>),
    Periodic {
        next: Time,
        period: Time,
    },
}

impl Schedule {
    /// What `--at` or `--interval` asks for, if either is given.
    pub fn of(options: &RunOptions) -> Option<Schedule> {
        if options.at.is_empty() {
            return options.interval.map(Schedule::every);
        }
        let mut times = options.at.clone();
        times.sort_unstable_by(|a, b| b.cmp(a));
        Some(Schedule::Listed(times))
    }

    pub fn every(period: Time) -> Schedule {
        Schedule::Periodic {
            next: Time::ZERO,
            period,
        }
    }

    pub fn next(&self) -> Option<Time> {
        match self {
            Schedule::Listed(times) => times.last().copied(),
            Schedule::Periodic { next, .. } => Some(*next).filter(|time| time.is_finite()),
        }
    }

    pub fn advance(&mut self) {
        match self {
            Schedule::Listed(times) => drop(times.pop()),
            Schedule::Periodic { next, period } => *next += *period,
        }
    }
}
