//! The list of formats, and telling them apart.

use std::fmt;

use crate::formats::*;
use crate::source::{Likeness, Source};
use crate::table::PLAIN_MARK;
use crate::text::{after_keyword, content_lines};
use crate::{Network, ReadError, Remedy};

struct Entry {
    format: Format,
    name: &'static str,
    /// Those that no edge list has.
    extensions: &'static [&'static str],
    likeness: fn(&Source<'_>) -> Likeness,
    read: fn(&Source<'_>) -> Result<Network, ReadError>,
}

macro_rules! formats {
    ($($(#[$doc:meta])* $format:ident = $place:literal, $name:literal, $module:ident, $extensions:expr;)*) => {
        /// A format of network files.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $format = $place),*
        }

        const FORMATS: &[Entry] = &[$(Entry {
            format: Format::$format,
            name: $name,
            extensions: &$extensions,
            likeness: $module::likeness,
            read: $module::read,
        }),*];
    };
}

// In the order in which they are tried: those with a mark of their own, then those that are told by
// the shape of their rows.
formats! {
    /// A Matrix Market matrix.
    MatrixMarket = 4, "Matrix Market", matrix_market, [];
    /// Gephi's GEXF.
    Gexf = 6, "GEXF", gexf, ["gexf"];
    /// GraphML.
    GraphMl = 2, "GraphML", graphml, ["graphml"];
    /// Pajek's `.net`.
    Pajek = 3, "Pajek", pajek, ["paj"];
    /// The Graph Modelling Language.
    Gml = 1, "GML", gml, ["gml"];
    /// nauty's graph6 or digraph6, which have no names.
    Graph6 = 5, "graph6", graph6, ["g6", "d6"];
    /// nauty's sparse6, which has none either.
    Sparse6 = 7, "sparse6", sparse6, ["s6"];
    /// UCINET's DL.
    Ucinet = 8, "UCINET DL", ucinet, ["dl"];
    /// Node-link or Cytoscape JSON.
    Json = 18, "JSON", json, ["json", "cyjs"];
    /// Graphviz's DOT.
    Dot = 19, "DOT", dot, ["dot", "gv"];
    /// The format of the DIMACS challenges.
    Dimacs = 9, "DIMACS", dimacs, ["col", "clq", "dimacs"];
    /// The graph files of METIS and Chaco.
    Metis = 10, "METIS", metis, ["metis", "chaco"];
    /// The Large Graph Layout's `.lgl`.
    Lgl = 11, "LGL", lgl, ["lgl"];
    /// The Trivial Graph Format.
    Tgf = 12, "TGF", tgf, ["tgf"];
    /// networkx's multiline adjacency list.
    MultilineAdjacencyList = 13, "multiline adjacency list", multiline, [];
    /// A respondent in each row, and a column for each of those whom they name.
    Nominations = 20, "nominations", nominations, [];
    /// A square table with a cell for each pair of vertices.
    AdjacencyMatrix = 14, "adjacency matrix", matrix, [];
    /// A table whose rows and columns are two kinds of vertex.
    TwoMode = 15, "two-mode table", two_mode, [];
    /// Cytoscape's Simple Interaction Format.
    Sif = 16, "SIF", sif, ["sif"];
    /// A vertex and its neighbours in each row.
    AdjacencyList = 17, "adjacency list", adjacency_list, ["adjlist"];
    /// Two names to a row, in any of the usual dialects. A row with one name declares a vertex.
    EdgeList = 0, "edge list", edge_list, [];
}

/// The formats from this one on are told by their shape, and the options of an edge list overrule that.
const FIRST_BY_SHAPE: Format = Format::Metis;

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.entry().name)
    }
}

impl Format {
    fn entry(self) -> &'static Entry {
        FORMATS.iter().find(|entry| entry.format == self).expect("the list declares the formats")
    }

    /// With the reason, unless its reader has that to give.
    pub(crate) fn detect(source: &Source<'_>) -> Result<(Self, &'static str), ReadError> {
        if source.text.starts_with(PLAIN_MARK) || edge_list::marked_kind(source.text).is_some() {
            return Ok((Self::EdgeList, "its first line says so"));
        }
        let (marked, shaped) = FORMATS
            .split_at(FORMATS.iter().take_while(|entry| entry.format != FIRST_BY_SHAPE).count());
        if let Some(entry) = marked.iter().find(|entry| (entry.likeness)(source) == Likeness::Sure)
        {
            return Ok((entry.format, "it has the marks of that format"));
        }
        refuse_unread(source)?;
        if source.options.columns.is_some() || source.options.ties.is_some() {
            return Ok((Self::EdgeList, ""));
        }
        // networkx gives both of its adjacency lists one extension.
        let named = FORMATS.iter().find(|entry| entry.extensions.contains(&source.extension));
        if let Some(entry) = named.filter(|_| multiline::likeness(source) != Likeness::Sure) {
            return Ok((entry.format, "its extension says so"));
        }
        let mut doubts = Vec::new();
        for entry in shaped {
            match (entry.likeness)(source) {
                Likeness::Sure => return Ok((entry.format, "")),
                Likeness::Some => doubts.push(entry.format),
                Likeness::None => {}
            }
        }
        let line = content_lines(source.text).next().map_or(1, |(line, _)| line);
        if doubts.is_empty() {
            Ok((Self::EdgeList, ""))
        } else {
            Err(ReadError::maybe(line, doubts))
        }
    }

    pub(crate) fn read(self, source: &Source<'_>) -> Result<Network, ReadError> {
        (self.entry().read)(source)
    }
}

/// Refuses the formats that are known and not read.
fn refuse_unread(source: &Source<'_>) -> Result<(), ReadError> {
    let head = source.head();
    let (line, first) = content_lines(head).next().unwrap_or((1, ""));
    let begins =
        |keywords: &[&str]| keywords.iter().any(|keyword| after_keyword(first, keyword).is_some());

    let is_digraph6 = first
        .strip_prefix('&')
        .is_some_and(|rest| rest.len() > 1 && rest.bytes().all(graph6::is_sextet));
    let what = if begins(&["<?xml", "<!", "<html", "<graph", "<svg"]) {
        "XML or HTML other than GraphML and GEXF"
    } else if begins(&["[["]) {
        "JSON without nodes and edges"
    } else if begins(&["nodedef>", "leda.graph", "*node data", "*tie data", "(tlp "]) {
        "GDF, LEDA, VNA or Tulip"
    } else if is_digraph6 {
        "damaged digraph6"
    } else {
        return Ok(());
    };
    let cause =
        format!("this looks like {what}, which is not read: export GraphML, GML or an edge list");
    Err(ReadError::at(line, cause).settled_by(Remedy::Format))
}
