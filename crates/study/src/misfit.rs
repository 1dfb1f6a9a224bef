//! What a fitted model is checked by, and which term may help where it fails.

use graphgas_analysis::Estimate;
use graphgas_graph_core::{Attribute, Kind, Size};
use graphgas_inference::Check;
use graphgas_report::format_estimate;

use crate::views::rough;

/// A check fails if the network is so many standard deviations off, and at most this share of the graphs lie as far out. Of
/// a dozen checks of a true model, one then fails about once in ten fits.
const FAR: (f64, f64) = (2.6, 0.02);
/// Distances are checked up to this N · M.
const FEW_PATHS: u64 = 5_000_000;
/// So many attributes are checked, each as categories if it has no more values than the second.
const ATTRIBUTES: (usize, usize) = (8, 12);

/// A measure, what it shows, and the terms to try in turn.
type Aspect = (&'static str, &'static str, &'static [&'static str]);

const OF_HUBS: &[&str] = &["gwdegree(0.5)", "sum(k^1.5)"];
const OF_TRIANGLES: &[&str] = &["gwesp(0.5)", "gwesp(0.5, fixed=FALSE)", "gwdsp(0.5)"];
const OF_PATHS: &[&str] = &["gwdsp(0.5)", "gwnsp(0.5)"];

const UNDIRECTED: &[Aspect] = &[
    ("kmax*N/sum(k)", "the hubs: the highest degree over the mean one", OF_HUBS),
    (
        "sum(k^2)/sum(k)-sum(k)/N",
        "the spread of the degrees: their variance over their mean",
        OF_HUBS,
    ),
    ("isolates", "the isolated vertices: their number", &["isolates"]),
    ("degree(1)", "the vertices with one edge: their number", &["degree(1)"]),
    ("esp(0)", "the closure of triangles: the number of edges in none", OF_TRIANGLES),
    ("triangles", "the triangles: their number", OF_TRIANGLES),
    ("squares", "the squares: their number", OF_PATHS),
    (
        "assortativity",
        "who the hubs are joined to: the assortativity",
        &["edge_sum(abs(k[1]-k[2]))"],
    ),
    ("nmax", "the largest component: its number of vertices", OF_PATHS),
    ("mean_distance", "the distances: their mean", OF_PATHS),
];
const DIRECTED: &[Aspect] = &[
    (
        "sum(kin^2)/edges-edges/N",
        "the hubs that receive: the variance of the in-degrees over their mean",
        &["gwidegree(0.5)", "sum(kin^1.5)"],
    ),
    (
        "sum(kout^2)/edges-edges/N",
        "the spread of the out-degrees: their variance over their mean",
        &["gwodegree(0.5)", "sum(kout^1.5)"],
    ),
    ("idegree(0)", "the vertices that receive nothing: their number", &["idegree(0)"]),
    ("odegree(0)", "the vertices that send nothing: their number", &["odegree(0)"]),
    ("mutual", "reciprocity: the number of mutual pairs", &["mutual"]),
    ("ttriple", "transitivity: the number of transitive triples", OF_TRIANGLES),
    ("ctriple", "the cycles of three: their number", &["gwesp(0.5, type='ITP')"]),
    ("twopath", "the paths of two arcs: their number", &["twopath"]),
    ("largest_strong", "the largest strong component: its number of vertices", OF_PATHS),
    ("mean_distance", "the distances: their mean", OF_PATHS),
];
const TWO_MODE: &[Aspect] = &[
    (
        "b1star(2)/edges",
        "the hubs of the first mode: the number of pairs of edges that meet there, for each edge,",
        &["gwb1degree(0.5)", "b1star(2)"],
    ),
    (
        "b2star(2)/edges",
        "the hubs of the second mode: the number of pairs of edges that meet there, for each edge,",
        &["gwb2degree(0.5)", "b2star(2)"],
    ),
    ("b1degree(1)", "the vertices of the first mode with one edge: their number", &["b1degree(1)"]),
    (
        "b2degree(1)",
        "the vertices of the second mode with one edge: their number",
        &["b2degree(1)"],
    ),
    ("squares", "the squares: their number", &["gwb1dsp(0.5)", "gwb2dsp(0.5)"]),
    ("nmax", "the largest component: its number of vertices", &["gwb1dsp(0.5)"]),
    ("mean_distance", "the distances: their mean", &["gwb1dsp(0.5)"]),
];

