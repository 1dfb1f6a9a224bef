//! Standard output and standard error, neither of which may panic when it is closed.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::sync::{Arc, OnceLock};

use graphgas_study::Progress;
use indicatif::{ProgressBar, ProgressStyle};

/// Writes results. A reader that has seen enough, such as `head`, is no failure.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}

pub(crate) fn say(line: impl Display) {
    _ = writeln!(io::stderr(), "{line}");
}

/// A bar on standard error, from the first progress on, and only on a terminal.
#[derive(Clone, Default)]
pub(crate) struct Bar(Arc<OnceLock<ProgressBar>>);

impl Bar {
    const LENGTH: u64 = 1000;

    pub(crate) fn show(&self, progress: &Progress) {
        let bar = self.0.get_or_init(|| {
            let style = ProgressStyle::with_template(
                "{elapsed_precise} [{bar:30}] {percent:>3}% {wide_msg}",
            );
            let style =
                style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
            ProgressBar::new(Self::LENGTH).with_style(style)
        });
        bar.set_position((progress.share * Self::LENGTH as f64) as u64);
        bar.set_message(progress.message.clone());
    }

    /// Says a line without tearing the bar.
    pub(crate) fn say(&self, line: impl Display) {
        match self.0.get() {
            Some(bar) => bar.suspend(|| say(line)),
            None => say(line),
        }
    }

    pub(crate) fn clear(&self) {
        self.0.get().into_iter().for_each(ProgressBar::finish_and_clear);
    }
}
