//! A progress bar, shown on a terminal once a run has taken a second.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use prfjc_driver::Progress;

use crate::streams;

const QUIET_TIME: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

struct Bar(ProgressBar);

impl Progress for Bar {
    fn begin(&self, stage: &'static str, steps: usize) {
        self.0.set_message(stage);
        self.0.set_position(0);
        self.0.set_length(steps as u64);
    }

    fn step(&self) {
        self.0.inc(1);
    }
}

/// The bar is gone again when this returns.
pub fn showing<T>(work: impl FnOnce(&dyn Progress) -> T) -> T {
    if !streams::is_interactive() {
        return work(&());
    }
    let style = ProgressStyle::with_template("{msg:>10} [{bar:30}] {pos}/{len} {elapsed}");
    let bar = Bar(ProgressBar::hidden().with_style(style.expect("the template is valid").progress_chars("=> ")));
    let (running, finished) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let bar = &bar;
        scope.spawn(move || {
            let lasts = |time| finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if lasts(QUIET_TIME) {
                bar.0.set_draw_target(ProgressDrawTarget::stderr());
                while lasts(TICK) {
                    bar.0.tick();
                }
                bar.0.finish_and_clear();
            }
        });
        let _running = running;
        work(bar)
    })
}
