//! Isomorphisms, by refining colours and singling out vertices (McKay and Piperno, 2014).
//!
//! nauty does this faster, but it needs libclang, which the default build does without. Colours are hashes, so those
//! of two graphs can be compared. Every map that is given out has been checked edge by edge.

use std::cell::Cell;

use graphgas_graph_core::Graph;
use graphgas_mc_engine::random::mix;

/// The vertices and edges that may be passed over for one question, which takes some seconds.
const WORK: u64 = 400_000_000;
/// The most vertices that are singled out at once, which the stack has room for.
const DEEPEST: u32 = 400;

/// The image of each vertex.
pub(crate) type Map = Vec<u32>;

/// The work for a question has run out.
#[derive(Debug)]
pub(crate) struct TooHard;

/// What is left of that work.
pub(crate) struct Budget(Cell<u64>);

impl Default for Budget {
    fn default() -> Self {
        Self(WORK.into())
    }
}

impl Budget {
    /// For a run that has been stopped, and must end at once.
    pub(crate) fn hurried() -> Self {
        Self((WORK / 30).into())
    }

    pub(crate) fn spend(&self, work: usize) -> Result<(), TooHard> {
        self.0.get().checked_sub(work as u64).map(|left| self.0.set(left)).ok_or(TooHard)
    }
}

/// A graph whose vertices have equal colours only if they have equally many neighbours of each colour.
#[derive(Clone)]
pub(crate) struct Coloured<'a> {
    graph: &'a Graph,
    /// Each vertex after its colour, in rising order.
    sorted: Vec<(u64, u32)>,
    colours: Vec<u64>,
}

impl<'a> Coloured<'a> {
    /// Only vertices of one class and one mode can be mapped to each other.
    pub(crate) fn new(
        graph: &'a Graph,
        classes: Option<&[u32]>,
        budget: &Budget,
    ) -> Result<Self, TooHard> {
        let class = |vertex: u32| {
            u64::from(classes.map_or(0, |it| it[vertex as usize]))
                | u64::from(graph.space().is_of_second_mode(vertex)) << 32
        };
        Self::refined(graph, (0..graph.node_count()).map(class).collect(), budget)
    }

    fn refined(graph: &'a Graph, colours: Vec<u64>, budget: &Budget) -> Result<Self, TooHard> {
        let (mut own, mut cells) = (Self { graph, sorted: Vec::new(), colours }, 0);
        loop {
            budget.spend(4 * own.colours.len() + graph.edges().len())?;
            let offered = Vec::from_iter(own.colours.iter().map(|colour| mix(!colour)));
            // A source looks different from a target.
            let turn = u32::from(graph.space().is_directed());
            for [a, b] in graph.ties().map(|tie| tie.map(|vertex| vertex as usize)) {
                own.colours[a] = own.colours[a].wrapping_add(offered[b]);
                own.colours[b] = own.colours[b].wrapping_add(offered[a].rotate_left(31 * turn));
            }
            own.colours.iter_mut().for_each(|colour| *colour = mix(*colour));
            own.sorted = own.colours.iter().copied().zip(0..).collect();
            own.sorted.sort_unstable();
            let count = own.cells().count();
            if std::mem::replace(&mut cells, count) >= count {
                return Ok(own);
            }
        }
    }

    /// With a colour of its own for each of these vertices.
    pub(crate) fn singling_out(&self, vertices: &[u32], budget: &Budget) -> Result<Self, TooHard> {
        let mut colours = self.colours.clone();
        for (rank, &vertex) in (1..).zip(vertices) {
            colours[vertex as usize] = mix(colours[vertex as usize] ^ mix(rank));
        }
        Self::refined(self.graph, colours, budget)
    }

    /// A number that isomorphic graphs share.
    pub(crate) fn invariant(&self) -> u64 {
        self.colours.iter().fold(0, |sum, &colour| sum.wrapping_add(colour))
    }

