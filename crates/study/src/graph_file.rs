//! The file of `--write`. Nothing that is there is ever overwritten, but for what the same run wrote before.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use graphgas_graph_core::Graph;
use graphgas_graph_io::Format;
use graphgas_mc_engine::random::mix;
use graphgas_store::write_atomically;
use serde::{Deserialize, Serialize};

use crate::error::{Failure, Outcome, refuse};
use crate::networks::Vertices;

/// As its extension says.
pub(crate) fn format_of(path: &Path) -> Outcome<Format> {
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("edges" | "edgelist" | "txt") => Ok(Format::EdgeList),
        Some("graphml") => Ok(Format::GraphMl),
        Some("gml") => Ok(Format::Gml),
        Some("g6" | "d6") => Ok(Format::Graph6),
        _ => refuse("--write takes a name that ends in .edges, .txt, .graphml, .gml, .g6 or .d6"),
    }
}

fn unwritable(path: &Path, error: &io::Error) -> String {
    format!("{} cannot be written: {error}", path.display())
}

/// Writes a file that must be new.
pub(crate) fn write_new(
    path: &Path,
    content: impl FnOnce(&mut dyn io::Write) -> io::Result<()>,
) -> Outcome {
    // Claiming the name first means that nothing is ever overwritten.
    File::create_new(path).map_err(|error| Failure::input(unwritable(path, &error)))?;
    write_atomically(path, content).map_err(|error| {
        _ = fs::remove_file(path);
        let blame =
            if error.kind() == ErrorKind::InvalidInput { Failure::input } else { Failure::system };
        blame(unwritable(path, &error))
    })
}

fn checksum(bytes: &[u8]) -> u64 {
    bytes.iter().fold(bytes.len() as u64, |sum, &byte| mix(sum ^ u64::from(byte)))
}

/// The files of the best graphs of a search, which it writes again each time that it stops.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BestFiles {
    first: PathBuf,
    /// The checksums of all that it has written there.
    written: Vec<u64>,
}

impl BestFiles {
    /// Refuses, before any work, names that cannot take so many graphs.
    pub(crate) fn new(path: &Path, count: u32, vertices: &Vertices) -> Outcome<Self> {
        let format = format_of(path)?;
        let names = vertices.names.iter().try_for_each(|names| format.check(names));
        names.or_else(|error| refuse(format!("{error}: give --write another format")))?;
        let given = Self { first: path.into(), written: Vec::new() };
        for path in (0..count as usize).map(|rank| given.path(rank)) {
            write_new(&path, |_| Ok(()))?;
            _ = fs::remove_file(path);
        }
        // The run may be resumed from another folder.
        let first = std::path::absolute(path).ok().filter(|it| it.to_str().is_some());
        Ok(Self { first: first.unwrap_or(given.first), ..given })
    }

    fn path(&self, rank: usize) -> PathBuf {
        let (mut name, extension) =
            (self.first.file_stem().unwrap_or_default().to_owned(), self.first.extension());
        name.push(if rank == 0 { ".".into() } else { format!("-{}.", rank + 1) });
        name.push(extension.unwrap_or_default());
        self.first.with_file_name(name)
    }

    /// The contents for these graphs, of which it takes note.
    pub(crate) fn contents<'a>(
        &mut self,
        graphs: impl Iterator<Item = &'a Graph>,
        vertices: &Vertices,
    ) -> Outcome<Vec<Vec<u8>>> {
        let (format, mut all) = (format_of(&self.first)?, Vec::new());
        for graph in graphs {
            let mut bytes = Vec::new();
            vertices
                .write(&mut bytes, format, graph)
                .map_err(|error| Failure::system(unwritable(&self.first, &error)))?;
            self.written.extend(Some(checksum(&bytes)).filter(|sum| !self.written.contains(sum)));
            all.push(bytes);
        }
        Ok(all)
    }

    /// It writes all that it can. The work is done by then, so a failure is not one of the input.
    pub(crate) fn write(&self, contents: &[Vec<u8>]) -> Outcome {
        let write = |(rank, bytes): (usize, &Vec<u8>)| {
            let (path, content) =
                (&self.path(rank), |out: &mut dyn io::Write| out.write_all(bytes));
            match fs::read(path).map(|old| self.written.contains(&checksum(&old))) {
                Ok(true) => {
                    write_atomically(path, content).map_err(|error| unwritable(path, &error))
                }
                Ok(false) => Err(format!(
                    "{} is not as this run wrote it, so it is left alone and does not hold the result",
                    path.display()
                )),
                Err(_) => write_new(path, content).map_err(|failure| failure.message),
            }
        };
        let failures =
            Vec::from_iter(contents.iter().enumerate().map(write).filter_map(Result::err));
        failures.into_iter().next().map_or(Ok(()), |message| Err(Failure::system(message)))
    }
}
