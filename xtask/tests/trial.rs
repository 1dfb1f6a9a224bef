//! A short slice of the trial.

#[test]
fn the_default_commands_answer_random_ensembles_rightly() {
    let mut xtask = std::process::Command::new(env!("CARGO_BIN_EXE_xtask"));
    let output = xtask.args(["trial", "--seed", "100", "--count", "6"]).output().unwrap();
    let summary = String::from_utf8_lossy(&output.stdout);
    assert!(
        summary.starts_with("6 right") && summary.contains("0 wrong but converged, 0 unanswered"),
        "{summary}"
    );
}
