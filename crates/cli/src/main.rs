//! The `graphgas` command.

fn main() -> std::process::ExitCode {
    graphgas::run(std::env::args_os().skip(1)).into()
}
