//! Threads, shards, lengthening, and run folders from earlier releases.

use super::*;

/// One run of each sampling command, each with several pieces of independent work.
pub(crate) fn runs(steps: &str) -> [String; 4] {
    let common = format!(
        "--energy -sum(k*ln(k))-smax/4 -N 40 -M 14 -T 0.7,1,2 --seed 5 --steps {steps} --format csv"
    );
    ["simulate", "temper --tune-ladder", "anneal --and-back", "density"]
        .map(|command| format!("{command} {common}"))
}

/// Null models with a tail and with expected degrees, and fits: plain, curved and exact.
pub(crate) fn inferences() -> [String; 5] {
    let karate = repository().join("data/karate.edges");
    [
        "null --measure triangles --measure assortativity --tail --samples 2000 --max-steps 3e5",
        "fit --terms edges+gwesp(0.2) --effort 0.3",
        "fit --terms edges+gwesp(0.2,fixed=FALSE) --effort 0.2 --predict --top 5",
        "fit --terms edges+sociality --predict --top 5",
        "null --keep expected-degrees --measure triangles --samples 8000",
    ]
    .map(|command| format!("{command} {} --seed 5 --format csv", karate.display()))
}

/// Scans of two sizes, and a density in several windows.
pub(crate) fn long_runs() -> [String; 2] {
    [
        "phases --energy -sum(k^2)/2 --sizes 200,300 --mean-degree 0.5",
        "density --energy 0 -N 900 -M 225 -T inf --over phi-s --steps 2e6",
    ]
    .map(|command| format!("{command} --seed 5 --format csv"))
}

fn assert_same_on_threads_and_shards(line: &str) {
    let sandbox = Sandbox::new();
    let expected = sandbox.ok(&format!("{line} --threads 1 --out whole"));
    assert_eq!(sandbox.ok(&format!("{line} --threads 2")), expected);
    if !line.starts_with("fit") {
        (0..2).for_each(|index| {
            _ = sandbox.ok(&format!("{line} --shard {index}/2 --out s{{shard}}"))
        });
        assert_eq!(sandbox.ok("merge s1 s0 --out merged"), expected, "{line}");
        assert!(sandbox.read("merged/report.html") == sandbox.read("whole/report.html"), "{line}");
    }
}

#[test]
fn null_models_and_fits_print_the_same_bytes_on_threads_and_shards() {
    let split_by_runs = inferences()[0].replace("--tail", "--steps 1e5");
    inferences()
        .iter()
        .chain([&split_by_runs])
        .for_each(|line| assert_same_on_threads_and_shards(line));
}

#[test]
fn graphs_in_time_print_the_same_bytes_on_threads_and_shards() {
    dynamics::runs().iter().for_each(|line| assert_same_on_threads_and_shards(line));
}

#[test]
fn searches_print_the_same_bytes_on_threads_and_shards() {
    optimize::runs().iter().for_each(|line| assert_same_on_threads_and_shards(line));
}

#[test]
#[ignore = "takes minutes"]
fn scans_and_windows_print_the_same_bytes_on_threads_and_shards() {
    long_runs().iter().for_each(|line| assert_same_on_threads_and_shards(line));
}

#[test]
fn a_task_that_is_submitted_again_never_takes_the_folder_of_another() {
    let sandbox = Sandbox::new();
    let as_task = |[id, min, max, count]: [u32; 4], line: &str| {
        let variables = [("ID", id), ("MIN", min), ("MAX", max), ("COUNT", count)];
        let variables =
            variables.map(|(name, value)| (format!("SLURM_ARRAY_TASK_{name}"), value.to_string()));
        let output = sandbox.command(line).env_clear().envs(variables).output().unwrap();
        if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
    };
    let start =
        "simulate --energy -smax -N 9 -M 3 -T 1 --steps 1000 --seed 1 --out s{shard} --shard auto";
    let third = as_task([3, 1, 4, 4], start).unwrap();
    as_task([4, 1, 4, 4], start).unwrap();
    // Tasks 1 and 2 look like a whole array, but for the folders of their fellows.
    assert!(as_task([2, 1, 2, 2], start).unwrap_err().contains("--shard auto:1-4"));
    [1, 2].into_iter().for_each(|id| _ = as_task([id, 1, 2, 2], &format!("{start}:1-4")).unwrap());
    assert!(as_task([3, 3, 3, 1], "resume s{shard}").unwrap_err().contains("Name the whole array"));
    assert!(as_task([3, 1, 3, 2], "resume s{shard}").unwrap_err().contains("s1 holds shard 1/4"));
    assert_eq!(as_task([3, 3, 3, 1], "resume s{shard} --shard auto:1-4"), Ok(third));
    assert!(!sandbox.ok("merge s0 s1 s2 s3").contains("partial"));
}

