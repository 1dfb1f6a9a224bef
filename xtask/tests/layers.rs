//! In a crate that is laid out in layers, no module uses one that `lib.rs` declares after it.

use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn no_import_runs_upward() {
    for name in ["mc-engine", "energies", "dynamics", "search"] {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates").join(name).join("src");
        let lib = std::fs::read_to_string(root.join("lib.rs")).unwrap();
        let declared = |line: &str| {
            Some(
                line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';')?.to_owned(),
            )
        };
        let layers = Vec::from_iter(lib.lines().filter_map(declared));
        assert!(layers.len() > 3);
        for (height, layer) in layers.iter().enumerate() {
            let single = root.join(layer).with_extension("rs");
            for file in if single.exists() { vec![single] } else { sources(&root.join(layer)) } {
                let text = std::fs::read_to_string(&file).unwrap();
                // Tests may use anything.
                let source = text.split("#[cfg(test)]\nmod tests").next().unwrap();
                let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
                for path in code.flat_map(|line| line.split("crate::").skip(1)) {
                    let first =
                        path.split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap();
                    let is_below = layers[..=height].iter().any(|layer| layer == first);
                    assert!(is_below, "{} uses crate::{path}", file.display());
                }
            }
        }
    }
}
