//! The group of a graph. Its order is the product of the orbits of some vertices, each with those before it fixed.

use std::cmp::Reverse;

use graphgas_graph_core::Graph;
use graphgas_mc_engine::random::{below, of_search};
use num_bigint::BigUint;
use union_find::{QuickUnionUf, UnionBySize, UnionFind};

use super::isomorphism::{Budget, Coloured, Map, TooHard};

/// The generators that are kept, and the random products of them among which a rotation is sought.
const MOST_GENERATORS: usize = 64;
const PRODUCTS: usize = 400;
/// What holding the colours of one vertex is charged, which limits the memory.
const HOLDING: usize = 40;
/// The digits of an order are not worked out past this factorial.
const MOST_TWINS: usize = 100_000;

pub(crate) struct Group {
    pub order: BigUint,
    generators: Vec<Map>,
}

impl Group {
    /// That of the maps which keep each vertex in its class.
    pub(crate) fn of(
        graph: &Graph,
        classes: Option<&[u32]>,
        budget: &Budget,
    ) -> Result<Self, TooHard> {
        let nodes = graph.node_count() as usize;
        let mut group = Self { order: 1_u32.into(), generators: Vec::new() };
        // Each colouring with its cell that is broken up next, and whether that is of twins.
        let (mut path, mut coloured) = (Vec::new(), Coloured::new(graph, classes, budget)?);
        while let Some((cell, are_twins)) = coloured
            .open_cells()
            .into_iter()
            .min_by_key(|(cell, are_twins)| (*are_twins, cell.len()))
        {
            budget.spend(if cell.len() <= MOST_TWINS { HOLDING * nodes } else { usize::MAX })?;
            let next = coloured.singling_out(if are_twins { &cell } else { &cell[..1] }, budget)?;
            path.push((std::mem::replace(&mut coloured, next), cell, are_twins));
        }
        let mut orbits = QuickUnionUf::<UnionBySize>::new(nodes);
        for (before, cell, are_twins) in path.into_iter().rev() {
            let first = cell[0] as usize;
            if are_twins {
                let mut map = Vec::from_iter(0..graph.node_count());
                cell.iter()
                    .zip(cell.iter().cycle().skip(1))
                    .for_each(|(&it, &next)| map[it as usize] = next);
                group.add(map, &mut orbits);
                (2..=cell.len()).for_each(|factor| group.order *= factor);
            } else {
                let mut known = vec![first];
                for &other in &cell[1..] {
                    if known.iter().any(|&it| orbits.find(it) == orbits.find(other as usize)) {
                        continue;
                    }
                    match coloured.map_to(&before.singling_out(&[other], budget)?, budget)? {
                        Some(map) => group.add(map, &mut orbits),
                        None => known.push(other as usize),
                    }
                }
                group.order *= cell
                    .iter()
                    .filter(|&&it| orbits.find(it as usize) == orbits.find(first))
                    .count();
            }
            coloured = before;
        }
        Ok(group)
    }

    fn add(&mut self, map: Map, orbits: &mut QuickUnionUf<UnionBySize>) {
        map.iter()
            .enumerate()
            .for_each(|(vertex, &image)| _ = orbits.union(vertex, image as usize));
        // The later ones move the most.
        if self.generators.len() == MOST_GENERATORS {
            self.generators.remove(0);
        }
        self.generators.push(map);
    }

    /// The cycles of an element that a drawing can show as a rotation, the longest first. It has few vertices in shorter
    /// cycles, and then few cycles. It is empty without a symmetry.
    pub(crate) fn rotation(&self) -> Vec<Vec<u32>> {
        let Some(mut product) = self.generators.last().cloned() else { return Vec::new() };
        let rng = &mut of_search(0, 0);
        let products = (0..PRODUCTS).map(|_| {
            let found = cycles(&product);
            let factor = &self.generators[below(rng, [self.generators.len() as u32])[0] as usize];
            product.iter_mut().for_each(|image| *image = factor[*image as usize]);
            found
        });
        let flaws = |cycles: &Vec<Vec<u32>>| {
            let short = cycles.iter().filter(|cycle| cycle.len() < cycles[0].len()).map(Vec::len);
            // One fixed vertex can be the centre.
            (short.sum::<usize>().saturating_sub(1) + cycles.len(), Reverse(cycles[0].len()))
        };
        products.filter(|cycles| cycles[0].len() > 1).min_by_key(flaws).unwrap_or_default()
    }
}

