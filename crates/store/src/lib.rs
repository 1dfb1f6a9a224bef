//! The binary files of graphgas: versioned, checksummed and written atomically.
//!
//! A file is 8 bytes of magic, the format version (u32), the payload's length (u64) and its CRC-32
//! (u32), all little-endian, and then the payload. That is in bincode 2's standard encoding, or in
//! MessagePack for a format [with names](Format::with_names).
//!
//! ```
//! use graphgas_store::Format;
//!
//! const SQUARES: Format = Format::new(*b"SQUARES\0", 1);
//! let mut bytes = SQUARES.encode(&vec![1_u32, 4, 9])?;
//! assert_eq!(SQUARES.decode::<Vec<u32>>(&bytes)?, [1, 4, 9]);
//! bytes[25] ^= 1;
//! assert!(SQUARES.decode::<Vec<u32>>(&bytes).is_err());
//! # Ok::<(), graphgas_store::StoreError>(())
//! ```

mod named;

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

const HEADER_LENGTH: usize = 24;
/// The most memory that decoding one file may claim: 16 GiB, or 1 GiB on a 32-bit machine.
const DECODE_LIMIT: usize = 1 << if usize::BITS > 32 { 34 } else { 30 };

/// The deepest nesting in a payload with names.
const MAX_NESTING: usize = 64;

/// Why a file cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The operating system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file does not begin with this format's magic.
    #[error("it is not a file of the expected kind")]
    Foreign,
    /// The file has another version of the format.
    #[error("it has format version {found}, and this release reads version {supported}")]
    Version {
        /// The version in the file.
        found: u32,
        /// The version of the [`Format`].
        supported: u32,
    },
    /// The file is cut short or altered.
    #[error("it is damaged: {0}")]
    Damaged(String),
}

/// One kind of file at one version.
#[derive(Debug, Clone, Copy)]
pub struct Format {
    magic: [u8; 8],
    version: u32,
    has_names: bool,
}

fn decode_within<T: DeserializeOwned, const LIMIT: usize>(
    payload: &[u8],
) -> Result<(T, usize), bincode::error::DecodeError> {
    bincode::serde::decode_from_slice(payload, bincode::config::standard().with_limit::<LIMIT>())
}

impl Format {
    /// The format whose files begin with `magic` and `version`.
    pub const fn new(magic: [u8; 8], version: u32) -> Self {
        Self { magic, version, has_names: false }
    }

    /// The same with the names of fields and variants in the payload. Such a format can grow, as a
    /// field with a default may be missing from a file.
    pub const fn with_names(self) -> Self {
        Self { has_names: true, ..self }
    }

    /// The bytes of a file that holds `value`.
    pub fn encode(self, value: &impl Serialize) -> Result<Vec<u8>, StoreError> {
        if self.has_names {
            return self.encode_with_names(value);
        }
        let mut bytes = vec![0; HEADER_LENGTH];
        bincode::serde::encode_into_std_write(value, &mut bytes, bincode::config::standard())
            .map_err(io::Error::other)?;
        Ok(self.sealed(bytes))
    }

    /// As [`Self::encode`] for a format with names. It spares a large type the code for the other kind.
    #[doc(hidden)]
    pub fn encode_with_names(self, value: &impl Serialize) -> Result<Vec<u8>, StoreError> {
        let mut bytes = vec![0; HEADER_LENGTH];
        rmp_serde::encode::write_named(&mut bytes, value).map_err(io::Error::other)?;
        Ok(self.sealed(bytes))
    }

    fn sealed(self, mut bytes: Vec<u8>) -> Vec<u8> {
        let (header, payload) = bytes.split_at_mut(HEADER_LENGTH);
        header.copy_from_slice(&self.header(payload));
        bytes
    }

    fn payload(self, bytes: &[u8]) -> Result<&[u8], StoreError> {
        let length = self.declared_length(bytes)?;
        let (header, payload) = bytes.split_at(HEADER_LENGTH);
        if payload.len() as u64 != length {
            return Err(StoreError::Damaged("its length is not what its header says".into()));
        }
        if header != self.header(payload) {
            return Err(StoreError::Damaged("its checksum does not match".into()));
        }
        Ok(payload)
    }

