//! Reading and writing every format.

mod attributes;
mod dialects;
mod directed;
mod pair_tables;
mod random;
mod reading;
mod round_trips;
mod samples;
mod tables;
mod two_modes;

use std::collections::BTreeSet;

use graphgas_graph_core::Kind;
use graphgas_graph_io::{Network, ReadOptions};

fn read(bytes: impl AsRef<[u8]>) -> Network {
    let text = String::from_utf8_lossy(bytes.as_ref());
    Network::from_bytes(bytes.as_ref(), &ReadOptions::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn read_as(kind: Kind, bytes: impl AsRef<[u8]>) -> Network {
    let text = String::from_utf8_lossy(bytes.as_ref());
    Network::from_bytes(bytes.as_ref(), &ReadOptions::default().kind(kind))
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The arcs, or the edges from the first mode to the second, as `a>b`, sorted.
fn ties(network: &Network) -> String {
    let names = network.names();
    let all = network.graph().ties().map(|[a, b]| format!("{}>{}", names.get(a), names.get(b)));
    Vec::from_iter(all.collect::<BTreeSet<_>>()).join(" ")
}

/// A `.npy` of bytes.
fn npy(rows: &[&[u8]]) -> Vec<u8> {
    let header = format!(
        "{{'descr': '|u1', 'fortran_order': False, 'shape': ({}, {})}}",
        rows.len(),
        rows[0].len()
    );
    [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), &rows.concat()].concat()
}

/// The edges as `a-b` and the isolated vertices, sorted.
fn spelled(network: &Network) -> String {
    let (graph, names) = (network.graph(), network.names());
    let edges = graph.edges().iter().map(|edge| {
        let [a, b] = edge.ends().map(|end| names.get(end));
        format!("{}-{}", a.min(b), a.max(b))
    });
    let isolated = names
        .iter()
        .zip(graph.degrees())
        .filter(|(_, k)| **k == 0)
        .map(|(name, _)| name.to_owned());
    Vec::from_iter(edges.chain(isolated).collect::<BTreeSet<_>>()).join(" / ")
}
