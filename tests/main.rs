//! End-to-end tests of the binary.

mod attributes;
mod commands;
mod diagrams;
#[cfg(unix)]
mod docs;
mod dynamics;
mod ergm;
mod errors;
mod fit;
mod later;
mod measures;
mod models;
mod null;
mod optimize;
mod phases;
mod profiles;
mod reference;
mod sided;
mod stored;
#[cfg(unix)]
mod survival;
mod tables;
mod units;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const BINARY: &str = env!("CARGO_BIN_EXE_graphgas");

type Row = BTreeMap<String, String>;

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("{column} in {row:?}"))
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// An empty folder to run the binary in. Command lines are split at spaces.
struct Sandbox(tempfile::TempDir);

impl Sandbox {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Copies a folder of the repository, with all that is in it.
    fn copy(&self, from: &Path, to: &str) {
        std::fs::create_dir_all(self.path(to)).unwrap();
        for entry in std::fs::read_dir(repository().join(from)).unwrap().map(Result::unwrap) {
            let name = format!("{to}/{}", entry.file_name().display());
            if entry.path().is_dir() {
                self.copy(&entry.path(), &name)
            } else {
                self.write(&name, std::fs::read(entry.path()).unwrap())
            }
        }
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .env("GRAPHGAS_CACHE_DIR", self.path("cache"));
        command
    }

    fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// The standard output of a command that succeeds.
    #[track_caller]
    fn ok(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.success(), "{line}\n{}", text(&output.stderr));
        text(&output.stdout)
    }

    #[track_caller]
    fn rows(&self, line: &str) -> Vec<Row> {
        rows(&self.ok(&format!("{line} --format csv")))
    }

    /// The command exits with status 2, prints no results, and names the cause.
    #[track_caller]
    fn refuses(&self, line: &str, cause: &str) {
        let outcome = assert_cmd::Command::from_std(self.command(line))
            .assert()
            .append_context("line", line.to_owned());
        let message = text(&outcome.code(2).stdout("").get_output().stderr);
        assert!(message.contains(cause), "{line}\n{message}");
    }
}
