//! The commands of the manual work as written, and print the columns that it shows.

use super::*;

/// Stands before a block that only the slow test runs.
const SLOW: &str = "<!-- slow -->\n";

/// Each command of a page, with the line below it.
fn examples(page: &str, are_slow: bool) -> Vec<(&str, &str)> {
    let parts: Vec<&str> = page.split("```").collect();
    let blocks = parts.chunks_exact(2).filter(|parts| parts[0].ends_with(SLOW) == are_slow);
    let mut found = Vec::new();
    for lines in blocks.map(|parts| parts[1].lines().chain([""]).collect::<Vec<_>>()) {
        for pair in lines.windows(2) {
            let plain = pair[0]
                .strip_prefix("graphgas ")
                .or(pair[0].strip_prefix("cargo run --release -- "));
            found.extend(plain.map(|command| (command, "")));
            found.extend(pair[0].strip_prefix("$ graphgas ").map(|command| (command, pair[1])));
        }
    }
    found
}

fn run_examples_of(pages: &[&str], are_slow: bool) {
    for name in pages {
        let sandbox = Sandbox::new();
        sandbox.copy(Path::new("data"), "data");
        let page = std::fs::read_to_string(repository().join(name)).unwrap();
        let examples = examples(&page, are_slow);
        assert!(!examples.is_empty(), "{name}");
        for (command, header) in examples {
            let mut shell = Command::new("sh");
            shell.args(["-c", &format!("\"$0\" {command}"), BINARY]).current_dir(sandbox.path(""));
            let output = shell.output().unwrap();
            assert!(output.status.success(), "{command}\n{}", text(&output.stderr));
            let printed = text(&output.stdout);
            let mut columns = printed.lines().next().unwrap_or_default().split([' ', ',']);
            let mut shown = header.split([' ', ',']).filter(|word| !["", "…"].contains(word));
            assert!(shown.all(|word| columns.any(|column| column == word)), "{command}\n{printed}");
        }
    }
}

#[test]
fn the_readme_runs() {
    run_examples_of(&["README.md"], false);
}

#[test]
fn the_tutorial_runs() {
    run_examples_of(&["docs/tutorial.md"], false);
}

#[test]
fn the_pages_of_tasks_run() {
    run_examples_of(
        &[
            "docs/phases.md",
            "docs/density.md",
            "docs/diagrams.md",
            "docs/time.md",
            "docs/optimize.md",
            "docs/null.md",
            "docs/fit.md",
            "docs/ergm.md",
            "docs/kinds.md",
            "docs/long-runs.md",
        ],
        false,
    );
}

#[test]
fn the_pages_of_reference_run() {
    run_examples_of(
        &["docs/commands.md", "docs/formulas.md", "docs/formats.md", "docs/methods.md"],
        false,
    );
}

#[test]
#[ignore = "takes minutes"]
fn the_slow_examples_run() {
    run_examples_of(&["docs/phases.md", "docs/density.md", "docs/diagrams.md"], true);
}
