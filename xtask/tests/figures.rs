//! `cargo xtask figures --quick` makes every figure that is committed.

use std::fs;
use std::path::Path;
use std::process::Command;

#[test]
fn the_quick_figures_match_the_committed_set() {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let quick = repository.join("target/figures-quick");
    _ = fs::remove_dir_all(&quick);
    let output = Command::new(env!("CARGO_BIN_EXE_xtask")).args(["figures", "--quick"]).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let names = |folders: &[&Path]| {
        let entries = folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap());
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        names
    };
    let committed = names(&[&repository.join("docs/figures"), &repository.join("data/figures")]);
    assert_eq!(names(&[&quick]), committed);
    for name in committed {
        let text = fs::read_to_string(quick.join(&name)).unwrap();
        assert!(text.len() > 200 && !text.contains("NaN"), "{name:?}");
    }
}