#[test]
fn one_thread_two_threads_and_three_shards_print_the_same_bytes() {
    let self_lengthening =
        "simulate --energy -smax -N 40 -M 14 -T 1,2,3,4 --seed 5 --format json".to_owned();
    for line in runs("1e5").into_iter().chain([self_lengthening]) {
        let sandbox = Sandbox::new();
        let expected = sandbox.ok(&format!("{line} --threads 1 --out whole"));
        assert_eq!(sandbox.ok(&format!("{line} --threads 2")), expected);
        (0..3).for_each(|index| {
            _ = sandbox.ok(&format!("{line} --shard {index}/3 --out s{{shard}}"))
        });
        assert_eq!(sandbox.ok("merge s2 s0 s1 --out merged"), expected);
        for file in ["series.csv", "histogram-phi-k.csv", "report.html", "settings.json"] {
            assert!(
                sandbox.read(&format!("merged/{file}")) == sandbox.read(&format!("whole/{file}")),
                "{line}: {file}"
            );
        }
    }
}

#[test]
fn merge_names_what_is_missing_or_different() {
    let sandbox = Sandbox::new();
    let shard = |flags: &str| sandbox.ok(&format!("simulate -N 20 -M 5 -T 1 --steps 1000 {flags}"));
    assert!(shard("--energy -smax --seed 1 --shard 0/5 --out a").contains("partial"));
    shard("--energy -smax --seed 1 --shard 1/5 --out b");
    shard("--energy -smax --seed 2 --shard 2/5 --out seed");
    shard("--energy -kmax --seed 1 --shard 2/5 --out energy");
    sandbox.refuses("merge a b never-started", "missing: 2-4");
    sandbox.refuses("merge a a", "shard 0 is given twice");
    sandbox.refuses("merge a b seed", "different settings: the seed");
    sandbox.refuses("merge a b energy", "different settings: the energy");
}

#[test]
fn shards_are_read_from_slurm_and_mpi() {
    let slurm = "SLURM_ARRAY_TASK_ID=5 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=7 SLURM_ARRAY_TASK_STEP=2 SLURM_ARRAY_TASK_COUNT=4";
    for variables in
        [slurm, "OMPI_COMM_WORLD_RANK=2 OMPI_COMM_WORLD_SIZE=4", "PMI_RANK=2 PMI_SIZE=4"]
    {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(
            "simulate --energy 0 -N 9 -M 3 -T 1 --steps 1000 --seed 1 --shard auto --out s{shard}",
        );
        command
            .env_clear()
            .envs(variables.split(' ').filter_map(|variable| variable.split_once('=')));
        assert!(command.output().unwrap().status.success());
        assert!(sandbox.read("s2/settings.json").contains(r#""shard": "2/4""#));
    }
}

#[test]
fn resume_lengthens_a_finished_run_and_reweights_a_density() {
    let (sandbox, line) =
        (Sandbox::new(), "--energy -smax -N 40 -M 14 --seed 1 --burn-in 1000 --every 100");
    sandbox.ok(&format!("simulate {line} -T 1 --steps 1e4 --out run"));
    assert_eq!(
        sandbox.ok("resume run --steps 1e5"),
        sandbox.ok(&format!("simulate {line} -T 1 --steps 1e5"))
    );
    sandbox.refuses("resume run --steps 1e4", "cannot be shortened");
    sandbox.refuses("resume run -T 2", "only a flat-histogram run");

    sandbox.ok(&format!("density {line} -T 1 --steps 1e5 --out flat"));
    let stored = sandbox.read("flat/results.csv");
    assert_eq!(
        sandbox.ok("resume flat -T 2,3"),
        sandbox.ok(&format!("density {line} -T 2,3 --steps 1e5"))
    );
    assert_eq!(sandbox.read("flat/results.csv"), stored);
}

#[test]
fn a_damaged_checkpoint_is_refused_and_the_results_stay() {
    let sandbox = Sandbox::new();
    sandbox.ok("simulate --energy -smax -N 20 -M 5 -T 1 --steps 1000 --out run");
    let (good, results) = (
        std::fs::read(sandbox.path("run/checkpoint.bin")).unwrap(),
        sandbox.read("run/results.csv"),
    );
    let altered = |index: usize| [&good[..index], &[good[index] ^ 2], &good[index + 1..]].concat();
    for (bytes, cause) in [
        (altered(99), "checksum"),
        (altered(8), "format version 0"),
        (good[..500].to_vec(), "damaged"),
        (altered(0), "not a file"),
    ] {
        sandbox.write("run/checkpoint.bin", bytes);
        ["resume", "merge", "report"]
            .iter()
            .for_each(|command| sandbox.refuses(&format!("{command} run"), cause));
    }
    assert_eq!(sandbox.read("run/results.csv"), results);
}

/// The folders in `fixtures/v1` were written by the first release, and must never be made again.
#[test]
fn run_folders_of_format_version_1_open_whole() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("tests/fixtures/v1"), "v1");
    for name in [
        "simulate",
        "temper",
        "anneal",
        "density",
        "exact",
        "theory",
        "stopped-temper",
        "stopped-density",
    ] {
        let stored = rows(&sandbox.read(&format!("v1/{name}/results.csv")));
        sandbox.ok(&format!("report v1/{name}"));
        assert!(
            sandbox
                .read(&format!("v1/{name}/report.html"))
                .contains(&format!("graphgas {}", name.trim_start_matches("stopped-")))
        );
        if name.starts_with("stopped") {
            assert!(
                sandbox
                    .rows(&format!("resume v1/{name}"))
                    .iter()
                    .all(|row| !row.contains_key("partial") && number(row, "energy") < 0.0)
            );
        } else if !["exact", "theory"].contains(&name) {
            let reopened = sandbox.rows(&format!("resume v1/{name} --averages"));
            assert_eq!(reopened.len(), stored.len());
            for (now, then) in reopened.iter().zip(&stored) {
                assert!(
                    ["energy", "phi_s", "phi_k"]
                        .iter()
                        .all(|column| (number(now, column) - number(then, column)).abs() < 1e-9),
                    "{name}"
                );
            }
            sandbox.ok(&format!("resume v1/{name} --steps 1e5"));
        }
    }
    let graph = sandbox.rows("inspect v1/simulate/graphs/final-T2.0-run0.edges");
    assert_eq!(graph[0]["nodes"], "6");
}

