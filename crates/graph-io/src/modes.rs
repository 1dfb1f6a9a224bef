//! Which vertices of a two-mode network are of which mode. A mode is `true` if it is the second.

use graphgas_graph_core::{Attribute, AttributeValue, Graph};

use crate::error::excerpt;
use crate::{Format, Names, Network, Notice, ReadError};

/// networkx's attribute for the mode, which graphgas writes too.
pub(crate) const BIPARTITE: &str = "bipartite";
/// The attributes by which networkx, igraph and graphgas itself tell two modes apart.
const MARKERS: [&str; 3] = [BIPARTITE, "type", "mode"];
/// What goes before the names of each mode, if the two share some.
pub(crate) const PREFIXES: [char; 2] = ['L', 'R'];

/// The mode for which a value of one of the [`MARKERS`] stands.
pub(crate) fn decode(marker: &str, value: &str) -> Option<bool> {
    let spellings = match marker.eq_ignore_ascii_case("mode") {
        true => [["1", "1.0", "row"], ["2", "2.0", "column"]],
        false => [["0", "0.0", "false"], ["1", "1.0", "true"]],
    };
    let is_meant = |words: &[&str; 3]| words.iter().any(|it| it.eq_ignore_ascii_case(value));
    spellings.iter().position(is_meant).map(|place| place == 1)
}

/// The mode that a marker gives a vertex.
pub(crate) fn marked(attribute: &Attribute, vertex: u32) -> Option<bool> {
    decode(attribute.name(), &attribute.get(vertex)?.to_string())
}

/// Whether it is one of the [`MARKERS`], and every edge joins its two values.
pub(crate) fn marks_two_modes(attribute: &Attribute, graph: &Graph) -> bool {
    let (first, mut values) = (attribute.get(0), attribute.iter());
    let other = values.find(|it| *it != first).flatten();
    MARKERS.contains(&&*attribute.name().to_lowercase())
        && other.is_some()
        && values.all(|it| it == first || it == other)
        && graph.ties().all(|[a, b]| attribute.get(a) != attribute.get(b))
}

/// The modes that the [`PREFIXES`] of the names stand for.
pub(crate) fn of_prefixes(names: &Names) -> Vec<bool> {
    names.iter().map(|name| name.starts_with(PREFIXES[1])).collect()
}

fn within_a_mode(names: &Names, (from, to): (u32, u32), why: &str) -> ReadError {
    let [from, to] = [from, to].map(|vertex| excerpt(names.get(vertex)));
    ReadError::new(format!("the edge between {from} and {to} lies within one mode, {why}"))
}

/// The mode of each vertex of an undirected network made of these `pairs`, with a notice if that is a guess.
pub(crate) fn find(
    network: &Network,
    pairs: &[(u32, u32)],
    stated: Option<Vec<bool>>,
) -> Result<(Vec<bool>, Option<Notice>), ReadError> {
    let names = &network.names;
    if let Some(&pair) = pairs.iter().find(|(from, to)| from == to) {
        return Err(within_a_mode(names, pair, "as it is a self-loop"));
    }
    let checked = |modes: Vec<bool>, why: &str| {
        let inner = pairs.iter().find(|&&(from, to)| modes[from as usize] == modes[to as usize]);
        inner.map_or(Ok((modes, None)), |&pair| Err(within_a_mode(names, pair, why)))
    };
    if let Some(modes) = stated {
        return checked(modes, "as the modes are given");
    }
    let mut markers = Vec::from_iter(MARKERS.iter().flat_map(|marker| {
        network.attributes.iter().filter(|it| it.name().eq_ignore_ascii_case(marker))
    }));
    markers.sort_by_key(|it| it.name() != BIPARTITE);
    let mut refusal = None;
    for attribute in markers {
        let (title, gap) =
            (excerpt(attribute.name()), attribute.iter().position(|it| it.is_none()));
        let modes: Option<Vec<_>> = (0..names.count()).map(|it| marked(attribute, it)).collect();
        let found = match (modes.filter(|it| it.contains(&true) && it.contains(&false)), gap) {
            (Some(modes), _) => checked(modes, &format!("by the attribute {title}")),
            (_, Some(gap)) if attribute.name() == BIPARTITE => Err(ReadError::new(format!(
                "the vertex {} has no value of {title}, which tells the modes apart",
                excerpt(names.get(gap as u32))
            ))),
            (_, None) if marks_two_modes(attribute, &network.graph) => Ok(by_values(attribute)),
            _ => continue,
        };
        match found {
            Err(error) if attribute.name() != BIPARTITE => _ = refusal.get_or_insert(error),
            found => return found,
        }
    }
    // These store each edge with its lower vertex first.
    let has_sides =
        network.is_directed || ![Format::Graph6, Format::Sparse6].contains(&network.format);
    let (modes, how) = match (refusal, by_sides(names.count(), pairs).filter(|_| has_sides)) {
        (Some(error), _) => return Err(error),
        (_, Some(modes)) => (modes, "the sources of the edges".into()),
        _ => (by_colouring(names, pairs)?, format!("the side of {}", excerpt(names.get(0)))),
    };
    Ok((modes, Some(Notice::GuessedModes(how))))
}

