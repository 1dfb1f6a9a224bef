//! Writers of every format in its dialects, which share no code with the crate.

use std::collections::BTreeSet;

use graphgas_graph_io::Format;

/// A graph to write. Vertex `v` is named by the `names`, or by its number in formats without names.
#[derive(Debug, Clone)]
pub(crate) struct Sketch {
    pub names: Vec<String>,
    /// With the larger end first.
    pub edges: BTreeSet<(usize, usize)>,
}

/// What a file says of the vertices.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Vertices {
    Named,
    CountedFrom(usize),
    /// Named, and only those with an edge.
    Joined,
}

#[derive(Debug, Clone)]
pub(crate) struct File {
    pub format: Format,
    pub extension: &'static str,
    pub vertices: Vertices,
    pub text: String,
}

fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Sketch {
    fn has(&self, a: usize, b: usize) -> bool {
        self.edges.contains(&(a.max(b), a.min(b)))
    }

    fn around(&self, vertex: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.names.len()).filter(move |&other| self.has(vertex, other))
    }

    fn later(&self, vertex: usize) -> impl Iterator<Item = &str> + Clone {
        self.around(vertex).filter(move |&other| other > vertex).map(|other| &*self.names[other])
    }

    fn by_vertex(&self, line: impl Fn(usize, &str) -> String) -> String {
        self.names.iter().enumerate().map(|(vertex, name)| line(vertex, name) + "\n").collect()
    }

    /// With the ends counted from 1.
    fn by_edge(&self, line: impl Fn(usize, usize) -> String) -> String {
        self.edges.iter().map(|&(a, b)| line(a + 1, b + 1) + "\n").collect()
    }

    fn by_named_edge(&self, line: impl Fn(&str, &str) -> String) -> String {
        self.by_edge(|a, b| line(&self.names[a - 1], &self.names[b - 1]))
    }

    fn cells(
        &self,
        vertex: usize,
        columns: usize,
        [none, edge, own]: [&str; 3],
        separator: &str,
    ) -> String {
        let cell = |other| {
            if other == vertex {
                own
            } else if self.has(vertex, other) {
                edge
            } else {
                none
            }
        };
        joined((0..columns).map(cell), separator)
    }

    fn sparse6(&self) -> String {
        let nodes = self.names.len();
        let (width, mut bits, mut current) = ((nodes - 1).ilog2() + 1, Vec::new(), 0);
        let mut push = |advances: bool, vertex: usize| {
            bits.push(advances);
            bits.extend((0..width).rev().map(|bit| vertex >> bit & 1 == 1));
        };
        for &(high, low) in &self.edges {
            if high > current + 1 {
                push(true, high);
            }
            push(high == current + 1, low);
            current = high;
        }
        let padding = bits.len().next_multiple_of(6) - bits.len();
        let would_loop = nodes == 1 << width && current + 2 == nodes && padding > width as usize;
        bits.extend((0..padding).map(|place| place > 0 || !would_loop));
        let sextets =
            bits.chunks(6).map(|bits| bits.iter().fold(0, |sum, &bit| 2 * sum + u8::from(bit)));
        let size = if nodes < 63 {
            vec![nodes as u8]
        } else {
            vec![63, 0, (nodes / 64) as u8, (nodes % 64) as u8]
        };
        format!(
            ":{}\n",
            String::from_iter(
                size.into_iter().chain(sextets).map(|sextet| char::from(sextet + 63))
            )
        )
    }

    fn numbered(&self) -> Vec<(Format, &'static str, String)> {
        let (n, m) = (self.names.len(), self.edges.len());
        let listed = |vertex, suffix: &str| {
            joined(self.around(vertex).map(|other| format!("{}{suffix}", other + 1)), " ")
        };
        let metis = |code: &str, before: &str, suffix: &str| {
            let rows = self.by_vertex(|vertex, _| format!("{before}{}", listed(vertex, suffix)));
            (Format::Metis, "graph", format!("% a mesh\n{n} {m}{code}\n{rows}"))
        };
        let dimacs = |problem: String, line: fn(usize, usize) -> String| {
            (Format::Dimacs, "col", format!("c a graph\np {problem}\n{}", self.by_edge(line)))
        };
        let dl = |header: &str, data: String| {
            (Format::Ucinet, "dl", format!("DL N={n}\n{header}\nDATA:\n{data}"))
        };

        let pairs = self.by_edge(|a, b| format!("{a} {b}"));
        vec![
            metis("", "", ""),
            metis(" 1", "", " 7"),
            metis(" 010 2", "3 1 ", ""),
            metis(" 111", "1 4 ", " 2"),
            dimacs(format!("edge {n} {m}"), |a, b| format!("e {a} {b}")),
            dimacs(format!("sp {n} {}", 2 * m), |a, b| format!("a {a} {b} 9\na {b} {a} 9")),
            dimacs(format!("tw {n} {m}"), |a, b| format!("{a} {b}")),
            dl("", self.by_vertex(|vertex, _| self.cells(vertex, n, ["0", "1", "0"], " "))),
            dl(
                "FORMAT = LOWERHALF",
                self.by_vertex(|vertex, _| self.cells(vertex, vertex + 1, ["0", "2", "0"], " ")),
            ),
            dl("format=edgelist1", pairs.clone()),
            dl(
                "format = nodelist1",
                self.by_vertex(|vertex, _| format!("{} {}", vertex + 1, listed(vertex, ""))),
            ),
            (
                Format::Tgf,
                "tgf",
                format!("{}#\n{pairs}", self.by_vertex(|vertex, _| (vertex + 1).to_string())),
            ),
            (Format::Pajek, "net", format!("A title\n*Vertices {n}\n*Edges\n{pairs}")),
            (
                Format::MatrixMarket,
                "mtx",
                format!("%%MatrixMarket matrix coordinate pattern symmetric\n{n} {n} {m}\n{pairs}"),
            ),
        ]
    }

    fn named(&self) -> Vec<(Format, &'static str, String)> {
        let n = self.names.len();
        let matrix = |corner: &str, quote: &str, cells, separator: &str| {
            let labels =
                joined(self.names.iter().map(|name| format!("{quote}{name}{quote}")), separator);
            let row = |vertex, name: &str| {
                format!(
                    "{quote}{name}{quote}{separator}{}",
                    self.cells(vertex, n, cells, separator)
                )
            };
            (Format::AdjacencyMatrix, "csv", format!("{corner}{labels}\n{}", self.by_vertex(row)))
        };
        let later = |vertex, before: &str, after: &str| {
            joined(self.later(vertex).map(|name| format!("{before}{name}{after}")), "")
        };
        let sif = |gap: &str| {
            let relation = |vertex| {
                if self.later(vertex).next().is_some() {
                    format!("{gap}binds")
                } else {
                    String::new()
                }
            };
            (
                Format::Sif,
                "sif",
                self.by_vertex(|vertex, name| {
                    format!("{name}{}{}", relation(vertex), later(vertex, gap, ""))
                }),
            )
        };
        let lgl = |weight| {
            (
                Format::Lgl,
                "lgl",
                self.by_vertex(|vertex, name| format!("# {name}{}", later(vertex, "\n", weight))),
            )
        };
        let all = |vertex| joined(self.around(vertex).map(|other| &self.names[other]), ", ");
        let labelled =
            |line: fn(usize, &str) -> String| self.by_vertex(|vertex, name| line(vertex + 1, name));
        let (labels, pairs) = (joined(&self.names, ","), self.by_edge(|a, b| format!("{a} {b}")));
        vec![
            matrix(",", "", ["0", "1", "0"], ","),
            matrix("\"\",", "\"", ["0", "1", "NA"], ","),
            matrix("", "\"", ["0", "3", "0"], " "),
            matrix(";", "", ["0", "0,5", "0"], ";"),
            matrix("Who knows whom\n\nname\t", "", ["", "x", ""], "\t"),
            sif(" "),
            sif("\t"),
            lgl(""),
            lgl(" 0.5"),
            (
                Format::AdjacencyList,
                "adjlist",
                self.by_vertex(|vertex, name| format!("{name}{}", later(vertex, " ", ""))),
            ),
            (
                Format::AdjacencyList,
                "txt",
                self.by_vertex(|vertex, name| format!("{name}: {}", all(vertex))),
            ),
            (
                Format::MultilineAdjacencyList,
                "adjlist",
                self.by_vertex(|vertex, name| {
                    format!(
                        "{name} {}{}",
                        self.later(vertex).count(),
                        later(vertex, "\n", " {'weight': 2}")
                    )
                }),
            ),
            (
                Format::Tgf,
                "tgf",
                format!(
                    "{}#\n{}",
                    labelled(|id, name| format!("{id} {name}")),
                    self.by_edge(|a, b| format!("{a} {b} knows"))
                ),
            ),
            (
                Format::Ucinet,
                "dl",
                format!("dl n = {n}, format = edgelist1\nlabels:\n{labels}\ndata:\n{pairs}"),
            ),
            (
                Format::Ucinet,
                "dl",
                format!(
                    "dl n={n}\nlabels embedded\ndata:\n{}\n{}",
                    joined(&self.names, " "),
                    self.by_vertex(|vertex, name| format!(
                        "{name} {}",
                        self.cells(vertex, n, ["0", "1", "0"], " ")
                    ))
                ),
            ),
            (
                Format::Pajek,
                "net",
                format!(
                    "*Vertices {n}\n{}*Arcs\n{pairs}",
                    labelled(|id, name| format!("{id} \"{name}\" 0.1 0.2 0.5"))
                ),
            ),
            (
                Format::Gexf,
                "gexf",
                format!(
                    "<gexf version='1.3'><graph><nodes>\n{}</nodes><edges>\n{}</edges></graph></gexf>",
                    labelled(|id, name| format!("<node id='{id}' label='{name}'/>")),
                    self.by_edge(|a, b| format!("<edge source='{a}' target='{b}'/>"))
                ),
            ),
        ]
    }

    fn edges_only(&self) -> Vec<(Format, &'static str, String)> {
        let embedded =
            format!("DL n={} format=edgelist1\nlabels embedded:\ndata:\n", self.names.len());
        let list = |header: &str, line: fn(&str, &str) -> String| {
            (Format::EdgeList, "txt", format!("{header}{}", self.by_named_edge(line)))
        };
        vec![
            list("", |a, b| format!("{a} {b}")),
            list("", |a, b| format!("{a} {b} {{'weight': 0.5, 'kind': 'a b'}}")),
            list("#id\tgene_a\tgene_b\n", |a, b| format!("77\t{a}\t{b}")),
            list("Source Target Note\n", |a, b| format!("{a} {b} \"one, two\"")),
            (Format::Sif, "sif", self.by_named_edge(|a, b| format!("{a}\tpp\t{b}"))),
            (Format::Ucinet, "dl", embedded + &self.by_named_edge(|a, b| format!("{a} {b} 1"))),
        ]
    }

    /// The graph in every dialect.
    pub(crate) fn files(&self) -> Vec<File> {
        let matrix = |cells, separator| {
            self.by_vertex(|vertex, _| self.cells(vertex, self.names.len(), cells, separator))
        };
        let from_zero = vec![
            (Format::Sparse6, "s6", self.sparse6()),
            (Format::Sparse6, "s6", format!(">>sparse6<<{}", self.sparse6())),
            (Format::AdjacencyMatrix, "csv", matrix(["0", "1", "0"], ",")),
            (Format::AdjacencyMatrix, "txt", matrix(["0.000e+00", "2.500e-01", "0.000e+00"], " ")),
        ];
        let is_joined = (0..self.names.len()).all(|vertex| self.around(vertex).next().is_some());
        let groups = [
            (Vertices::CountedFrom(0), from_zero),
            (Vertices::CountedFrom(1), self.numbered()),
            (Vertices::Named, self.named()),
            (Vertices::Joined, self.edges_only()),
        ];
        let files = groups.into_iter().flat_map(|(vertices, files)| {
            files.into_iter().map(move |(format, extension, text)| File {
                format,
                extension,
                vertices,
                text,
            })
        });
        // A DL file declares vertices that its embedded labels may never name.
        files
            .filter(|file| {
                is_joined || (file.format, file.vertices) != (Format::Ucinet, Vertices::Joined)
            })
            .collect()
    }

    /// As [`crate::spelled`] gives a file of it.
    pub(crate) fn spelled(&self, vertices: Vertices) -> String {
        let name = |vertex: usize| match vertices {
            Vertices::CountedFrom(first) => (first + vertex).to_string(),
            _ => self.names[vertex].clone(),
        };
        let edges = self
            .edges
            .iter()
            .map(|&(a, b)| format!("{}-{}", name(a).min(name(b)), name(a).max(name(b))));
        let isolated = (0..self.names.len())
            .filter(|&vertex| vertices != Vertices::Joined && self.around(vertex).next().is_none());
        joined(edges.chain(isolated.map(name)).collect::<BTreeSet<_>>(), " / ")
    }
}
