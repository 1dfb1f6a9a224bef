//! The pairs of a network, in groups that the statistics cannot tell apart.

use graphgas_analysis::tolerance;
use graphgas_energies::{Census, Energy, Hamiltonian};
use graphgas_graph_core::{Attribute, Edge, Graph, Space, TrackedGraph, Tracking};

/// The most groups, and the most changes that are tabulated for them.
const MOST_GROUPS: usize = 13_000_000;
const MOST_ENTRIES: usize = 40_000_000;
/// With up to so many classes of attributes, their changes are remembered and shared.
const MOST_SHARED: usize = 1000;

/// What a model of independent pairs is made of.
#[derive(Clone, Copy)]
pub(crate) struct Design<'a> {
    pub network: &'a Graph,
    /// In rising order. The network has no edge there.
    pub unobserved: &'a [Edge],
    pub statistics: &'a [&'a Hamiltonian],
    /// All that those use.
    pub attributes: &'a [&'a Attribute],
    /// The ends that have a coefficient of their own.
    pub effects: &'a [u32],
}

/// Pairs that are alike. A state has a bit for the edge from the first vertex to the second, and one for an arc back.
#[derive(Clone, Copy)]
pub(super) struct Group {
    /// One of them.
    pub pair: [u32; 2],
    /// Its place in the table of changes.
    kind: u32,
    /// A bit for each state that is possible.
    pub allowed: u8,
    /// A pair that was not wholly observed comes a second time, with -1 and the states that agree with what was.
    pub count: f64,
}

pub(crate) struct Pairs {
    pub(super) space: Space,
    /// The vertices that are alike, and the class of each.
    pub(super) members: Vec<Vec<u32>>,
    pub(super) classes: Vec<u32>,
    /// So many `blocks`, each of two classes; then the pairs that a table singles out from those; then the unobserved ones.
    pub(super) groups: Vec<Group>,
    pub(super) blocks: usize,
    pub(super) singled: Vec<[u32; 2]>,
    /// By kind, statistic, and state but the empty one.
    changes: Vec<f64>,
    /// Each statistic in the empty graph, and what the wholly observed pairs add to it.
    pub(super) at_empty: Vec<f64>,
    pub(super) observed: Vec<f64>,
    /// The same for the degree of each end.
    pub(super) degrees: Vec<u32>,
}

/// The class of each of so many vertices, numbered in the order of their keys.
fn classify<K: Ord>(nodes: u32, key: impl Fn(u32) -> K) -> (Vec<Vec<u32>>, Vec<u32>) {
    let mut keyed = Vec::from_iter((0..nodes).map(|vertex| (key(vertex), vertex)));
    keyed.sort_unstable();
    let members: Vec<Vec<u32>> = keyed
        .chunk_by(|a, b| a.0 == b.0)
        .map(|class| class.iter().map(|it| it.1).collect())
        .collect();
    let mut classes = vec![0; nodes as usize];
    (0..)
        .zip(&members)
        .for_each(|(class, all)| all.iter().for_each(|&it| classes[it as usize] = class));
    (members, classes)
}

/// Each once, with the lower vertex first.
fn unordered(pairs: impl Iterator<Item = [u32; 2]>) -> Vec<[u32; 2]> {
    let mut pairs = Vec::from_iter(pairs.map(|[a, b]| [a.min(b), a.max(b)]));
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// The table of changes while it grows.
struct Tabulator<'a> {
    statistics: &'a [&'a Hamiltonian],
    empty: TrackedGraph,
    changes: Vec<f64>,
    kinds: u32,
    /// By the attributes of a vertex, and the kinds that are known for each two of those.
    classes: (Vec<u32>, usize),
    shared: Vec<Option<u32>>,
}

impl Tabulator<'_> {
    fn kind(&mut self, pair: [u32; 2], is_singled: bool) -> u32 {
        let [a, b] = pair.map(|vertex| self.classes.0[vertex as usize] as usize);
        let place =
            Some(a * self.classes.1 + b).filter(|&place| !is_singled && place < self.shared.len());
        if let Some(kind) = place.and_then(|place| self.shared[place]) {
            return kind;
        }
        let space = self.empty.graph().space();
        let sites = space.sites_between(pair[0], pair[1]);
        let addition =
            |empty: &TrackedGraph, site| empty.graph().addition(site).expect("the site is vacant");
        for statistic in self.statistics {
            let first = self.changes.len();
            self.changes.extend(
                sites
                    .clone()
                    .map(|site| statistic.change(&self.empty, &addition(&self.empty, site))),
            );
            if let (&[forth, mut back], Some(site)) = (&self.changes[first..], sites.clone().next())
            {
                if !statistic.is_dyadic() {
                    self.empty.apply(&addition(&self.empty, site));
                    back =
                        statistic.change(&self.empty, &addition(&self.empty, space.reversed(site)));
                    self.empty.apply(&self.empty.graph().removal(0).expect("it has that arc"));
                }
                self.changes.push(forth + back);
            }
        }
        place.into_iter().for_each(|place| self.shared[place] = Some(self.kinds));
        self.kinds += 1;
        self.kinds - 1
    }
}

