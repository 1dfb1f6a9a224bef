//! Generates all connected graphs with a given number of edges, and prints how many have each order
//! of the automorphism group. Past 12 edges it needs the `nauty` feature.
//!
//! `cargo run --release -p graphgas-enumerate --features nauty --example census 16`

use std::collections::BTreeMap;
use std::error::Error;
use std::io::Write;

use graphgas_enumerate::Catalogue;

fn main() -> Result<(), Box<dyn Error>> {
    let edges: u32 = std::env::args().nth(1).ok_or("give the number of edges")?.parse()?;
    let mut census = BTreeMap::<u128, u64>::new();
    Catalogue::new(edges)?.for_each_connected(edges, |graph| {
        *census.entry(graph.automorphisms()).or_default() += 1;
    })?;
    for (order, count) in census {
        writeln!(std::io::stdout(), "{order} {count}")?;
    }
    Ok(())
}
