//! A run's folder: claiming it, and reading and writing its files whole.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use graphgas_energies::Formula;
use graphgas_graph_io::Format::GraphMl;
use graphgas_mc_engine::Shard;
use graphgas_report::{Table, TableFormat};
use graphgas_store::{Format, StoreError, TEMPORARY_PREFIX, write_atomically};
use serde_json::Value;

use crate::context::Context;
use crate::error::{Failure, Outcome, refuse};
use crate::job::Job;
use crate::migration::JobV1;
use crate::networks::Vertices;

const VERSION: u32 = 2;
const FORMAT: Format = Format::new(*b"GGASRUN\0", VERSION).with_names();
const FORMAT_1: Format = Format::new(*b"GGASRUN\0", 1);
const CHECKPOINT: &str = "checkpoint.bin";
const SETTINGS: &str = "settings.json";
const LOCK: &str = ".lock";
/// Stands for a shard's index in a folder's name.
pub(crate) const SHARD_MARK: &str = "{shard}";

/// A folder that this process alone may write to, until it ends in whatever way.
pub(crate) struct Folder {
    path: PathBuf,
    _lock: Arc<File>,
}

/// The folders of so many shards past the last are looked for.
const NEXT_SHARDS: u32 = 16;

pub(crate) fn for_shard(pattern: &Path, shard: Shard) -> PathBuf {
    with_index(pattern, shard.index())
}

fn with_index(pattern: &Path, index: u32) -> PathBuf {
    pattern
        .to_str()
        .map_or_else(|| pattern.into(), |text| text.replace(SHARD_MARK, &index.to_string()).into())
}

/// The index and the count of the shard in a folder, if it holds one.
fn stored_shard(path: &Path) -> Option<(u32, u32)> {
    let settings: Value = serde_json::from_slice(&fs::read(path.join(SETTINGS)).ok()?).ok()?;
    let (index, count) = settings.get("shard")?.as_str()?.split_once('/')?;
    index.parse().ok().zip(count.parse().ok())
}

fn miscounted(path: &Path, (index, count): (u32, u32), shard: Shard) -> Failure {
    Failure::input(format!(
        "this process would be shard {}/{}, but {} holds shard {index}/{count}. If it is a part of an array, \
         name the whole as it was first submitted, as in --shard auto/{count} or --shard auto:1-{count}",
        shard.index(),
        shard.count(),
        path.display()
    ))
}

/// A word as a shell needs it.
pub(crate) fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty()
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_.,:/=+".contains(c));
    if is_plain {
        word.to_owned()
    } else if word.contains('\'') && !word.contains(['"', '$', '`', '\\', '!']) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

fn is_ours_to_drop(name: &str) -> bool {
    name.starts_with(TEMPORARY_PREFIX)
}

impl Folder {
    /// Claims a folder that is new or empty.
    pub(crate) fn create(path: &Path, context: &Context<'_>) -> Outcome<Self> {
        let unusable = |error: io::Error| {
            Failure::input(format!("the folder {} cannot be used: {error}", path.display()))
        };
        let check_empty = || {
            let mut names =
                fs::read_dir(path).map_err(unusable)?.flatten().map(|entry| entry.file_name());
            if names.all(|name| name == LOCK || is_ours_to_drop(&name.to_string_lossy())) {
                return Ok(());
            }
            let resume = format!(
                ", or go on with its run by `graphgas resume {}`",
                quoted(&path.to_string_lossy())
            );
            let resume = if path.join(CHECKPOINT).exists() { resume.as_str() } else { "" };
            refuse(format!(
                "the folder {} is already in use: give --out a new one{resume}",
                path.display()
            ))
        };
        fs::create_dir_all(path).map_err(unusable)?;
        // Before the lock, to leave nothing in a stranger's folder, and after it, to win any race.
        check_empty()?;
        let folder = Self::lock(path, context)?;
        check_empty()?;
        for (name, network) in &context.caller.networks {
            let Some(name) = Path::new(name).file_name().and_then(|name| name.to_str()) else {
                continue;
            };
            let copy =
                |out: &mut dyn Write| Vertices::of(network).write(out, GraphMl, network.graph());
            // The checkpoint holds all that the run needs.
            folder.write(name, copy).unwrap_or_else(|failure| context.note(failure.message));
        }
        for (name, text) in &context.caller.texts {
            if let Some(name) = Path::new(name).file_name().and_then(|name| name.to_str()) {
                folder
                    .write(name, |out| out.write_all(text.as_bytes()))
                    .unwrap_or_else(|failure| context.note(failure.message));
            }
        }
        Ok(folder)
    }

    /// The same for a shard, whose index stands for the mark in `pattern`. The folders of other shards may
    /// show that this process has miscounted them.
    pub(crate) fn create_for(pattern: &Path, shard: Shard, context: &Context<'_>) -> Outcome<Self> {
        let siblings =
            (0..shard.count().saturating_add(NEXT_SHARDS)).take(4 * NEXT_SHARDS as usize);
        for index in siblings.filter(|_| pattern.to_string_lossy().contains(SHARD_MARK)) {
            let sibling = with_index(pattern, index);
            if let Some(other) = stored_shard(&sibling).filter(|other| other.1 != shard.count()) {
                return Err(miscounted(&sibling, other, shard));
            }
        }
        Self::create(&for_shard(pattern, shard), context)
    }