impl Pairs {
    /// `None` if there are too many groups.
    pub(crate) fn new(design: Design<'_>) -> Option<Self> {
        let Design { network, unobserved, statistics, attributes, effects } = design;
        let (space, (tables, plain)) = (
            network.space(),
            attributes.iter().copied().partition::<Vec<_>, _>(|it| it.is_table()),
        );
        let singled =
            unordered(tables.iter().flat_map(|table| table.entries().map(|entry| entry.0)));
        let hidden = unordered(unobserved.iter().map(|&site| space.vertices(site)));
        let (by_attributes, attribute_class) = classify(space.nodes(), |vertex| {
            let values = plain.iter().map(|it| it.get(vertex).map(|value| value.to_string()));
            (space.is_of_second_mode(vertex), Vec::from_iter(values))
        });
        let (mut has_effect, mut is_odd) =
            (vec![false; space.ends() as usize], vec![false; space.nodes() as usize]);
        effects.iter().for_each(|&end| has_effect[end as usize] = true);
        singled
            .iter()
            .chain(&hidden)
            .flatten()
            .for_each(|&vertex| is_odd[vertex as usize] = !effects.is_empty());
        // Vertices that are alike and have one degree get one coefficient.
        let (members, classes) = classify(space.nodes(), |vertex| {
            let degrees = [vertex, space.head(vertex)]
                .map(|end| has_effect[end as usize].then(|| network.degrees()[end as usize]));
            (attribute_class[vertex as usize], degrees, is_odd[vertex as usize].then_some(vertex))
        });
        let (count, sorts) = (members.len(), by_attributes.len());
        let of_second = members.iter().filter(|it| space.is_of_second_mode(it[0])).count();
        let blocks =
            if of_second > 0 { of_second * (count - of_second) } else { count * (count + 1) / 2 };
        let kinds =
            if sorts <= MOST_SHARED { blocks.min(sorts * sorts) } else { blocks + hidden.len() }
                + singled.len() * (1 + usize::from(!hidden.is_empty()));
        if blocks + singled.len() + hidden.len() > MOST_GROUPS
            || kinds * statistics.len() * (states(space) - 1) > MOST_ENTRIES
        {
            return None;
        }
        let empty = Graph::from_sites(space, []).ok()?;
        let [at_empty, whole] = [&empty, network].map(|graph| {
            let census = Census::new(graph);
            Vec::from_iter(statistics.iter().map(|it| it.of(&census)))
        });
        let tracking = statistics.iter().fold(Tracking::NOTHING, |all, one| all | one.tracking());
        let mut table = Tabulator {
            statistics,
            empty: TrackedGraph::new(empty, tracking),
            changes: Vec::new(),
            kinds: 0,
            classes: (attribute_class, sorts),
            shared: vec![None; if sorts <= MOST_SHARED { sorts * sorts } else { 0 }],
        };
        let observed = whole.iter().zip(&at_empty).map(|(whole, empty)| whole - empty).collect();
        let degrees = network.degrees().to_vec();
        let mut pairs = Self {
            space,
            members,
            classes,
            groups: Vec::new(),
            blocks: 0,
            singled,
            changes: Vec::new(),
            at_empty,
            observed,
            degrees,
        };
        pairs.list_blocks(&mut table);
        let anything = (1 << states(space)) - 1;
        let single = |&pair: &[u32; 2]| Group {
            pair,
            kind: table.kind(pair, true),
            allowed: anything,
            count: 1.0,
        };
        pairs.groups.extend(pairs.singled.iter().map(single));
        let first = pairs.groups.len();
        for pair in hidden {
            let bits = |test: &dyn Fn(Edge) -> bool| {
                space
                    .sites_between(pair[0], pair[1])
                    .zip(0..)
                    .map(|(site, bit)| usize::from(test(site)) << bit)
                    .sum::<usize>()
            };
            let (known, open) = (
                bits(&|site| network.contains(site)),
                bits(&|site| unobserved.binary_search(&site).is_ok()),
            );
            let allowed =
                (0..states(space)).map(|state| u8::from(state & !open == known) << state).sum();
            pairs.groups.push(Group {
                pair,
                kind: table.kind(pair, pairs.is_singled(pair)),
                allowed,
                count: -1.0,
            });
        }
        pairs.changes = table.changes;
        for place in first..pairs.groups.len() {
            let group = pairs.groups[place];
            let known = group.allowed.trailing_zeros() as usize;
            for column in 0..statistics.len() {
                pairs.observed[column] -= pairs.change(&group, column)[known];
            }
            let ends = space
                .sites_between(group.pair[0], group.pair[1])
                .filter(|&site| network.contains(site));
            ends.flat_map(Edge::ends).for_each(|end| pairs.degrees[end as usize] -= 1);
        }
        Some(pairs)
    }

