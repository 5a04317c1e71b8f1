//! The progress bar of a long run, and Ctrl-C.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use devsc_ir::Time;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::driver::End;

/// A run that ends sooner shows no bar.
const QUIET_START: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(100);
const RESOLUTION: u64 = 10_000;
/// What shells report for a process that SIGINT has ended.
const KILLED_STATUS: i32 = 130;

/// Makes the simulation pause. A flag is all that its inner loop can afford to look at.
static ATTENTION: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub struct Progress {
    end: End,
    bar: std::cell::OnceCell<ProgressBar>,
    /// Dropping it ends the thread that ticks. There is none without a terminal.
    ticker: Option<mpsc::Sender<()>>,
}

impl Progress {
    pub fn start(end: End) -> Progress {
        // Without a handler Ctrl-C still ends the program, only abruptly.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(KILLED_STATUS);
            }
            ATTENTION.store(true, Ordering::Relaxed);
        });
        let ticker = std::io::stderr().is_terminal().then(|| {
            let (alive, ended) = mpsc::channel();
            std::thread::spawn(move || {
                let mut wait = QUIET_START;
                while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                    ATTENTION.store(true, Ordering::Relaxed);
                    wait = TICK;
                }
            });
            alive
        });
        Progress {
            end,
            bar: std::cell::OnceCell::new(),
            ticker,
        }
    }

    pub fn attention(&self) -> &'static AtomicBool {
        &ATTENTION
    }

    /// Also brings the bar up to date, if a tick has come.
    pub fn is_interrupted(&self, now: Time) -> bool {
        if self.ticker.is_some() && ATTENTION.swap(false, Ordering::Relaxed) {
            let bar = self.bar.get_or_init(|| self.new_bar());
            bar.set_position(
                (now.seconds() / self.end.latest().seconds() * RESOLUTION as f64) as u64,
            );
            bar.set_message(format!("{:.6e} s", now.seconds()));
        }
        INTERRUPTED.load(Ordering::Relaxed)
    }

    /// Takes the bar off the screen while something else is written.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        match self.bar.get() {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    fn new_bar(&self) -> ProgressBar {
        let template = match self.end {
            End::At(_) => "{wide_bar} {percent:>3}%  at {msg}, {eta} left",
            End::AtRest { .. } => "{spinner} at {msg}, after {elapsed}",
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        ProgressBar::new(RESOLUTION)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear)
    }
}
