//! The sixteen types of three vertices in a directed graph (Davis and Leinhardt, 1972).

use graphgas_graph_core::Graph;

/// The digits count the mutual, asymmetric and empty pairs. D is down, U up, C cyclic and T transitive.
pub const TRIADS: [&str; 16] = [
    "003", "012", "102", "021D", "021U", "021C", "111D", "111U", "030T", "030C", "201", "120D",
    "120U", "120C", "210", "300",
];

/// The arcs among a, b and c are six bits: from the lowest, ab, ba, ac, ca, bc and cb.
const ARCS: [[usize; 2]; 6] = [[0, 1], [1, 0], [0, 2], [2, 0], [1, 2], [2, 1]];

/// The index in [`TRIADS`] for each set of those.
pub(crate) static TYPES: [u8; 64] = {
    let (mut types, mut code) = ([0; 64], 0);
    while code < 64 {
        types[code] = type_of(code);
        code += 1;
    }
    types
};

const fn type_of(code: usize) -> u8 {
    // Sets of vertices, as bits: those in a mutual pair, and those that send and that receive an asymmetric arc.
    let (mut paired, mut sources, mut targets) = (0_u32, 0_u32, 0_u32);
    let (mut mutual_arcs, mut asymmetric, mut bit) = (0, 0, 0);
    while bit < 6 {
        let [from, to] = ARCS[bit];
        match (code >> bit & 1, code >> (bit ^ 1) & 1) {
            (1, 1) => (mutual_arcs, paired) = (mutual_arcs + 1, paired | 1 << from),
            (1, _) => {
                (asymmetric, sources, targets) =
                    (asymmetric + 1, sources | 1 << from, targets | 1 << to)
            }
            _ => {}
        }
        bit += 1;
    }
    let down_up_or_chain = match (sources.count_ones(), targets.count_ones()) {
        (1, _) => 0,
        (_, 1) => 1,
        _ => 2,
    };
    match (mutual_arcs / 2, asymmetric) {
        (0, 0) => 0,
        (0, 1) => 1,
        (1, 0) => 2,
        (0, 2) => 3 + down_up_or_chain,
        (1, 1) => 6 + (targets & paired == 0) as u8,
        (0, _) => 8 + (sources == 0b111) as u8,
        (2, 0) => 10,
        (1, _) => 11 + down_up_or_chain,
        (2, _) => 14,
        _ => 15,
    }
}

/// The number of each type. O(N + M^1.5).
///
/// A triad's type is written as a sum over the subsets of its joined pairs, with alternating signs. Subsets of up to two
/// pairs are counted from degrees, so only triangles have to be found.
pub(crate) fn census(graph: &Graph) -> [f64; 16] {
    let mut counts = [0_i128; 16];
    let mut include = |code: usize, times: i128| {
        let masks = (0..8_usize).map(|it| (it, ((it & 1) * 3) | ((it & 2) * 6) | ((it & 4) * 12)));
        let joined =
            (0..3).fold(0, |set, pair| set | usize::from(code >> (2 * pair) & 3 != 0) << pair);
        for (subset, mask) in masks.filter(|it| it.0 & !joined == 0) {
            let is_odd = (joined ^ subset).count_ones() % 2 == 1;
            counts[usize::from(TYPES[code & mask])] += if is_odd { -times } else { times };
        }
    };
    let (nodes, underlying) = (i128::from(graph.node_count()), graph.underlying());
    let pair =
        |a: u32, b: u32| usize::from(graph.joins(a, b)) | usize::from(graph.joins(b, a)) << 1;
    let mutual_pairs = i128::from(graph.edge_count() - underlying.edge_count());
    include(0, nodes * (nodes - 1) * (nodes - 2) / 6);
    include(1, (nodes - 2) * (i128::from(underlying.edge_count()) - mutual_pairs));
    include(3, (nodes - 2) * mutual_pairs);

    let (mut wedges, mut triangles) = ([0_i128; 16], [0_i128; 64]);
    for (vertex, &partners) in (0..).zip(underlying.degrees()) {
        let mutual = graph.degree(vertex) - partners;
        let [sent, received] =
            [vertex, graph.space().head(vertex)].map(|end| graph.degrees()[end as usize]);
        let arms = [0, sent - mutual, received - mutual, mutual].map(i128::from);
        for (first, second) in
            (1..4).flat_map(|first| (first..4).map(move |second| (first, second)))
        {
            wedges[first | second << 2] += if first == second {
                arms[first] * (arms[first] - 1) / 2
            } else {
                arms[first] * arms[second]
            };
        }
    }
    let lists = super::census::Census::new(&underlying);
    let rank = |vertex: u32| (underlying.degrees()[vertex as usize], vertex);
    let below =
        |top: u32| lists.neighbours(top).iter().copied().filter(move |&it| rank(it) < rank(top));
    let mut beside = vec![u32::MAX; graph.node_count() as usize];
    for a in 0..graph.node_count() {
        below(a).for_each(|b| beside[b as usize] = a);
        for (b, c) in below(a).flat_map(|b| below(b).map(move |c| (b, c))) {
            if beside[c as usize] == a {
                triangles[pair(a, b) | pair(a, c) << 2 | pair(b, c) << 4] += 1;
            }
        }
    }
    let found = wedges.into_iter().enumerate().chain(triangles.into_iter().enumerate());
    found.filter(|it| it.1 > 0).for_each(|(code, times)| include(code, times));
    counts.map(|count| count as f64)
}
