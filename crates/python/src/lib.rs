//! `graphgas._native`: the words of a command line and networks in, a study's answer out. The package in
//! `python/graphgas` gives it the shape of Python.

#![cfg(feature = "extension")]

mod answer;
mod flags;
mod measure;
mod network;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        answer::Answer,
        flags::{Flag, commands},
        network::Network,
        work::Work,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `graphgas` command, and gives its exit status.
    #[pyfunction]
    fn main(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| graphgas::run(words))
    }
}