    fn cells(&self) -> impl Iterator<Item = &[(u64, u32)]> {
        self.sorted.chunk_by(|a, b| a.0 == b.0)
    }

    fn cell_of(&self, colour: u64) -> Vec<u32> {
        let first = self.sorted.partition_point(|it| it.0 < colour);
        self.sorted[first..].iter().take_while(|it| it.0 == colour).map(|it| it.1).collect()
    }

    /// The cells of several vertices, each with whether those are twins, which any permutation maps alike. They are if
    /// they are joined to the whole of each cell that they meet.
    pub(crate) fn open_cells(&self) -> Vec<(Vec<u32>, bool)> {
        let mut place = vec![0; self.colours.len()];
        let cells =
            Vec::from_iter(self.cells().map(|cell| Vec::from_iter(cell.iter().map(|it| it.1))));
        cells
            .iter()
            .enumerate()
            .for_each(|(at, cell)| cell.iter().for_each(|&it| place[it as usize] = at));
        let links = self.graph.ties().map(|tie| tie.map(|vertex| place[vertex as usize]));
        let back = usize::from(self.graph.space().is_directed());
        let mut links = Vec::from_iter(links.flat_map(|[a, b]| [[a, b, 0], [b, a, back]]));
        links.sort_unstable();
        let mut are_twins = vec![true; cells.len()];
        for same in links.chunk_by(|a, b| a == b) {
            let [a, b, _] = same[0];
            are_twins[a] &= same.len() == cells[a].len() * (cells[b].len() - usize::from(a == b));
        }
        cells.into_iter().zip(are_twins).filter(|it| it.0.len() > 1).collect()
    }

    /// A map to the other graph that keeps the colours, if there is one.
    pub(crate) fn map_to(&self, other: &Self, budget: &Budget) -> Result<Option<Map>, TooHard> {
        self.extend(other, budget, 0)
    }

    fn extend(&self, other: &Self, budget: &Budget, depth: u32) -> Result<Option<Map>, TooHard> {
        let colours = |own: &Self| Vec::from_iter(own.sorted.iter().map(|it| it.0));
        if self.graph.size() != other.graph.size() || colours(self) != colours(other) {
            return Ok(None);
        }
        budget.spend(if depth < DEEPEST { 8 * self.graph.edges().len() } else { usize::MAX })?;
        let stays =
            |vertex: &u32| self.colours[*vertex as usize] == other.colours[*vertex as usize];
        // Most symmetries move few vertices, so the first guess leaves all that it can.
        let mut map = Vec::from_iter(0..self.graph.node_count());
        let [from, to] =
            [self, other].map(|own| own.sorted.iter().map(|it| it.1).filter(|it| !stays(it)));
        from.zip(to).for_each(|(vertex, image)| map[vertex as usize] = image);
        if self.graph.ties().all(|[a, b]| other.graph.joins(map[a as usize], map[b as usize])) {
            return Ok(Some(map));
        }
        let open = self.open_cells().into_iter().filter(|cell| !cell.1).map(|cell| cell.0);
        let Some(cell) = open.min_by_key(|cell| (cell.iter().all(stays), cell.len())) else {
            return Ok(None);
        };
        let vertex = cell.iter().copied().find(|it| !stays(it)).unwrap_or(cell[0]);
        let mut images = other.cell_of(self.colours[vertex as usize]);
        images.sort_by_key(stays);
        let singled = self.singling_out(&[vertex], budget)?;
        for image in images {
            let found =
                singled.extend(&other.singling_out(&[image], budget)?, budget, depth + 1)?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }
}

/// Whether two graphs surely differ by more than the numbering of their vertices within each class.
pub(crate) fn are_distinct([one, other]: [&Graph; 2], classes: Option<&[u32]>) -> bool {
    let budget = &Budget::default();
    let map = || {
        Coloured::new(one, classes, budget)?.map_to(&Coloured::new(other, classes, budget)?, budget)
    };
    matches!(map(), Ok(None))
}
