//! Runs that are killed, signalled, timed out or short of disk.
//!
//! Nothing here asserts a time. A run that must still be going when it is stopped has years to go.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use super::*;

const ENDLESS: &str = "simulate --energy -smax -N 40 -M 14 -T 1,2 --steps 1e15 --burn-in 0 --seed 1 --format csv --out run";

/// Starts a run, and waits until its folder has a checkpoint.
fn start(sandbox: &Sandbox, line: &str) -> Child {
    let mut child =
        sandbox.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while !sandbox.path("run/settings.json").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

/// Kills each command `kills` times at scattered moments, and compares every run that gets to its end.
fn survives(kills: u32) {
    for line in stored::runs("3e5") {
        let began = Instant::now();
        let expected = Sandbox::new().ok(&line);
        let (span, mut killed, mut attempt) = (began.elapsed() / 2, 0, 0);
        while killed < kills {
            let (sandbox, mut next) = (Sandbox::new(), format!("{line} --out run"));
            for _ in 0..4 {
                let mut child = start(&sandbox, &format!("{next} --checkpoint-every 5ms"));
                attempt += 1;
                std::thread::sleep(span.mul_f64((0.618_034 * f64::from(attempt)).fract()));
                child.kill().unwrap();
                let output = child.wait_with_output().unwrap();
                assert!(
                    output.status.code().is_none_or(|code| code == 0),
                    "{}",
                    text(&output.stderr)
                );
                killed += u32::from(output.status.code().is_none());
                next = "resume run".into();
            }
            assert_eq!(sandbox.ok("resume run"), expected, "{line}");
            assert_eq!(sandbox.read("run/results.csv"), expected);
        }
    }
}

#[test]
fn killed_runs_resume_to_the_same_bytes() {
    survives(3);
}

#[test]
#[ignore = "takes minutes"]
fn a_hundred_kills_of_each_command_change_nothing() {
    survives(100);
}

fn assert_partial(output: &Output, cause: &str) {
    assert_eq!(output.status.code(), Some(3));
    assert!(
        text(&output.stderr).contains(cause)
            && text(&output.stderr).contains("graphgas resume run")
    );
    let found = rows(&text(&output.stdout));
    assert!(
        found.len() == 2
            && found.iter().all(|row| row["partial"] == "true" && row["converged"] == "false")
    );
}

#[test]
fn a_signal_stops_a_run_with_partial_results_and_a_second_process_is_kept_out() {
    for signal in ["INT", "TERM"] {
        let sandbox = Sandbox::new();
        let child = start(&sandbox, ENDLESS);
        sandbox.refuses("resume run", "in use by another graphgas process");
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap();
        assert_partial(&child.wait_with_output().unwrap(), "a signal came");
        assert!(sandbox.read("run/report.html").contains("These results are partial"));
        assert_partial(&sandbox.run("resume run --time-limit 100ms"), "time limit");
    }
}

#[test]
fn a_full_disk_is_reported_and_the_last_checkpoint_stays_whole() {
    let sandbox = Sandbox::new();
    // Files may not pass 8 blocks, which holds the first checkpoint but not those with series.
    let script = format!("ulimit -f 8; exec \"$0\" {ENDLESS} --checkpoint-every 50ms");
    let output = Command::new("sh")
        .args(["-c", &script, BINARY])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(text(&output.stderr).contains("checkpoint.bin cannot be written"));
    assert_partial(&sandbox.run("resume run --time-limit 100ms"), "time limit");
}
