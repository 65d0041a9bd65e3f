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
    if streams::is_interactive() { drawing(ProgressDrawTarget::stderr(), QUIET_TIME, work) } else { work(&()) }
}

fn drawing<T>(target: ProgressDrawTarget, quiet_time: Duration, work: impl FnOnce(&dyn Progress) -> T) -> T {
    let style = ProgressStyle::with_template("{msg:>10} [{bar:30}] {pos}/{len} {elapsed}");
    let bar = Bar(ProgressBar::hidden().with_style(style.expect("the template is valid").progress_chars("=> ")));
    let (running, finished) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let bar = &bar;
        scope.spawn(move || {
            let lasts = |time| finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if lasts(quiet_time) {
                bar.0.set_draw_target(target);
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

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;

    /// Passes on what is written to it.
    #[derive(Debug)]
    struct Terminal(mpsc::Sender<String>);

    impl indicatif::TermLike for Terminal {
        fn width(&self) -> u16 {
            80
        }
        fn move_cursor_up(&self, _: usize) -> io::Result<()> {
            Ok(())
        }
        fn move_cursor_down(&self, _: usize) -> io::Result<()> {
            Ok(())
        }
        fn move_cursor_right(&self, _: usize) -> io::Result<()> {
            Ok(())
        }
        fn move_cursor_left(&self, _: usize) -> io::Result<()> {
            Ok(())
        }
        fn write_line(&self, text: &str) -> io::Result<()> {
            self.write_str(text)
        }
        fn write_str(&self, text: &str) -> io::Result<()> {
            self.0.send(text.to_owned()).map_err(io::Error::other)
        }
        fn clear_line(&self) -> io::Result<()> {
            self.write_str("cleared")
        }
        fn flush(&self) -> io::Result<()> {
            Ok(())
        }
    }

    fn terminal() -> (ProgressDrawTarget, mpsc::Receiver<String>) {
        let (sender, screen) = mpsc::channel();
        (ProgressDrawTarget::term_like(Box::new(Terminal(sender))), screen)
    }

    #[test]
    fn a_short_run_draws_nothing() {
        let (target, screen) = terminal();
        drawing(target, Duration::from_secs(3600), |progress| progress.begin("parsing", 2));
        assert_eq!(screen.try_iter().count(), 0);
    }

    #[test]
    fn a_long_run_shows_its_stage_and_clears_the_line() {
        let (target, screen) = terminal();
        drawing(target, Duration::ZERO, |progress| {
            progress.begin("parsing", 2);
            progress.step();
            let mut texts = std::iter::from_fn(|| screen.recv_timeout(Duration::from_secs(60)).ok()).take(1000);
            assert!(texts.any(|text| text.contains("parsing") && text.contains("1/2")));
        });
        assert_eq!(screen.try_iter().filter(|text| !text.trim().is_empty()).last().unwrap(), "cleared");
    }
}
