//! The exact methods at the sizes of the paper and beyond.

use std::hint::black_box;

use criterion::Criterion;
use graphgas_energies::{Formula, Temperature};
use graphgas_enumerate::{Exact, Method};
use graphgas_graph_core::Size;

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let cases = [
        (Method::Topologies, "-sum(k*ln(k))", 48, 12, 200),
        (Method::Components, "-smax^2", 500, 125, 200),
        (Method::Components, "-smax^2", 1000, 250, 200),
        (Method::Components, "-sum(s*ln(s))", 500, 125, 1),
        (Method::Degrees, "-sum(k*ln(k))", 128, 32, 1),
    ];
    for (method, formula, nodes, edges, temperatures) in cases {
        let size = Size::new(nodes, edges).unwrap();
        let energy = formula.parse::<Formula>().unwrap().tabulate(size).unwrap();
        let name = format!("{method:?} {formula} N={nodes} M={edges}, {temperatures} temperatures");
        criterion.bench_function(&name, |bencher| {
            bencher.iter(|| {
                let exact = Exact::by(method, &energy).unwrap();
                for value in 1..=temperatures {
                    black_box(exact.at(Temperature::new(value.into()).unwrap()).unwrap());
                }
            });
        });
    }
    criterion.final_summary();
}
