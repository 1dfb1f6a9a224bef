//! Bad input gets status 2 and a message with the cause, and nothing is overwritten.

use super::*;

#[test]
fn bad_arguments_are_refused_with_their_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("broken.txt", "1 2\n2 3\n3,4\n4 5\n");
    sandbox.write("path.txt", "1 2\n2 3\n");
    let cases = [
        ("simulate --energy 0 -N 4 -M 7 -T 1", "only C(N,2) = 6"),
        ("simulate --energy 0 -N 1 -M 0 -T 1", "at least 2 vertices"),
        ("simulate --energy 0 -N -5 -M 0 -T 1", "whole number"),
        ("simulate --energy 0 -N 1e30 -M 1 -T 1", "limit of 250000000"),
        ("simulate --energy 0 -N 9 -T 1", "-M or --mean-degree"),
        ("simulate --energy 0 -N 9 --mean-degree nan -T 1", "mean degree"),
        ("simulate --energy 0 -N 9 -M 3 -T 0", "must be positive"),
        ("simulate --energy 0 -N 9 -M 3 -T -1", "must be positive"),
        ("simulate --energy 0 -N 9 -M 3 -T nan", "must be positive"),
        ("simulate --energy 0 -N 9 -M 3 -T 1:2", "from:to:count"),
        ("simulate --energy 0 -N 9 -M 3 -T 1:2:1e12", "at most 4000"),
        ("simulate --energy -sum(k^2 -N 9 -M 3 -T 1", "expected `)`"),
        ("simulate --energy sum(1/(k-2)) -N 9 -M 3 -T 1", "not finite at k = 2"),
        ("simulate --energy 0 -N 9 -M 3 -T 1 --steps 0", "must be positive"),
        ("simulate --energy 0 -N 9 -M 3 -T 1 --steps 1e99", "at most 1e15"),
        ("simulate --energy 0 -N 9 -M 3 -T 1 --steps 10 --every 20", "longer than the run"),
        ("simulate --energy 0 -N 9 -M 3 -T 1 --runs 0", "at least one run"),
        ("simulate --energy 0 -N 9 -M 3 -T 1 --shard 0/2", "--seed"),
        ("simulate --energy 0 -N 9 -M 3 -T 1 --seed 1 --shard 2/2", "below the count"),
        ("simulate --energy 0 -N 9 -M 3 -T 1 --transition", "only density"),
        ("simulate --energy -smax/M -N 9 -T 1 --log-fugacity 0", "no constant"),
        ("simulate --energy 0 -N 2e8 -M 5e8 -T 1:2:1000", "of memory"),
        ("simulate --energy 0 --start missing.txt -T 1", "missing.txt"),
        ("simulate --energy 0 --start path.txt -M 5 -T 1", "has 2 edges"),
        ("simulate --energy 0 --start path.txt -N 2 -T 1", "has 3 vertices"),
        ("temper --energy 0 -N 9 -M 3 -T 1", "two or more temperatures"),
        ("anneal --energy 0 -N 9 -M 3 -T 1 --steps 10 --snapshots 11 --out x", "past the end"),
        ("density --energy 0 -N 1e6 -M 1e5", "at most M = 5000"),
        ("exact --energy -smax -N 8000 -M 2000 -T 1", "limit of 1000 edges"),
        ("exact --energy -kmax -N 200 -M 50 -T 1", "graphgas density"),
        ("exact --energy -smax -N 48 -M 12 -T 1 --method degrees", "only energies made of"),
        ("topologies -N 48 -M 18", "limit of 17"),
        ("theory --energy -smax --mean-degree 2", "0 < ⟨k⟩ < 1"),
        ("theory --energy -sum(k*ln(k)) --mean-degree 0.5 -T 0.9 --show degrees", "diverges"),
        ("theory --energy -triangles -N 9 -M 3", "one kind of term"),
        ("theory --energy -smax*kmax -N 9 -M 3", "`graphgas simulate` takes any"),
        ("exact --energy squares -N 9 -M 3 -T 1 --method components", "--method topologies"),
        ("exact --energy components^2 -N 200 -M 61 -T 1", "limit of 60 edges"),
        ("exact --energy sqrt(triangles-2) -N 9 -M 3 -T 1", "not finite"),
        ("simulate --energy sqrt(1-triangles) -N 9 -M 9 -T 1 --start star", "not finite"),
        ("simulate --energy 0 -N 9 -T 1 --log-fugacity 0 --measure smax/M", "no constant"),
        ("inspect path.txt --measure trangles", "nearest known name is `triangles`"),
        ("inspect path.txt --measure energy:smax", "taken by another column"),
        ("inspect path.txt --measure =A1:smax", "is no label"),
        ("inspect path.txt --measure smax --measure smax:kmax", "both named"),
        ("inspect broken.txt", "line 3"),
        ("inspect path.txt --write broken.txt", "cannot be written"),
        ("resume nowhere", "no folder"),
        ("report .", "not a run's folder"),
    ];
    cases.into_iter().for_each(|(line, cause)| sandbox.refuses(line, cause));
    assert_eq!(
        std::fs::read_dir(sandbox.path("")).unwrap().count(),
        2,
        "a refusal leaves nothing behind"
    );
    assert_eq!(sandbox.read("broken.txt"), "1 2\n2 3\n3,4\n4 5\n");
}

#[cfg(not(feature = "nauty"))]
#[test]
fn a_default_build_says_how_to_go_past_twelve_edges() {
    Sandbox::new().refuses("topologies -N 30 -M 13", "--features nauty");
}

#[test]
fn a_folder_in_use_is_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("results.csv", "mine");
    for command in ["simulate", "exact", "theory"] {
        sandbox
            .refuses(&format!("{command} --energy -smax -N 9 -M 3 -T 1 --out ."), "already in use");
        sandbox.refuses(
            &format!("{command} --energy -smax -N 9 -M 3 -T 1 --out results.csv"),
            "cannot be used",
        );
    }
    assert_eq!(
        (std::fs::read_dir(sandbox.path("")).unwrap().count(), &*sandbox.read("results.csv")),
        (1, "mine")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn declared_sizes_past_the_limits_take_no_memory() {
    let sandbox = Sandbox::new();
    let files = [
        ("a.graph", "60000000 1\n2\n1\n", "at most 50000000"),
        ("b.graph", "2 99999999999\n2\n1\n", "declared edges"),
        ("c.col", "p edge 99999999999 1\ne 1 2\n", "at most 50000000"),
        ("d.dl", "dl n=4000000000\ndata:\n0\n", "at most 50000000"),
        ("e.dl", "dl n=40000000\ndata:\n0 1\n", "end before"),
        ("f.dl", "dl nr=40000000 nc=40000000\ndata:\n0 1\n", "end before"),
        ("g.s6", ":~~~~~~~~\n", "50000000"),
        ("h.net", "*Vertices 60000000\n", "at most 50000000"),
        ("i.mtx", "%%MatrixMarket matrix array real general\n40000000 40000000\n1\n", "ends after"),
    ];
    for (name, content, cause) in files {
        sandbox.write(name, content);
        let format = if name.ends_with("graph") { "--input-format metis" } else { "" };
        let line = format!("ulimit -d 100000; exec '{BINARY}' inspect {name} {format}");
        let output =
            Command::new("sh").args(["-c", &line]).current_dir(sandbox.path("")).output().unwrap();
        let message = text(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(cause), "{name}: {message}");
    }
}
