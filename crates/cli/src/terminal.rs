//! Standard output and standard error, neither of which may panic when it is closed.

use std::io::{self, BufWriter, Write};

use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::{Failure, Outcome};

/// Writes results. A reader that has seen enough, such as `head`, is no failure.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::System(format!("the results cannot be printed: {error}")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn say(label: &str, message: &str) {
    _ = writeln!(io::stderr(), "{label}: {message}");
}

pub(crate) fn note(message: &str) {
    say("note", message);
}

pub(crate) fn warn(message: &str) {
    say("warning", message);
}

/// A bar of `length` on standard error, shown only on a terminal.
pub(crate) fn progress_bar(length: u64) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{elapsed_precise} [{bar:30}] {percent:>3}% {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    ProgressBar::new(length).with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}
