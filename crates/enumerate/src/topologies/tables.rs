//! Where the cores come from: the shipped table, the user's cache, or the generator.

use std::path::Path;

use graphgas_store::{Format, StoreError};

use super::Catalogue;
use super::cores::Core;
use super::trees::RootedTrees;
use crate::{ExactError, Method};

/// All levels up to 12 edges.
const SHIPPED: Format = Format::new(*b"GGCORES\0", 1);
/// One level.
const CACHED: Format = Format::new(*b"GGLEVEL\0", 1);

fn bad_table(error: StoreError) -> ExactError {
    ExactError::BadTable(error.to_string())
}

#[cfg(feature = "nauty")]
use super::generate::next_level;

#[cfg(not(feature = "nauty"))]
fn next_level(
    smaller: &[Vec<Core>],
    _progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Core>, ExactError> {
    Err(ExactError::NeedsNauty(smaller.len() as u32))
}

/// A cached level, if it is whole and is the level that its name says.
fn read_level(path: &Path, edges: usize) -> Option<Vec<Core>> {
    let cores: Vec<Core> = CACHED.load(path).ok()?;
    (!cores.is_empty() && cores.iter().all(|core| core.is_sound(edges))).then_some(cores)
}

impl Catalogue {
    /// The catalogue up to `edges` edges. Past the shipped table it is generated in memory, which
    /// needs the `nauty` feature.
    pub fn new(edges: u32) -> Result<Self, ExactError> {
        Self::assemble(edges, None, &|_, _| ())
    }

    /// Like [`Self::new`], but keeps what it generates in `folder`, one file for each number of edges.
    ///
    /// Several processes may share the folder. A damaged or foreign file is rebuilt, and a folder
    /// that cannot be written is done without: [`Self::notices`] tells of both. While generating, it
    /// calls `progress` from any thread with the number of edges in hand and each further share of
    /// that level that is done.
    pub fn cached(
        edges: u32,
        folder: &Path,
        progress: &(dyn Fn(u32, f64) + Sync),
    ) -> Result<Self, ExactError> {
        Self::assemble(edges, Some(folder), progress)
    }

    fn assemble(
        edges: u32,
        folder: Option<&Path>,
        progress: &(dyn Fn(u32, f64) + Sync),
    ) -> Result<Self, ExactError> {
        if edges > Self::MAX_EDGES {
            return Err(ExactError::TooLarge {
                method: Method::Topologies,
                edges,
                limit: Self::MAX_EDGES,
            });
        }
        let mut cores: Vec<Vec<Core>> =
            SHIPPED.decode(include_bytes!("../../tables/cores.bin")).map_err(bad_table)?;
        cores.truncate(edges as usize + 1);
        let mut notices = Vec::new();
        for level in cores.len() as u32..=edges {
            let path = folder.map(|folder| folder.join(format!("cores-{level}.v1.bin")));
            let existed = path.as_ref().is_some_and(|path| path.exists());
            if let Some(cached) = path.as_ref().and_then(|path| read_level(path, level as usize)) {
                cores.push(cached);
                continue;
            }
            let made =
                next_level(&cores, &|share| progress(level, share)).map_err(
                    |error| match error {
                        ExactError::NeedsNauty(_) => ExactError::NeedsNauty(edges),
                        other => other,
                    },
                )?;
            if let Some((folder, path)) = folder.zip(path) {
                let saved = std::fs::create_dir_all(folder)
                    .map_err(Into::into)
                    .and_then(|()| CACHED.save(&path, &made));
                match saved {
                    Err(error) => {
                        notices.push(format!("{} cannot be cached: {error}", path.display()))
                    }
                    Ok(()) if existed => notices
                        .push(format!("{} was damaged or foreign, and is rebuilt", path.display())),
                    Ok(()) => {}
                }
            }
            cores.push(made);
        }
        // A triangle takes three of the edges, and half of a free tree has at most half of them.
        let trees = RootedTrees::new(edges.saturating_sub(3).max(edges / 2) as usize);
        Ok(Self { cores, trees, notices })
    }

    /// The bytes of the shipped table, generated from nothing.
    #[cfg(feature = "nauty")]
    #[doc(hidden)]
    pub fn generate_shipped_table() -> Result<Vec<u8>, ExactError> {
        let mut cores = Vec::new();
        for _ in 0..=Self::SHIPPED_EDGES {
            cores.push(next_level(&cores, &|_| ())?);
        }
        SHIPPED.encode(&cores).map_err(bad_table)
    }
}
