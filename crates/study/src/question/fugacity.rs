//! A variable number of edges. One flag fills either of two fields, as it has one value or several.

use clap::{ArgMatches, Args, Command, Error, FromArgMatches};
use serde::Serialize;

use super::values::{self, Numbers};

/// A variable number of edges.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Fugacity {
    /// Add and remove edges too, with the weight exp(-E/T + NU·M). -M is then only the start, and may be left out
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log_fugacity: Option<f64>,
    /// Several values in its place, each of which gets a run of its own
    #[serde(rename = "log_fugacity", skip_serializing_if = "Option::is_none")]
    pub log_fugacities: Option<Numbers>,
    /// The number of edges that counts as a run-away [default: 10N, or 4 times the start or the mean at E = 0]
    pub max_edges: Option<u64>,
}

#[derive(Args)]
#[command(next_help_heading = "Variable number of edges")]
struct Flags {
    /// Add and remove edges too, with the weight exp(-E/T + NU·M), at one NU or a list as for -T. -M is then only the start, and may be left out
    #[arg(long, value_name = "NU", allow_hyphen_values = true)]
    log_fugacity: Option<Numbers>,
    /// The number of edges that counts as a run-away [default: 10N, or 4 times the start or the mean at E = 0]
    #[arg(long, value_name = "M", value_parser = values::count, requires = "log_fugacity")]
    max_edges: Option<u64>,
}

impl FromArgMatches for Fugacity {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let mut fugacity = Self::default();
        fugacity.update_from_arg_matches(matches).map(|()| fugacity)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        let Flags { log_fugacity, max_edges } = Flags::from_arg_matches(matches)?;
        self.max_edges = max_edges.or(self.max_edges);
        if let Some(list) = log_fugacity {
            (self.log_fugacity, self.log_fugacities) = match list.0[..] {
                [only] => (Some(only), None),
                _ => (None, Some(list)),
            };
        }
        Ok(())
    }
}

impl Args for Fugacity {
    fn augment_args(command: Command) -> Command {
        Flags::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Flags::augment_args_for_update(command)
    }
}
