//! Runs that are killed, signalled, timed out or short of disk.
//!
//! Nothing here asserts a time. A run that must still be going when it is stopped has years to go.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use super::*;

const ENDLESS: &str = "simulate --energy -smax -N 40 -M 14 -T 1,2 --steps 1e15 --burn-in 0 --seed 1 --format csv --out run";

fn send(signal: &str, child: &Child) {
    Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
}

fn await_checkpoint(sandbox: &Sandbox, mut command: Command) -> Child {
    let mut child = command.spawn().unwrap();
    while !sandbox.path("run/settings.json").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

/// Starts a run, and waits until its folder has a checkpoint.
fn start(sandbox: &Sandbox, line: &str) -> Child {
    let mut command = sandbox.command(line);
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    await_checkpoint(sandbox, command)
}

/// Kills each command `kills` times at scattered moments, and compares every run that gets to its end.
fn survives(lines: impl IntoIterator<Item = String>, kills: u32) {
    for line in lines {
        let (began, whole) = (Instant::now(), Sandbox::new());
        let expected = whole.ok(&format!("{line} --out run"));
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
            assert_eq!(sandbox.read("run/results.csv"), whole.read("run/results.csv"));
        }
    }
}

#[test]
fn killed_runs_resume_to_the_same_bytes() {
    survives(
        stored::runs("3e5")
            .into_iter()
            .chain(stored::inferences())
            .chain(dynamics::runs())
            .chain(optimize::runs()),
        3,
    );
}

#[test]
#[ignore = "takes minutes"]
fn a_hundred_kills_of_each_command_change_nothing() {
    survives(stored::runs("3e5"), 100);
}

#[test]
#[ignore = "takes minutes"]
fn twenty_kills_of_the_commands_that_choose_their_own_work_change_nothing() {
    survives(stored::inferences().into_iter().chain(stored::long_runs()), 20);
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
    for signal in ["INT", "TERM", "USR1", "USR2", "XCPU", "HUP"] {
        let sandbox = Sandbox::new();
        let child = start(&sandbox, ENDLESS);
        sandbox.refuses("resume run", "in use by another graphgas process");
        send(signal, &child);
        assert_partial(&child.wait_with_output().unwrap(), "a signal came");
        assert!(sandbox.read("run/report.html").contains("These results are partial"));
        assert_partial(&sandbox.run("resume run --time-limit 100ms"), "time limit");
    }
}

#[test]
fn a_full_disk_is_reported_and_the_last_checkpoint_stays_whole() {
    let sandbox = Sandbox::new();
    // Files may not pass 10 blocks, which holds the first checkpoint but not those with series.
    let script = format!("ulimit -f 10; exec \"$0\" {ENDLESS} --checkpoint-every 50ms");
    let output = Command::new("sh")
        .args(["-c", &script, BINARY])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(text(&output.stderr).contains("checkpoint.bin cannot be written"));
    assert_partial(&sandbox.run("resume run --time-limit 100ms"), "time limit");
}

#[test]
fn other_commands_report_a_full_disk_too_and_leave_no_scraps() {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("data"), "data");
    sandbox.ok("simulate --energy -smax -N 40 -M 14 -T 1 --steps 1e5 --seed 1 --out run");
    let listing = |folder: &str| {
        let entries = std::fs::read_dir(sandbox.path(folder)).unwrap().map(Result::unwrap);
        BTreeMap::from_iter(entries.map(|it| (it.file_name(), it.metadata().unwrap().len())))
    };
    let before = [listing("run"), listing("data")];
    for line in
        ["report run", "merge run --out whole", "inspect data/karate.edges --write data/a.gml"]
    {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("ulimit -f 1; exec \"$0\" {line}"), BINARY]);
        let output = shell.current_dir(sandbox.path("")).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{line}");
        assert!(text(&output.stderr).contains("cannot be written"), "{line}");
    }
    assert_eq!([listing("run"), listing("data")], before);
    assert!(listing("whole").keys().all(|name| name == ".lock"));
}

