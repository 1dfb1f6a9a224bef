//! The settings that take one of a few words. Checkpoints store them, so variants go at the end.

use clap::ValueEnum;
use graphgas_graph_core::OrderParameter;
use graphgas_graph_io::Format;
use graphgas_mc_engine::{self as engine, Coordinate};
use graphgas_report::TableFormat;
use serde::{Deserialize, Serialize};

/// Declares the words of a setting, each with the value that it stands for in another crate.
macro_rules! choices {
    ($($(#[$outer:meta])* $name:ident $(=> $target:ty)? { $($variants:tt)* })*) => {
        $(choices!(@one $(#[$outer])* $name $(=> $target)? { $($variants)* });)*
    };
    (@one $(#[$outer:meta])* $name:ident { $($(#[$inner:meta])* $variant:ident,)* }) => {
        $(#[$outer])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum $name { $($(#[$inner])* $variant),* }
    };
    (@one $(#[$outer:meta])* $name:ident => $target:ty { $($(#[$inner:meta])* $variant:ident => $value:expr,)* }) => {
        choices!(@one $(#[$outer])* $name { $($(#[$inner])* $variant,)* });

        impl From<$name> for $target {
            fn from(choice: $name) -> Self {
                match choice { $($name::$variant => $value),* }
            }
        }
    };
}

choices! {
    /// How edges move.
    #[derive(Default)]
    Moves => engine::Moves {
        /// A random edge jumps to a random pair of vertices
        Relocate => engine::Moves::Relocate,
        /// A random edge keeps one end and moves the other
        Diffuse => engine::Moves::Diffuse,
        /// The fastest exact mixture, whose dynamics is not the physical one
        #[default]
        Auto => engine::Moves::Auto,
        /// With the degrees kept: two random edges exchange ends
        Swap => engine::Moves::Swap,
    }

    /// A move in physical time.
    Hop {
        /// The edge jumps to any pair of vertices
        Relocate,
        /// The edge keeps one end and moves the other
        Diffuse,
    }
    /// Something that an ensemble holds fixed.
    Keep {
        /// The degree of each vertex
        Degrees,
        /// The number of edges
        Edges,
        /// That all vertices are in one component
        Connected,
        /// The in- and out-degrees of a directed graph, and how many mutual pairs each vertex is in
        Mutual,
        /// For null: each degree on average, with independent pairs. That is the soft configuration model
        ExpectedDegrees,
    }
    /// Which neighbours on a ladder try to swap.
    #[derive(Default)]
    Swaps => engine::Swaps {
        /// All even pairs and all odd pairs in turn
        #[default]
        EvenOdd => engine::Swaps::EvenOdd,
        /// Random pairs
        Random => engine::Swaps::Random,
    }
    /// The quantity whose histogram is made flat.
    Over => Coordinate {
        /// The energy
        Energy => Coordinate::Energy,
        /// The edges of the largest component
        PhiS => Coordinate::Order(OrderParameter::LargestComponent),
        /// The highest degree
        PhiK => Coordinate::Order(OrderParameter::MaxDegree),
    }
    /// An order parameter.
    Phi => OrderParameter {
        /// The share of the edges in the largest component
        PhiS => OrderParameter::LargestComponent,
        /// The share of the edges at the largest hub
        PhiK => OrderParameter::MaxDegree,
    }
    /// An exact method.
    Counting => graphgas_enumerate::Method {
        /// Any energy, up to 12 edges, or 17 in a build with the nauty feature
        Topologies => Self::Topologies,
        /// f(smax) and sum(f(s)), up to 1000 edges (400 when 100 < N < 3M), and functions of them up to 60
        Components => Self::Components,
        /// f(kmax), sum(f(k)) and functions of them, up to 46 edges
        Degrees => Self::Degrees,
        /// Any energy of a small directed or two-mode graph: every graph in turn
        Labelled => Self::Labelled,
    }
    /// How the theory counts graphs.
    #[derive(Default)]
    Form => graphgas_theory::Form {
        /// The unexpanded products of binomials
        #[default]
        Counts => Self::Counts,
        /// The paper's Stirling expansion
        Stirling => Self::Stirling,
    }
    /// What `phases` varies.
    #[derive(Default)]
    Scanned {
        /// The temperature, at a fixed number of edges
        #[default]
        Temperature,
        /// The log-fugacity, at a given temperature
        LogFugacity,
    }
    /// A table of the theory.
    Show {
        /// The stable and metastable order parameter and the barrier at each temperature
        Phases,
        /// Critical temperatures, spinodals and the range of coexistence
        Transitions,
        /// The grand canonical degree distribution. Without a mean degree, the scale-free one
        Degrees,
        /// The Ising form of -sum(k*(k-1))/2
        Ising,
        /// The estimate s^s of the number of trees beside Cayley's, up to M edges
        Trees,
    }
    /// How a table is written.
    #[derive(Default)]
    OutputFormat => TableFormat {
        /// Aligned, and rounded to the errors
        #[default]
        Table => TableFormat::Text,
        /// With every digit
        Csv => TableFormat::Csv,
        /// A list of objects, with every digit
        Json => TableFormat::Json,
    }
    /// The format of stored graphs.
    #[derive(Default)]
    GraphFormat => Format {
        /// An edge list
        #[default]
        Edges => Format::EdgeList,
        /// GraphML
        Graphml => Format::GraphMl,
        /// GML
        Gml => Format::Gml,
        /// graph6, which keeps no names
        Graph6 => Format::Graph6,
    }
    /// The format of a network file.
    InputFormat => Format {
        /// An edge list
        Edges => Format::EdgeList,
        /// GML
        Gml => Format::Gml,
        /// GraphML
        Graphml => Format::GraphMl,
        /// Pajek
        Pajek => Format::Pajek,
        /// Matrix Market
        Mtx => Format::MatrixMarket,
        /// graph6
        Graph6 => Format::Graph6,
        /// sparse6
        Sparse6 => Format::Sparse6,
        /// GEXF
        Gexf => Format::Gexf,
        /// UCINET DL
        Dl => Format::Ucinet,
        /// DIMACS
        Dimacs => Format::Dimacs,
        /// METIS or Chaco
        Metis => Format::Metis,
        /// LGL
        Lgl => Format::Lgl,
        /// The Trivial Graph Format
        Tgf => Format::Tgf,
        /// Cytoscape's SIF
        Sif => Format::Sif,
        /// A vertex and its neighbours in each row
        Adjlist => Format::AdjacencyList,
        /// networkx's multiline adjacency list
        MultilineAdjlist => Format::MultilineAdjacencyList,
        /// An adjacency matrix
        Matrix => Format::AdjacencyMatrix,
        /// A table whose rows and columns are two kinds of vertex
        TwoMode => Format::TwoMode,
        /// A respondent in each row, and a column for each of those whom they name
        Nominations => Format::Nominations,
        /// Node-link or Cytoscape JSON
        Json => Format::Json,
        /// Graphviz's DOT
        Dot => Format::Dot,
    }
}

impl GraphFormat {
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Edges => "edges",
            Self::Graphml => "graphml",
            Self::Gml => "gml",
            Self::Graph6 => "g6",
        }
    }
}

/// The word that stands for a choice on the command line.
pub(crate) fn word(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
