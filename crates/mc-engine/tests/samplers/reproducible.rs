//! Results do not depend on threads, shards, pauses or being stored.

use graphgas_mc_engine::{
    Annealing, Control, FlatHistogram, Problem, SamplerError, Shard, Tempering,
};
use graphgas_store::Format;

use super::*;

fn cases() -> Vec<(Hamiltonian, Settings, Method)> {
    let methods = [
        (Method::Simulate, Some(60_000)),
        (Method::Simulate, None),
        (Method::Temper(Tempering::default().tune_ladder(true)), Some(60_000)),
        (Method::Anneal(Annealing::default().snapshots([0, 70_001])), Some(60_000)),
        (Method::Density(FlatHistogram::default()), Some(60_000)),
    ];
    // Only an energy of components alone regrows trees.
    let regrowing = methods[..3].iter().map(|method| ("-smax", method));
    let cases = methods.iter().map(|method| ("-sum(k*ln(k)) - smax/3", method)).chain(regrowing);
    // A function of terms keeps running totals.
    let cases = cases.chain([0, 3].map(|index| ("-sqrt(edge_sum(ln(k[1]+t)))", &methods[index])));
    let case = |(formula, (method, steps)): (&str, &(Method, Option<u64>))| {
        let energy = energy(formula, 30, 10);
        let settings = settings(&energy, &[1.0, 2.0, 5.0])
            .runs(3)
            .steps(*steps)
            .every(100)
            .scouts(steps.is_none());
        (energy, settings.measures(["nmax".parse().unwrap()]), method.clone())
    };
    cases.map(case).collect()
}

#[test]
fn threads_do_not_matter() {
    for (energy, settings, method) in cases() {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| run(&energy, settings.clone(), method.clone()))
        });
        assert!(one == three, "{method:?}");
    }
}

#[test]
fn pausing_and_storing_at_every_chance_does_not_matter() {
    let (format, control) = (Format::new(*b"SAMPLER\0", 1), Control::default());
    control.pause();
    for (energy, settings, method) in cases() {
        let settings = settings.every(20_000).steps(100_000).max_steps(200_000);
        let settings = if matches!(method, Method::Density(_) | Method::Temper(_)) {
            settings.every(50).steps(30_000)
        } else {
            settings
        };
        let mut sampler = Sampler::new(settings.clone(), method.clone()).unwrap();
        sampler.run(&energy, &control).unwrap();
        assert!(sampler.results().points.iter().all(|point| point.problems[0] == Problem::Partial));
        for round in 0.. {
            if sampler.is_finished() {
                break;
            } else if round < 100 || round % 500 == 0 {
                sampler = format.decode(&format.encode(&sampler).unwrap()).unwrap();
            }
            sampler.run(&energy, &control).unwrap();
        }
        assert!(sampler.results() == run(&energy, settings, method.clone()), "{method:?}");
    }
}

#[test]
fn merged_shards_equal_the_whole() {
    for (energy, settings, method) in cases() {
        let shards = [3, 0, 2, 1].map(|index| {
            let settings = settings.clone().shard(Shard::new(index, 4).unwrap());
            let mut sampler = Sampler::new(settings, method.clone()).unwrap();
            sampler.finish(&energy).unwrap();
            sampler
        });
        let missing = SamplerError::MissingShards { missing: vec![1, 2], count: 4 };
        assert_eq!(Sampler::merge(shards[..2].to_vec()).unwrap_err(), missing);
        let stranger = Sampler::new(settings.clone().seed(2), method.clone()).unwrap();
        let different = SamplerError::DifferentSettings("the seed".into());
        assert_eq!(Sampler::merge([shards[0].clone(), stranger]).unwrap_err(), different);
        assert!(
            Sampler::merge(shards).unwrap().results() == run(&energy, settings, method.clone()),
            "{method:?}"
        );
    }
}

#[test]
fn a_lengthened_run_equals_a_long_one() {
    for (energy, settings, method) in
        cases().into_iter().filter(|case| !matches!(case.2, Method::Anneal(_)))
    {
        let settings = settings.burn_in(10_000);
        let mut sampler = Sampler::new(settings.clone().steps(60_000), method.clone()).unwrap();
        sampler.finish(&energy).unwrap();
        assert!(sampler.lengthen(59_000).is_err());
        sampler.lengthen(300_000).unwrap();
        let long = run(&energy, settings.steps(300_000), method.clone());
        assert!(sampler.finish(&energy).unwrap() == long, "{method:?}");
    }
}
