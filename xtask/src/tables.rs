//! The shipped table of connected graphs. Its generator is an example of the `enumerate` crate, so
//! that the other tasks build without libclang.

use anyhow::Result;

pub(crate) fn run(check: bool) -> Result<()> {
    let flag = if check { "--check" } else { "" };
    crate::cargo(&format!(
        "run --package graphgas-enumerate --features nauty --example tables -- {flag}"
    ))
}
