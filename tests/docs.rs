//! The commands in the README and the tutorial work as written.

use super::*;

fn run_commands_of(page: &str) {
    let sandbox = Sandbox::new();
    sandbox.copy(Path::new("data"), "data");
    let page = std::fs::read_to_string(repository().join(page)).unwrap().replace("\\\n", "");
    let blocks = page.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
    let arguments = |line: &str| {
        Some(
            line.strip_prefix("graphgas ")
                .or(line.strip_prefix("cargo run --release -- "))?
                .to_owned(),
        )
    };
    let commands: Vec<String> = blocks.flat_map(str::lines).filter_map(arguments).collect();
    assert!(commands.len() >= 4);
    for command in commands {
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", &format!("\"$0\" {command}"), BINARY])
            .current_dir(sandbox.path(""))
            .output()
            .unwrap();
        assert!(output.status.success(), "{command}\n{}", text(&output.stderr));
    }
}

#[test]
fn the_readme_runs() {
    run_commands_of("README.md");
}

#[test]
fn the_tutorial_runs() {
    run_commands_of("docs/tutorial.md");
}
