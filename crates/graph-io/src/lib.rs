//! Reads networks from the files that people really have, and writes them back.
//!
//! The format, compression and text encoding are told from the content, with the extension as a
//! hint. Whatever a simple graph
//! cannot hold is dropped or merged with a counted [`Notice`]. A file is read as undirected, unless
//! [`ReadOptions::kind`] asks for a directed or a two-mode graph.
//!
//! ```
//! use graphgas_graph_io::{Format, Network, Notice, ReadOptions, write};
//!
//! let file = "Source;Target\r\nAda;Bob\r\nBob;Ada\r\nBob;\"Cy, Jr\"\r\n";
//! let network = Network::from_bytes(file.as_bytes(), &ReadOptions::default())?;
//! assert_eq!(network.graph().degrees(), [1, 2, 1]);
//! assert!(network.notices().contains(&Notice::ReversedEdges(1)));
//!
//! let mut gml = Vec::new();
//! write(&mut gml, Format::Gml, network.graph(), network.names())?;
//! assert!(String::from_utf8(gml)?.contains(r#"label "Cy, Jr""#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod attribute_table;
mod builder;
mod choice;
mod columns;
mod draft;
mod error;
mod format;
mod formats;
mod merge;
mod modes;
mod names;
mod network;
mod notice;
mod options;
mod packed;
mod pair_table;
mod source;
mod table;
mod text;
mod writer;
mod xml;

pub use attribute_table::AttributeTable;
pub use draft::Draft;
pub use error::{ReadError, Remedy};
pub use format::Format;
pub use formats::graph6::to_graph6;
pub use names::Names;
pub use network::Network;
pub use notice::Notice;
pub use options::{Column, ReadOptions, Separator};
pub use pair_table::PairTable;
pub use writer::{write, write_with_attributes};

/// The deepest nesting in GML, XML, JSON, DOT and MATLAB's structs.
const MAX_NESTING: usize = 64;