    /// Refuses a folder that holds another shard.
    pub(crate) fn check_shard(path: &Path, shard: Shard) -> Outcome {
        let other = stored_shard(path).filter(|&other| other != (shard.index(), shard.count()));
        other.map_or(Ok(()), |other| Err(miscounted(path, other, shard)))
    }

    /// Claims the folder of a stored run.
    pub(crate) fn open(path: &Path, context: &Context<'_>) -> Outcome<(Self, Job)> {
        Self::require_checkpoint(path)?;
        let folder = Self::lock(path, context)?;
        Ok((folder, Self::read(path, context)?))
    }

    fn lock(path: &Path, context: &Context<'_>) -> Outcome<Self> {
        // Windows locks only a file that is open for reading or for writing, and appending is neither.
        let lock = File::options()
            .create(true)
            .read(true)
            .write(true)
            .truncate(false)
            .open(path.join(LOCK));
        let lock = lock.map_err(|error| {
            Failure::input(format!("the folder {} cannot be written: {error}", path.display()))
        })?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => {
                return refuse(format!(
                    "the folder {} is in use by another graphgas process",
                    path.display()
                ));
            }
            Err(TryLockError::Error(error)) => {
                context.warn(format!(
                    "{} cannot be locked, so keep other processes out of it: {error}",
                    path.display()
                ));
            }
            // What a killed process left half written.
            Ok(()) => {
                let entries = [path.into(), path.join("graphs")]
                    .into_iter()
                    .flat_map(fs::read_dir::<PathBuf>)
                    .flatten()
                    .flatten();
                entries
                    .filter(|entry| is_ours_to_drop(&entry.file_name().to_string_lossy()))
                    .for_each(|entry| _ = fs::remove_file(entry.path()));
            }
        }
        Ok(Self { path: path.into(), _lock: lock.into() })
    }

    fn require_checkpoint(path: &Path) -> Outcome {
        match (path.is_dir(), path.join(CHECKPOINT).exists()) {
            (_, true) => Ok(()),
            (true, _) => {
                refuse(format!("{} is not a run's folder: it has no {CHECKPOINT}", path.display()))
            }
            (false, _) => refuse(format!("there is no folder {}", path.display())),
        }
    }

    /// Reads a stored run without claiming its folder.
    pub(crate) fn read(path: &Path, context: &Context<'_>) -> Outcome<Job> {
        let held = path.to_str().and_then(|name| context.caller.fits.get(name));
        held.map_or_else(|| Self::require_checkpoint(path), |_| Ok(()))?;
        let file = path.join(CHECKPOINT);
        let unreadable = |error| {
            format!(
                "the checkpoint {} cannot be read: {error}. The folder is left as it is",
                file.display()
            )
        };
        let job = match Formula::knowing(&context.caller.terms.list(), || {
            held.map_or_else(
                || FORMAT.load_with_names(&file),
                |bytes| FORMAT.decode_with_names(bytes),
            )
        }) {
            Err(StoreError::Version { found: 1, .. }) => {
                FORMAT_1.load(&file).and_then(JobV1::migrate)
            }
            job => job,
        };
        let job = job.map_err(|error| Failure::input(unreadable(error)))?;
        Ok(Job { own_terms: context.caller.terms.only(&job.own_names)?, ..job })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// A folder within it, which shares its lock.
    pub(crate) fn within(&self, name: &str) -> Self {
        Self { path: self.path.join(name), _lock: self._lock.clone() }
    }

    /// Replaces a file all at once, or leaves the old one.
    pub(crate) fn write(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Outcome {
        let path = self.path.join(name);
        let written = path
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| write_atomically(&path, write));
        written.map_err(|error| {
            Failure::system(format!(
                "{} cannot be written: {error}. What the folder held before is whole",
                path.display()
            ))
        })
    }

    pub(crate) fn write_table(&self, name: &str, table: &Table) -> Outcome {
        self.write(name, |out| table.write(out, TableFormat::Csv))
    }

    pub(crate) fn checkpoint(job: &Job) -> io::Result<Vec<u8>> {
        FORMAT.encode_with_names(job).map_err(io::Error::other)
    }

    /// Writes the checkpoint and then `settings.json`.
    pub(crate) fn save(&self, job: &Job) -> Outcome {
        self.write(CHECKPOINT, |out| out.write_all(&Self::checkpoint(job)?))?;
        let mut settings: serde_json::Map<String, Value> =
            serde_json::from_str(&job.settings).unwrap_or_default();
        let shard = Some(job.shard()).filter(|&shard| shard != Shard::WHOLE);
        let state = [
            ("format_version", VERSION.into()),
            ("graphgas_version", env!("CARGO_PKG_VERSION").into()),
            ("energy", job.formula.as_str().into()),
            ("reproduce", job.commands.clone().into()),
            ("shard", shard.map(|shard| format!("{}/{}", shard.index(), shard.count())).into()),
            ("finished", job.is_finished().into()),
        ];
        settings.extend(state.map(|(key, value): (&str, Value)| (key.to_owned(), value)));
        self.write(SETTINGS, |out| writeln!(out, "{:#}", Value::Object(settings)))
    }
}