fn aspects(kind: Kind) -> &'static [Aspect] {
    match kind {
        Kind::Directed => DIRECTED,
        Kind::TwoMode => TWO_MODE,
        _ => UNDIRECTED,
    }
}

/// The term that shows whether an attribute has a say, unless it has gaps or only names the vertices.
fn of_attribute(attribute: &Attribute) -> Option<String> {
    let mut values =
        attribute.iter().map(|it| Some(it?.to_string())).collect::<Option<Vec<_>>>()?;
    values.sort_unstable();
    values.dedup();
    let term = match values.len() {
        _ if attribute.is_table() => "edgecov",
        count
            if (2..=ATTRIBUTES.1).contains(&count)
                && 2 * count <= attribute.vertices() as usize =>
        {
            "nodematch"
        }
        _ => return None,
    };
    Some(format!("{term}('{}')", attribute.name().replace('\'', "''")))
}

/// The measures that every fit of a network of this size is checked by.
pub(crate) fn standard(size: Size, attributes: &[Attribute]) -> Vec<String> {
    let has_few_paths = u64::from(size.nodes()) * u64::from(size.edges()) <= FEW_PATHS;
    let own = aspects(size.space().kind())
        .iter()
        .map(|it| it.0.to_owned())
        .filter(|it| has_few_paths || it != "mean_distance");
    let attributes = attributes.iter().filter(|it| it.is_table() || size.space().modes().is_none());
    own.chain(attributes.filter_map(of_attribute).take(ATTRIBUTES.0)).collect()
}

pub(crate) fn fails(check: &Check) -> bool {
    check.z().is_some_and(|z| z.abs() >= FAR.0)
        && check.as_extreme.is_some_and(|share| share <= FAR.1)
}

/// A sentence for each check that fails, the worst first. Of several with one remedy only the first is told.
pub(crate) fn sentences<'a>(
    kind: Kind,
    checks: impl Iterator<Item = (&'a str, &'a Check)>,
    terms: &[String],
) -> Vec<String> {
    let mut failed = Vec::from_iter(checks.filter(|it| fails(it.1)));
    let aspect = |label: &str| aspects(kind).iter().find(|it| it.0 == label);
    failed.sort_by_key(|it| aspects(kind).iter().position(|aspect| aspect.0 == it.0));
    let outline = |term: &str| {
        term.replace(|c: char| c.is_ascii_digit() || ". ".contains(c), "")
            .replace(",fixed=TRUE", "")
    };
    let is_new = |term: &&str| {
        terms.iter().all(|old| {
            if term.starts_with("gw") { outline(old) != outline(term) } else { old != term }
        })
    };
    let mut told = Vec::<(f64, Option<&str>, String)>::new();
    for (label, check) in failed {
        let (Some(observed), Some([mean, sd]), Some(z)) = (check.observed, check.model, check.z())
        else {
            continue;
        };
        let is_of_pairs = label.starts_with("nodematch(") || label.starts_with("edgecov(");
        let remedy = aspect(label)
            .map_or(is_of_pairs.then_some(label), |it| it.2.iter().copied().find(is_new));
        let what = aspect(label).map_or(format!("`{label}`: it"), |it| it.1.into());
        let advice = remedy.map_or(String::new(), |term| format!(". The term {term} might help"));
        let sentence = format!(
            "the model misses {what} is {}, against {} in its graphs{advice}",
            rough(observed),
            format_estimate(Estimate::new(mean, Some(sd)))
        );
        match told.iter_mut().find(|it| it.1 == remedy && remedy.is_some()) {
            Some(first) => first.0 = first.0.max(z.abs()),
            None => told.push((z.abs(), remedy, sentence)),
        }
    }
    told.sort_by(|a, b| b.0.total_cmp(&a.0));
    told.into_iter().map(|it| it.2).collect()
}
