//! Files about the pairs of a network: tables for formulas, and the pairs that were not observed.

use std::path::Path;

use graphgas_graph_core::Edge;
use graphgas_graph_io::{Network, PairTable, ReadError, ReadOptions};

use crate::context::Context;
use crate::error::{Failure, Outcome, refuse};
use crate::question::FileOptions;

fn failure(path: &Path, error: &ReadError) -> Failure {
    Failure::input(format!("{}: {error}", path.display()))
}

impl FileOptions {
    fn pair_table(
        &self,
        path: &Path,
        network: &Network,
        context: &Context<'_>,
    ) -> Outcome<PairTable> {
        let options = ReadOptions::default().encoding(self.encoding.clone());
        let table = match path.to_str().and_then(|name| context.caller.texts.get(name)) {
            Some(text) => PairTable::from_bytes(text.as_bytes(), &ReadOptions::default(), network),
            None => PairTable::read(path, &options, network),
        };
        let table = table.map_err(|error| failure(path, &error))?;
        table
            .remarks()
            .iter()
            .for_each(|remark| context.note(format!("{}: {remark}", path.display())));
        Ok(table)
    }

    /// The network with the tables of `--pairs` among its attributes.
    pub(crate) fn with_tables(
        &self,
        mut network: Network,
        context: &Context<'_>,
    ) -> Outcome<Network> {
        for (name, path) in self.pairs.iter().map(|it| (&it.name, &it.path)) {
            if network.attributes().iter().any(|attribute| attribute.name() == name) {
                return refuse(format!(
                    "`{name}` is already an attribute or a table of pairs: give this table another name"
                ));
            }
            let table = self.pair_table(path, &network, context)?;
            if let Some(stranger) = table.stranger() {
                context.warn(format!("{}: skipped the pairs of names that are no vertices of the network, first {stranger:?}", path.display()));
            }
            if ["N", "M", "k", "kin", "kout", "t"].contains(&&**name) {
                context.warn(format!("{name} has another meaning in formulas: the table is edgecov('{name}'), and `{name}` between backticks in edge_sum"));
            }
            let attribute = table.attribute(name).map_err(|error| failure(path, &error))?;
            network = network.with_attribute(attribute);
        }
        Ok(network)
    }

    /// The sites that a file lists.
    pub(crate) fn unobserved(
        &self,
        path: &Path,
        network: &Network,
        context: &Context<'_>,
    ) -> Outcome<Vec<Edge>> {
        let table = self.pair_table(path, network, context)?;
        if let Some(stranger) = table.stranger() {
            return refuse(format!(
                "{}: {stranger:?} is no vertex of the network. One without edges needs a row of its own there, or one in --attributes with -N",
                path.display()
            ));
        }
        let sites = table.sites().map_err(|error| failure(path, &error))?;
        match sites.iter().filter(|&&site| network.graph().contains(site)).count() {
            _ if sites.is_empty() => return refuse(format!("{} has no pair that the network could join", path.display())),
            0 => {}
            count => context.note(format!("{}: the network has an edge at {count} of these pairs, and the fit does not look at those", path.display())),
        }
        Ok(sites)
    }
}
