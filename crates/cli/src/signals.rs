//! Signals, which stop a run with a checkpoint and partial results.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use graphgas_study::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};

pub(crate) fn listen() -> std::io::Result<Cancel> {
    let signalled = Arc::<AtomicBool>::default();
    // A second Ctrl-C ends the process at once. SIGTERM often comes twice, and does not.
    signal_hook::flag::register_conditional_shutdown(SIGINT, 130, signalled.clone())?;
    signal_hook::flag::register(SIGINT, signalled.clone())?;
    signal_hook::flag::register(SIGTERM, signalled.clone())?;
    // Handled, a limit on file sizes gives an error in place of killing the process.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    Ok(Cancel::by_flag(signalled, "a signal came"))
}