    pub(super) fn is_singled(&self, [a, b]: [u32; 2]) -> bool {
        self.singled.binary_search(&[a.min(b), a.max(b)]).is_ok()
    }

    fn list_blocks(&mut self, table: &mut Tabulator<'_>) {
        let classes = |pair: &[u32; 2]| pair.map(|vertex| self.classes[vertex as usize]);
        let mut taken =
            Vec::from_iter(self.singled.iter().map(classes).map(|[a, b]| [a.min(b), a.max(b)]));
        taken.sort_unstable();
        let (mut taken, mut groups) = (taken.into_iter().peekable(), Vec::new());
        for (a, firsts) in (0..).zip(&self.members) {
            for (b, seconds) in (a..).zip(&self.members[a as usize..]) {
                let all = firsts.len() as f64
                    * if a == b { (firsts.len() - 1) as f64 / 2.0 } else { seconds.len() as f64 };
                let count = all - std::iter::from_fn(|| taken.next_if_eq(&[a, b])).count() as f64;
                let has_sites = self.space.site(firsts[0], seconds[seconds.len() - 1]).is_some();
                let mut pairs =
                    firsts.iter().flat_map(|&from| seconds.iter().map(move |&to| [from, to]));
                if count > 0.0
                    && has_sites
                    && let Some(pair) =
                        pairs.find(|&pair| pair[0] != pair[1] && !self.is_singled(pair))
                {
                    groups.push(Group {
                        pair,
                        kind: table.kind(pair, false),
                        allowed: (1 << states(self.space)) - 1,
                        count,
                    });
                }
            }
        }
        (self.blocks, self.groups) = (groups.len(), groups);
    }

    /// What each state of a group adds to a statistic.
    #[inline]
    pub(super) fn change(&self, group: &Group, column: usize) -> [f64; 4] {
        let place = group.kind as usize * self.at_empty.len() + column;
        match self.space.is_directed() {
            true => [
                0.0,
                self.changes[3 * place],
                self.changes[3 * place + 1],
                self.changes[3 * place + 2],
            ],
            false => [0.0, self.changes[place], 0.0, 0.0],
        }
    }

    /// Leaves each group only the states in which this statistic is lowest. Its steps are at least 1.
    pub(crate) fn confine(&mut self, column: usize) {
        for place in 0..self.groups.len() {
            let changes = self.change(&self.groups[place], column);
            self.groups[place].keep_lowest(changes);
        }
    }

    /// Of a statistic: whether the observed pairs give it the least value that they can, whether the greatest, and the
    /// least that a pair changes it by.
    pub(crate) fn extremes(&self, column: usize) -> ([bool; 2], Option<f64>) {
        let sizes =
            || self.groups.iter().flat_map(|group| self.change(group, column)).map(f64::abs);
        let noise = tolerance(sizes().fold(0.0, f64::max), 0.0);
        let step = sizes().filter(|&size| size > noise).reduce(f64::min);
        let is_at = |side: usize| {
            let parts = self
                .groups
                .iter()
                .map(|group| group.count * group.range(self.change(group, column))[side]);
            let (end, size) =
                parts.fold((0.0, 0.0), |(sum, size), part| (sum + part, size + part.abs()));
            (self.observed[column] - end).abs()
                <= tolerance(size, 0.0).min(step.unwrap_or(1.0) / 2.0)
        };
        ([0, 1].map(is_at), step)
    }
}

/// The number that a pair has.
pub(super) fn states(space: Space) -> usize {
    if space.is_directed() { 4 } else { 2 }
}

impl Group {
    pub(super) fn states(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let allowed = self.allowed;
        (0..4).filter(move |state| allowed >> state & 1 == 1)
    }

    /// The least and the greatest of some values by state.
    pub(super) fn range(&self, values: [f64; 4]) -> [f64; 2] {
        self.states().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], state| {
            [low.min(values[state]), high.max(values[state])]
        })
    }

    pub(super) fn keep_lowest(&mut self, values: [f64; 4]) {
        let lowest = self.range(values)[0];
        self.allowed =
            self.states().map(|state| u8::from(values[state] < lowest + 0.5) << state).sum();
    }

    /// The chance of each state under these ln weights, and the logarithm of the weights' sum.
    #[inline]
    pub(super) fn chances(&self, ln_weights: [f64; 4]) -> ([f64; 4], f64) {
        let likeliest = self
            .states()
            .reduce(|best, state| if ln_weights[state] > ln_weights[best] { state } else { best })
            .unwrap_or(0);
        let (mut weights, top) = ([0.0; 4], ln_weights[likeliest]);
        self.states()
            .filter(|&state| state != likeliest)
            .for_each(|state| weights[state] = (ln_weights[state] - top).exp());
        let others: f64 = weights.iter().sum();
        weights[likeliest] = 1.0;
        (weights.map(|weight| weight / (1.0 + others)), top + others.ln_1p())
    }
}