#[test]
fn a_first_interrupt_after_another_signal_leaves_results() {
    let sandbox = Sandbox::new();
    let child = start(&sandbox, ENDLESS);
    let script = format!("kill -TERM {0}; sleep 0.002; kill -INT {0}", child.id());
    Command::new("sh").args(["-c", &script]).status().unwrap();
    assert_partial(&child.wait_with_output().unwrap(), "a signal came");
}

#[cfg(target_os = "linux")]
#[test]
fn a_hangup_stops_a_run_whose_output_is_gone_but_not_one_under_nohup() {
    let in_shell = |sandbox: &Sandbox, script: String| {
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, BINARY]).current_dir(sandbox.path("")).stdin(Stdio::null());
        await_checkpoint(sandbox, shell)
    };
    let sandbox = Sandbox::new();
    let mut child = in_shell(&sandbox, format!("exec \"$0\" {ENDLESS} >/dev/full 2>/dev/full"));
    send("HUP", &child);
    assert_eq!(child.wait().unwrap().code(), Some(3));
    assert!(sandbox.read("run/results.csv").contains("partial"));

    let sandbox = Sandbox::new();
    let mut child =
        in_shell(&sandbox, format!("exec nohup \"$0\" {ENDLESS} --time-limit 1s >out 2>err"));
    send("HUP", &child);
    child.wait().unwrap();
    assert!(sandbox.read("err").contains("the time limit is near"));
}

/// A mount namespace shows the process a group below the root, with the limit on the group above its own.
#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs root"]
fn the_memory_limit_of_a_job_is_heeded() {
    let script = r#"
        mkdir -p groups/job/step own
        for group in groups groups/job groups/job/step; do
            echo max >$group/memory.max; echo 0 >$group/memory.current; echo 'anon 0' >$group/memory.stat
        done
        echo 200000000 >groups/job/memory.max
        echo 0::/job/step >own/cgroup
        echo "1 1 0:1 / $PWD/groups rw - cgroup2 cgroup2 rw" >own/mountinfo
        mount --bind own/cgroup /proc/$$/cgroup && mount --bind own/mountinfo /proc/$$/mountinfo
        exec "$0" simulate --energy -smax -N 3e6 -M 3e6 -T 1 --steps 1000"#;
    let sandbox = Sandbox::new();
    let output = Command::new("unshare")
        .args(["--mount", "sh", "-c", script, BINARY])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert!(text(&output.stderr).contains("only 0.2 GB is available"), "{}", text(&output.stderr));
}

/// A cut file is damaged whatever its header says. So is a scrambled one, unless its checksum is made to fit.
#[test]
fn cut_and_scrambled_checkpoints_of_each_version_are_refused_in_bounded_memory() {
    for fixture in [
        "v1/stopped-temper",
        "v1/density",
        "v2/stopped-phases",
        "v2/stopped-null",
        "v2/stopped-fit",
    ] {
        let sandbox = Sandbox::new();
        sandbox.copy(&Path::new("tests/fixtures").join(fixture), "run");
        let good = std::fs::read(sandbox.path("run/checkpoint.bin")).unwrap();
        let with_header = |payload: &[u8]| {
            [
                &good[..12],
                &(payload.len() as u64).to_le_bytes(),
                &crc32fast::hash(payload).to_le_bytes(),
                payload,
            ]
            .concat()
        };
        for turn in 0..12 {
            let place = 24 + (good.len() - 40) * turn / 12;
            let scrambled = [&good[..place], &[0xfd; 9], &good[place + 9..]].concat();
            let huge =
                [&good[24..place], &[0xdd, 0xfc, 0xff, 0xff, 0xff, 0xfc, 0xff, 0xff, 0xff, 0x7f]]
                    .concat();
            for bytes in [
                good[..place].to_vec(),
                scrambled,
                with_header(&good[24..place]),
                with_header(&huge),
            ] {
                sandbox.write("run/checkpoint.bin", bytes);
                let mut shell = Command::new("sh");
                shell.args(["-c", "ulimit -v 1000000; exec \"$0\" report run --threads 1", BINARY]);
                let output = shell.current_dir(sandbox.path("")).output().unwrap();
                let message = text(&output.stderr);
                assert!(
                    output.status.code() == Some(2) && message.contains("damaged"),
                    "{fixture} at {place}: {message}"
                );
            }
        }
    }
}