fn cycles(map: &[u32]) -> Vec<Vec<u32>> {
    let mut is_seen = vec![false; map.len()];
    let mut cycle = |first: u32| {
        let all = std::iter::successors(Some(first), |&vertex| Some(map[vertex as usize]));
        Vec::from_iter(all.take_while(|&it| !std::mem::replace(&mut is_seen[it as usize], true)))
    };
    let mut all = Vec::from_iter((0..map.len() as u32).map(&mut cycle).filter(|it| !it.is_empty()));
    all.sort_by_key(|cycle| Reverse(cycle.len()));
    all
}

#[cfg(test)]
mod tests {
    use graphgas_graph_core::{Edge, Size};

    use super::super::isomorphism::are_distinct;
    use super::*;

    fn order(graph: &Graph) -> String {
        Group::of(graph, None, &Budget::default()).unwrap().order.to_string()
    }

    fn joined_if(nodes: u32, are_joined: impl Fn(u32, u32) -> bool) -> Graph {
        let pairs = (0..nodes).flat_map(|b| (0..b).map(move |a| (a, b)));
        Graph::from_pairs(nodes, pairs.filter(|&(a, b)| are_joined(a, b))).unwrap()
    }

    /// A graph has N!/|Aut| labellings, so the orders of all labelled graphs add up to N! for each of the 156 shapes.
    #[test]
    fn the_orders_on_six_vertices_count_the_unlabelled_graphs() {
        let graph =
            |bits: u32| joined_if(6, |a, b| bits >> Edge::new(a, b).unwrap().site() & 1 == 1);
        let orders = (0..1 << 15).map(|bits| order(&graph(bits)).parse::<u64>().unwrap());
        assert_eq!(orders.sum::<u64>(), 156 * 720);
    }

    /// Refinement alone tells no vertex of the first two apart, nor one graph from the other.
    #[test]
    fn regular_and_repetitive_graphs_have_their_known_groups() {
        let rook = joined_if(16, |a, b| a / 4 == b / 4 || a % 4 == b % 4);
        let step = |a: u32, b: u32| [(4 + b / 4 - a / 4) % 4, (4 + b % 4 - a % 4) % 4];
        let shrikhande =
            joined_if(16, |a, b| matches!(step(a, b), [0, 1 | 3] | [1 | 3, 0] | [1, 1] | [3, 3]));
        assert_eq!([&rook, &shrikhande].map(order), ["1152", "192"]);
        assert!(are_distinct([&rook, &shrikhande], None));
        let renumbered =
            joined_if(16, |a, b| rook.contains(Edge::new(a * 7 % 16, b * 7 % 16).unwrap()));
        assert!(!are_distinct([&rook, &renumbered], None));

        let factorial = |count: u32| (1..=count).map(BigUint::from).product::<BigUint>();
        let cube = joined_if(256, |a, b| (a ^ b).is_power_of_two());
        assert_eq!(order(&cube), (factorial(8) * 256_u32).to_string());
        let pentagons = joined_if(300, |a, b| a / 5 == b / 5 && matches!(b - a, 1 | 4));
        assert_eq!(order(&pentagons), (factorial(60) * BigUint::from(10_u32).pow(60)).to_string());
        let star = Graph::star(Size::new(3000, 2000).unwrap());
        assert_eq!(order(&star), (factorial(2000) * factorial(999)).to_string());
    }

    #[test]
    fn classes_are_kept_and_a_ring_turns_as_one_cycle() {
        let ring = joined_if(12, |a, b| matches!(b - a, 1 | 11));
        assert_eq!(Group::of(&ring, None, &Budget::default()).unwrap().rotation().len(), 1);
        let classes = Vec::from_iter((0..12).map(|vertex| vertex % 3));
        assert_eq!(
            Group::of(&ring, Some(&classes), &Budget::default()).unwrap().order,
            4_u32.into()
        );
    }
}
