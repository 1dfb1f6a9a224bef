//! The commands and their flags, from which the package makes its functions.

use std::any::TypeId;
use std::path::PathBuf;

use clap::{Arg, ArgAction, Command};
use pyo3::prelude::*;

/// A flag, or an argument that goes by its place.
#[pyclass(frozen, get_all, module = "graphgas._native")]
pub(crate) struct Flag {
    name: String,
    /// Empty for an argument that goes by its place.
    long: String,
    /// Such as `-N`, or empty.
    short: String,
    help: String,
    /// `switch`, `integer`, `path` or `text`.
    kind: &'static str,
    choices: Vec<String>,
    is_required: bool,
    is_repeated: bool,
}

impl Flag {
    fn of(arg: &Arg) -> Self {
        let parsed = arg.get_value_parser().type_id();
        let integers =
            [TypeId::of::<u16>(), TypeId::of::<u32>(), TypeId::of::<u64>(), TypeId::of::<usize>()];
        let kind = match arg.get_action() {
            ArgAction::SetTrue => "switch",
            _ if integers.iter().any(|&id| parsed == id) => "integer",
            _ if parsed == TypeId::of::<PathBuf>() => "path",
            _ => "text",
        };
        Self {
            name: arg.get_long().unwrap_or(arg.get_id().as_str()).replace('-', "_"),
            long: arg.get_long().map_or_else(String::new, |long| format!("--{long}")),
            short: arg.get_short().map_or_else(String::new, |short| format!("-{short}")),
            help: arg.get_help().map_or_else(String::new, ToString::to_string),
            kind,
            choices: arg
                .get_possible_values()
                .iter()
                .map(|value| value.get_name().into())
                .collect(),
            is_required: arg.is_required_set(),
            is_repeated: matches!(arg.get_action(), ArgAction::Append),
        }
    }
}

/// Each command that asks a question: its name, what it does, its flags, and the text with its examples.
#[pyfunction]
pub(crate) fn commands() -> Vec<(String, String, Vec<Flag>, String)> {
    let root = graphgas::command();
    let describe = |command: &Command| {
        let flags =
            command.get_arguments().chain(root.get_arguments()).filter(|arg| !arg.is_hide_set());
        let about = command.get_about().map_or_else(String::new, ToString::to_string);
        let examples = command.get_after_help().map_or_else(String::new, ToString::to_string);
        (command.get_name().into(), about, flags.map(Flag::of).collect(), examples)
    };
    root.get_subcommands()
        .filter(|command| command.get_name() != "completions")
        .map(describe)
        .collect()
}