/// For a marker with two values of its own. The first is the lower number, or the category of the first vertex.
fn by_values(attribute: &Attribute) -> (Vec<bool>, Option<Notice>) {
    let values = || attribute.iter().flatten();
    let first = values().reduce(|first, other| match (first, other) {
        (AttributeValue::Number(a), AttributeValue::Number(b)) if b < a => other,
        _ => first,
    });
    let how = first.map(|value| {
        format!("those whose {} is {}", excerpt(attribute.name()), excerpt(&value.to_string()))
    });
    (values().map(|value| Some(value) != first).collect(), how.map(Notice::GuessedModes))
}

/// If each vertex is either a source or a target.
fn by_sides(nodes: u32, pairs: &[(u32, u32)]) -> Option<Vec<bool>> {
    let mut roles = vec![[false; 2]; nodes as usize];
    for &(from, to) in pairs {
        (roles[from as usize][0], roles[to as usize][1]) = (true, true);
    }
    roles.into_iter().map(|[source, target]| (source != target).then_some(target)).collect()
}

/// The only colouring with two colours in which the first vertex has the first.
fn by_colouring(names: &Names, pairs: &[(u32, u32)]) -> Result<Vec<bool>, ReadError> {
    // For each vertex, its parent in a tree of its component, and whether their modes differ.
    let mut forest = Vec::from_iter((0..names.count()).map(|vertex| (vertex, false)));
    let root = |forest: &mut [(u32, bool)], mut vertex: u32| {
        let mut differs = false;
        while forest[vertex as usize].0 != vertex {
            let (parent, own) = forest[vertex as usize];
            let (grandparent, further) = forest[parent as usize];
            forest[vertex as usize] = (grandparent, own ^ further);
            (vertex, differs) = (grandparent, differs ^ own ^ further);
        }
        (vertex, differs)
    };
    for &(from, to) in pairs {
        let [(a, of_from), (b, of_to)] = [from, to].map(|vertex| root(&mut forest, vertex));
        if a != b {
            forest[a.max(b) as usize] = (a.min(b), of_from == of_to);
        } else if of_from == of_to {
            return Err(within_a_mode(names, (from, to), "as it closes a cycle of odd length"));
        }
    }
    let mode = |vertex: u32| match root(&mut forest, vertex) {
        (0, mode) => Ok(mode),
        _ => Err(ReadError::new(format!(
            "nothing tells whether {} and {} are of one mode, as no path joins them: give each vertex the attribute `{BIPARTITE}`, 0 or 1",
            excerpt(names.get(0)),
            excerpt(names.get(vertex))
        ))),
    };
    (0..names.count()).map(mode).collect()
}