    /// The value in the bytes of a file. Nothing is decoded before the checksum has matched.
    pub fn decode<T: DeserializeOwned>(self, bytes: &[u8]) -> Result<T, StoreError> {
        let payload = self.payload(bytes)?;
        if self.has_names {
            return decode_with_names(payload);
        }
        // bincode allocates a string before it reads it, up to a limit that must be a constant. It counts
        // each number at its full width, which is at most 16 times what the number takes in the file.
        let decode = match payload.len().saturating_mul(16) {
            ..=0x100_0000 => decode_within::<T, 0x100_0000>,
            0x100_0001..=0x1000_0000 => decode_within::<T, 0x1000_0000>,
            _ => decode_within::<T, DECODE_LIMIT>,
        };
        match decode(payload) {
            Ok((value, read)) if read == payload.len() => Ok(value),
            Ok(_) => Err(StoreError::Damaged("bytes follow its content".into())),
            Err(error) => Err(StoreError::Damaged(error.to_string())),
        }
    }

    /// Writes `value` to `path` with [`write_atomically`].
    pub fn save(self, path: &Path, value: &impl Serialize) -> Result<(), StoreError> {
        let bytes = self.encode(value)?;
        Ok(write_atomically(path, |file| file.write_all(&bytes))?)
    }

    /// Reads the value at `path`. A foreign file is refused after its first bytes.
    pub fn load<T: DeserializeOwned>(self, path: &Path) -> Result<T, StoreError> {
        self.decode(&self.read(path)?)
    }

    /// As [`Self::load`] for a format with names. It spares a large type the code for the other kind.
    #[doc(hidden)]
    pub fn load_with_names<T: DeserializeOwned>(self, path: &Path) -> Result<T, StoreError> {
        self.decode_with_names(&self.read(path)?)
    }

    /// The same for [`Self::decode`].
    #[doc(hidden)]
    pub fn decode_with_names<T: DeserializeOwned>(self, bytes: &[u8]) -> Result<T, StoreError> {
        decode_with_names(self.payload(bytes)?)
    }

    fn read(self, path: &Path) -> Result<Vec<u8>, StoreError> {
        let mut file = File::open(path)?;
        let mut bytes = Vec::new();
        (&mut file).take(HEADER_LENGTH as u64).read_to_end(&mut bytes)?;
        let length = self.declared_length(&bytes)?;
        file.take(length.min(DECODE_LIMIT as u64) + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn header(self, payload: &[u8]) -> Vec<u8> {
        let (length, checksum) = (payload.len() as u64, crc32fast::hash(payload));
        let version = self.version.to_le_bytes();
        [&self.magic[..], &version, &length.to_le_bytes(), &checksum.to_le_bytes()].concat()
    }

    fn declared_length(self, bytes: &[u8]) -> Result<u64, StoreError> {
        if bytes.iter().zip(self.magic).any(|(&found, expected)| found != expected) {
            return Err(StoreError::Foreign);
        }
        let Some(header) = bytes.first_chunk::<HEADER_LENGTH>() else {
            return Err(StoreError::Damaged("it ends inside its header".into()));
        };
        let found = u32::from_le_bytes(std::array::from_fn(|index| header[8 + index]));
        if found != self.version {
            return Err(StoreError::Version { found, supported: self.version });
        }
        Ok(u64::from_le_bytes(std::array::from_fn(|index| header[12 + index])))
    }
}

/// `old` as a later description of the same thing, field by field of the same name. This is how a
/// format without names migrates to one with them.
pub fn migrate<T: DeserializeOwned>(old: &impl Serialize) -> Result<T, StoreError> {
    const BETWEEN: Format = Format::new([0; 8], 0).with_names();
    decode_with_names(&BETWEEN.encode_with_names(old)?[HEADER_LENGTH..])
}

fn decode_with_names<T: DeserializeOwned>(payload: &[u8]) -> Result<T, StoreError> {
    let mut reader = named::Reader { rest: payload, depth: MAX_NESTING };
    T::deserialize(&mut reader).map_err(|error| StoreError::Damaged(error.to_string()))
}

/// The start of the names of the temporary files that [`write_atomically`] makes. Only a killed
/// process leaves one behind.
pub const TEMPORARY_PREFIX: &str = ".graphgas-tmp-";

/// Replaces the file at `path` with what `write` produces, all at once or not at all.
///
/// The content goes to a temporary file in the same folder, is flushed to disk, and is then renamed,
/// so a reader, a crash or a full disk never meets half a file.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    // `File::create_new` gives the usual permissions, where tempfile's own would be private.
    let temporary = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))?;
    let mut writer = BufWriter::new(temporary.as_file());
    write(&mut writer)?;
    writer.into_inner()?.sync_all()?;
    temporary.persist(path)?;
    Ok(())
}
