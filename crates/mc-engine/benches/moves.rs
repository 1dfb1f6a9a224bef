//! Proposals per second on one thread, beside a union-find recount of the same graphs.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::{Graph, Size};
use graphgas_mc_engine::{Chain, Moves};

const STEPS: u64 = 1 << 16;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let cases = [
        ("-sum(k^2)/2", 10.0, 500, 125),
        ("-sum(k^2)/2", 10.0, 10_224, 2556),
        ("-sum(k^2)/2", 100.0, 100_000, 200_000),
        ("-smax^2", 170.0, 500, 125),
        ("-smax", 2.0, 20_000, 5000),
        ("-smax", 2.0, 200_000, 50_000),
        ("-smax", 2.0, 100_000, 200_000),
    ];
    for (formula, temperature, nodes, edges) in cases {
        let size = Size::new(nodes, edges).unwrap();
        let energy = formula.parse::<Formula>().unwrap().tabulate(size).unwrap();
        let temperature = Temperature::new(temperature).unwrap();
        let mut group =
            criterion.benchmark_group(format!("{formula} T={temperature} N={nodes} M={edges}"));
        let mut chain = Chain::new(Graph::clique(size), &energy, Moves::Relocate, 1).unwrap();
        chain.advance(Temperature::INFINITE, 20 * edges);
        chain.advance(temperature, (100 * edges).max(1 << 23));
        group.throughput(Throughput::Elements(STEPS));
        group.bench_function("relocate", |bencher| {
            bencher.iter(|| chain.advance(temperature, STEPS))
        });
        group.throughput(Throughput::Elements(1));
        group.bench_function("recount", |bencher| {
            bencher.iter(|| black_box(chain.graph()).largest_component())
        });
        group.finish();
    }
    criterion.final_summary();
}