/// The folders in `fixtures/v2` must never be made again either.
#[test]
fn run_folders_of_format_version_2_open_whole() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("tests/fixtures/v2"), "v2");
    for name in ["by-phase", "phases"] {
        let stored = rows(&sandbox.read(&format!("v2/{name}/results.csv")));
        sandbox.ok(&format!("resume v2/{name}"));
        for (now, then) in
            rows(&sandbox.read(&format!("v2/{name}/results.csv"))).iter().zip(&stored)
        {
            let is_kept = |(column, then): (&String, &String)| {
                now[column] == *then
                    || (number(now, column) / then.parse::<f64>().unwrap() - 1.0).abs() < 1e-9
            };
            assert!(then.iter().all(is_kept), "{now:?}, {then:?}");
        }
    }
    // These are of the karate club, and were stopped in a tail and in the search for the coefficients.
    let row = sandbox.rows("resume v2/stopped-null").remove(0);
    assert!(
        (number(&row, "mean") + 0.3016).abs() < 4.0 * number(&row, "mean_err") + 0.001
            && row["is_bound"] == "false"
    );
    let row = sandbox.rows("resume v2/stopped-fit").remove(1);
    assert!((number(&row, "coefficient") - 1.054).abs() < 0.05 && row["converged"] == "true");
    // These were stopped among their scouts and pulls. Both are of -sum(k^2)/2 at N = 120 and M = 30.
    let exact = sandbox.rows("exact --energy -sum(k^2)/2 -N 120 -M 30 -T 3.2").remove(0);
    let row = sandbox.rows("resume v2/stopped-weighing").remove(0);
    assert!(
        (number(&row, "energy") - number(&exact, "energy")).abs()
            < 4.0 * number(&row, "energy_err")
    );
    let exact = sandbox.rows("phases --energy -sum(k^2)/2 -N 120 -M 30 --seed 1").remove(0);
    let row = sandbox.rows("resume v2/stopped-phases").remove(0);
    assert!(
        (number(&row, "temperature") - number(&exact, "temperature")).abs()
            < 4.0 * number(&row, "temperature_err")
    );
}

/// The first release made these with `sum((k-3)^2-k*ln(k))`, and took its 9 at k = 0 for 0.
#[test]
fn version_1_runs_of_a_misread_formula_are_flagged_or_begun_again() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("tests/fixtures/v1-misread"), "v1");
    let stored = rows(&sandbox.read("v1/finished/results.csv")).remove(0);
    let finished = sandbox.run("resume v1/finished --format csv");
    assert_eq!(rows(&text(&finished.stdout))[0]["energy"], stored["energy"]);
    assert!(text(&finished.stderr).contains("these numbers are wrong"));
    for line in ["resume v1/stopped", "resume v1/finished --steps 1e5"] {
        let row = sandbox.rows(line).remove(0);
        assert!(
            (number(&row, "energy") - 48.637_678).abs() < 4.0 * number(&row, "energy_err"),
            "{row:?}"
        );
    }
}
