//! A formula as an energy for one size.

use std::slice::from_ref;
use std::sync::Arc;

use graphgas_graph_core::{Graph, Move, OrderParameter, Size, TrackedGraph, Tracking};

use super::composite::{Composite, total_after};
use super::energy::Energy;
use super::linear::{Part, Shape};
use super::screen::Screen;
use super::slow;
use super::totals::Totals;
use crate::base::census::Census;
use crate::base::family::Family;
use crate::base::proposed::Proposed;
use crate::base::range::product;
use crate::base::term::Term;
use crate::language::classes::Classes;
use crate::language::error::Fault;
use crate::language::rounding::{OF_TERMS, is_exact};
use crate::language::summand::{MAX_VALUE, Purpose, Summand, out_of_range};
use crate::language::vocabulary::OwnTerm;
use crate::terms::DegreeSteps;

/// The ceiling of a [`Screen`] lies so far above the highest degree. A higher one would let too little through.
const HEADROOM: u32 = 2;
const HIGHEST_CEILING: u32 = 40;

/// A [`crate::Formula`] tabulated for one size: a constant, multiples of terms, and functions of terms.
#[derive(Debug, Clone)]
pub struct Hamiltonian {
    size: Size,
    families: Vec<Family>,
    ingredients: Vec<Family>,
    uses_edge_count: bool,
    is_slow: bool,
    constant: f64,
    /// In the order of their families, so the sum over degrees comes first if there is one.
    pub(super) multiples: Vec<Multiple>,
    pub(super) composites: Vec<Composite>,
    /// The change of that first term, and how many terms that is.
    inlined: DegreeSteps,
    inlined_terms: usize,
    /// The only other term, if there is just one. It is called directly.
    sole: Option<Multiple>,
    /// Its [`Term::rises_below`] if its coefficient is negative, and else 0.
    rewards_below: u32,
    /// The f of the first four families. A table is empty when its family does not occur.
    tables: [Arc<[f64]>; 4],
    tracking: Tracking,
    classes: Option<Arc<Classes>>,
    own: Vec<OwnTerm>,
}

#[derive(Debug, Clone)]
pub(super) struct Multiple {
    family: Family,
    pub coefficient: f64,
    pub term: Arc<dyn Term>,
}

impl Hamiltonian {
    pub(crate) fn new(
        parts: &[Part],
        purpose: Purpose,
        ingredients: Vec<Family>,
        uses_edge_count: bool,
        is_slow: bool,
    ) -> Result<Self, Fault> {
        let mut energy = Self {
            size: purpose.size,
            families: Vec::new(),
            ingredients,
            uses_edge_count,
            is_slow,
            constant: 0.0,
            multiples: Vec::new(),
            composites: Vec::new(),
            inlined: DegreeSteps::default(),
            inlined_terms: 0,
            sole: None,
            rewards_below: 0,
            tables: Default::default(),
            tracking: Tracking::NOTHING,
            classes: None,
            own: Vec::new(),
        };
        for part in parts {
            energy.add(part, parts, purpose)?;
            energy.families.extend(part.family().filter(|new| !energy.families.contains(new)));
        }
        energy.families.sort_unstable();
        energy.multiples.sort_by_key(|multiple| multiple.family);
        // The degree of a vertex of a directed graph is not that of an end.
        if purpose.has_tables && !purpose.size.space().is_directed() {
            energy.inlined = DegreeSteps::new(&energy.tables[Family::DegreeSum as usize]);
            energy.inlined_terms = energy.families.contains(&Family::DegreeSum).into();
        }
        if let ([sole], []) = (&energy.multiples[energy.inlined_terms..], &energy.composites[..]) {
            energy.rewards_below = if sole.coefficient < 0.0 { sole.term.rises_below() } else { 0 };
            energy.sole = Some(sole.clone());
        }
        let called = energy.multiples[energy.inlined_terms..].iter().map(|multiple| &multiple.term);
        let terms = called.chain(energy.composites.iter().flat_map(|composite| &composite.terms));
        // Samplers skip all but the inlined term for an energy that tracks nothing.
        let of_term = |term: &Arc<dyn Term>| match term.tracking() {
            Tracking::NOTHING => Tracking::TOTALS,
            tracking => tracking,
        };
        energy.tracking = terms.map(of_term).fold(Tracking::NOTHING, |all, one| all | one);
        Ok(energy)
    }

    pub(crate) fn with(self, classes: Option<Arc<Classes>>, own: Vec<OwnTerm>) -> Self {
        Self { classes, own, ..self }
    }

    /// For each of the [`Energy::vertex_classes`], the value of each attribute, with a number for each category.
    #[doc(hidden)]
    pub fn attributes_of_classes(&self) -> &[Vec<f64>] {
        self.classes.as_ref().map_or(&[], |classes| &classes.values)
    }

    /// The caller's own terms in it, with their names.
    #[doc(hidden)]
    pub fn own_terms(&self) -> &[(String, Arc<dyn Term>)] {
        &self.own
    }

    fn add(
        &mut self,
        Part { shape, function }: &Part,
        all: &[Part],
        purpose: Purpose,
    ) -> Result<(), Fault> {
        let coefficient = || match function.plain_value(&[1.0], &purpose.constants()) {
            value if value.abs() <= MAX_VALUE => Ok(value),
            value => Err(out_of_range(function, value, "")),
        };
        match shape {
            Shape::Constant => self.constant += coefficient()?,
            // The first part of a family brings the others along.
            Shape::Table(family, _) if self.families.contains(family) => {}
            Shape::Table(family, recipe) => {
                let kin = all.iter().filter(|part| part.family() == Some(*family));
                let functions = kin.map(|part| part.function.clone()).collect();
                let f = Summand::new(functions, recipe.domain, purpose)?;
                self.tables[*family as usize] = f.table().clone();
                let term = (recipe.make)(f);
                self.multiples.push(Multiple { family: *family, coefficient: 1.0, term });
            }
            Shape::Multiple(recipe) => {
                let (family, term) = (recipe.family, recipe.make(purpose)?);
                // Attributes in small units call for a large coefficient.
                let coefficient = coefficient().or_else(|fault| {
                    let value = function.plain_value(&[1.0], &purpose.constants());
                    let sizes = term.bounds(self.size.nodes().into(), [0.0, 1.0]);
                    let is_small =
                        sizes != [0.0; 2] && sizes.iter().all(|it| (it * value).abs() <= MAX_VALUE);
                    if is_small { Ok(value) } else { Err(fault) }
                })?;
                // A chain remembers the value of such a term, so that a step works it out only once.
                if recipe.is_slow && coefficient != 0.0 {
                    self.composites.push(Composite::new(function, from_ref(recipe), purpose)?);
                    return Ok(());
                }
                let is_twin =
                    |other: &Multiple| family == Family::Triangles && other.family == family;
                match self.multiples.iter_mut().find(|other| is_twin(other)) {
                    Some(twin) => twin.coefficient += coefficient,
                    None => self.multiples.push(Multiple { family, coefficient, term }),
                }
                self.multiples.retain(|multiple| multiple.coefficient != 0.0);
            }
            Shape::Composite(recipes) => {
                self.composites.push(Composite::new(function, recipes, purpose)?)
            }
        }
        Ok(())
    }

    /// The size that the tables were made for.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The families that the energy is a linear combination of, each once.
    pub fn families(&self) -> &[Family] {
        &self.families
    }

    /// As [`crate::Formula::ingredients`].
    pub fn ingredients(&self) -> &[Family] {
        &self.ingredients
    }

    /// The part that does not depend on the graph.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// The family's f(x), coefficients included, and 0 for a family that does not occur and for
    /// [`Family::Other`]. For [`Family::ComponentSum`], f(0) = 0.
    ///
    /// # Panics
    /// If the family occurs and no graph of this size has a degree or a component of x.
    #[inline]
    pub fn value(&self, family: Family, x: u32) -> f64 {
        if family == Family::Triangles {
            let multiple = self.multiples.iter().find(|multiple| multiple.family == family);
            return multiple.map_or(0.0, |multiple| multiple.coefficient) * f64::from(x);
        }
        match self.tables.get(family as usize) {
            Some(table) if !table.is_empty() => table[x as usize],
            _ => 0.0,
        }
    }

    /// The energy of a graph whose census may be shared with measures.
    pub fn of(&self, graph: &Census<'_>) -> f64 {
        let mut energy = self.constant;
        for Multiple { coefficient, term, .. } in &self.multiples {
            energy += coefficient * term.value(graph);
        }
        let mut totals = Vec::new();
        self.composites
            .iter()
            .fold(energy, |sum, composite| sum + composite.record(graph, &mut totals))
    }

    /// The energy of the complete graph on the N vertices, without building it. It is `None` if a
    /// term has no closed form there, or the result is not finite.
    pub fn of_complete(&self) -> Option<f64> {
        let space = self.size.space();
        let value = |term: &dyn Term| match space.is_undirected() {
            true => term.of_complete(space.nodes().into()),
            false => term.of_full(space),
        };
        let multiples = self.multiples.iter().map(|one| Some(one.coefficient * value(&*one.term)?));
        let composites = self.composites.iter().map(|composite| composite.of_values(value));
        let energy = self.constant + multiples.chain(composites).sum::<Option<f64>>()?;
        energy.is_finite().then_some(energy)
    }

    /// A least and a greatest value that no graph passes whose number of edges is within these two. They are proved,
    /// need not be reached, and are infinite where nothing is known.
    #[doc(hidden)]
    pub fn bounds(&self, edges: [f64; 2]) -> [f64; 2] {
        let nodes = f64::from(self.size.nodes());
        let multiples = self
            .multiples
            .iter()
            .map(|it| product([it.coefficient; 2], it.term.bounds(nodes, edges)));
        let all = multiples.chain(self.composites.iter().map(|it| it.bounds(nodes, edges)));
        all.fold([self.constant; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]])
    }

    /// The same less its [`Self::constant`].
    #[doc(hidden)]
    pub fn without_constant(self) -> Self {
        Self { constant: 0.0, ..self }
    }

    /// Whether it leaves the pairs of vertices independent of each other, as [`Term::is_dyadic`] says.
    pub fn is_dyadic(&self) -> bool {
        self.composites.is_empty()
            && self.multiples.iter().all(|multiple| multiple.term.is_dyadic())
    }

    /// As [`Term::is_of_dyads`].
    #[doc(hidden)]
    pub fn is_of_dyads(&self) -> bool {
        self.composites.is_empty()
            && self.multiples.iter().all(|multiple| multiple.term.is_of_dyads())
    }

    fn terms(&self) -> impl Iterator<Item = &Arc<dyn Term>> {
        self.multiples
            .iter()
            .map(|it| &it.term)
            .chain(self.composites.iter().flat_map(|it| &it.terms))
    }

    /// As [`Term::is_fixed_by_degrees`].
    #[doc(hidden)]
    pub fn is_fixed_by_degrees(&self, keeps_mutual: bool) -> bool {
        self.terms().all(|term| term.is_fixed_by_degrees(keeps_mutual))
    }

    /// As [`Term::steps_per_change`].
    #[doc(hidden)]
    pub fn steps_per_change(&self, size: Size) -> f64 {
        self.terms().map(|term| term.steps_per_change(size)).sum()
    }

    /// Whether it has one of the [`crate::Formula::slow_terms`].
    pub fn is_slow(&self) -> bool {
        self.is_slow
    }

    /// About how long a step takes for those terms.
    #[doc(hidden)]
    pub fn slow_nanoseconds(&self, size: Size) -> f64 {
        slow::nanoseconds(&self.composites, size)
    }

    /// The coefficient of the triangles, if there is nothing else but a sum over degrees.
    #[doc(hidden)]
    #[inline(always)]
    pub fn of_triangle(&self) -> Option<f64> {
        self.sole.as_ref().filter(|sole| sole.family == Family::Triangles).map(|it| it.coefficient)
    }

    /// Whether all but a sum over degrees is a function of the number of edges.
    #[doc(hidden)]
    pub fn is_of_degrees_and_edges(&self) -> bool {
        let called = self.multiples[self.inlined_terms..].iter().map(|multiple| &multiple.term);
        let mut terms = called.chain(self.composites.iter().flat_map(|it| &it.terms));
        self.size.space().is_undirected()
            && self.classes.is_none()
            && terms.all(|term| term.is_dyadic())
    }

    /// Whether its sum over degrees, if it has one, is written as a multiple of the number of edges.
    #[doc(hidden)]
    pub fn is_affine_in_degrees(&self) -> bool {
        self.multiples[..self.inlined_terms].iter().all(|multiple| multiple.term.is_dyadic())
    }

    /// The change of that sum.
    #[doc(hidden)]
    #[inline(always)]
    pub fn change_of_degrees(&self, graph: &Graph, step: &Move) -> f64 {
        self.inlined.change(graph, step)
    }

    /// Its f(k + 1) - f(k) by k, which is empty if there is none.
    #[doc(hidden)]
    #[inline(always)]
    pub fn rises_of_degrees(&self) -> &[f64] {
        self.inlined.table()
    }

    /// For moves from this graph on, if there is one term beside the sum over degrees and it has bounds. O(N).
    #[doc(hidden)]
    pub fn screen(&self, graph: &Graph) -> Option<Screen> {
        let sole = self.sole.as_ref().filter(|sole| sole.term.gains_at_ends(1).is_some())?;
        let ceiling = Some(graph.max_degree() + HEADROOM).filter(|&it| it <= HIGHEST_CEILING)?;
        let gains = sole.term.gains_at_ends(ceiling)?;
        Screen::new(
            (0..)
                .zip(gains)
                .map(|(k, gains)| gains.map(|gain| sole.coefficient * gain + self.inlined.rise(k))),
        )
    }

    /// Whether there is one term beside the sum over degrees, and no new edge raises the energy of that one.
    #[doc(hidden)]
    #[inline]
    pub fn rewards_edges(&self) -> bool {
        self.rewards_below > 0
    }

    /// If it does so, the length of the cycles that an edge must be on to get more than the least.
    #[doc(hidden)]
    pub fn rewarded_cycles(&self) -> Option<u32> {
        self.sole.as_ref().filter(|_| self.rewards_edges())?.term.cycle_length()
    }

    /// For such an energy, the change of a relocation less the reward of the edge that comes.
    #[doc(hidden)]
    #[inline(always)]
    pub fn change_at_most(&self, graph: &TrackedGraph, step: &Move) -> Option<f64> {
        let (sole, removal) = (self.sole.as_ref()?, graph.graph().removal(step.slot())?);
        let [a, b] = step.added()?.ends().map(|end| graph.graph().degrees()[end as usize]);
        let loss = sole.coefficient * sole.term.change(&Proposed::new(graph, &removal));
        (a.max(b) < self.rewards_below).then(|| self.inlined.change(graph.graph(), step) + loss)
    }

    /// The change of all but the inlined term.
    #[inline(never)]
    fn called_change(&self, graph: &TrackedGraph, step: Move, totals: &mut Totals) -> f64 {
        let (step, mut change) = (Proposed::new(graph, &step), 0.0);
        for Multiple { coefficient, term, .. } in &self.multiples[self.inlined_terms..] {
            change += coefficient * term.change(&step);
        }
        if self.is_slow {
            change += slow::change(&self.composites, &step, totals);
        } else if !self.composites.is_empty() {
            change += self.composite_change(&step, totals);
        }
        totals.checked(change)
    }

    #[inline(never)]
    fn composite_change(&self, step: &Proposed<'_>, totals: &mut Totals) -> f64 {
        let after = |term: &dyn Term, before: f64| total_after(before, term.change(step));
        self.follow_composites(step.graph().graph(), after, totals)
    }

    /// Their change in a move from this graph. `after` gives the value of a term from that before.
    #[inline(always)]
    pub(super) fn follow_composites(
        &self,
        graph: &Graph,
        mut after: impl FnMut(&dyn Term, f64) -> f64,
        Totals { now, next, .. }: &mut Totals,
    ) -> f64 {
        if now.is_empty() {
            self.record_composites(graph, now);
        }
        next.clear();
        let mut change = 0.0;
        for composite in &self.composites {
            change += composite.follow(&mut after, now, next);
        }
        change
    }

    #[cold]
    fn record_composites(&self, graph: &Graph, totals: &mut Vec<f64>) {
        let census = Census::new(graph);
        self.composites.iter().for_each(|composite| _ = composite.record(&census, totals));
    }
}

impl Energy for Hamiltonian {
    fn energy(&self, graph: &Graph) -> f64 {
        self.of(&Census::new(graph))
    }

    fn energy_padded(&self, graph: &Graph, nodes: u32) -> f64 {
        self.of(&Census::padded(graph, nodes))
    }

    #[inline(always)]
    fn change(&self, graph: &TrackedGraph, step: &Move) -> f64 {
        self.change_along(graph, step, &mut Totals::default())
    }

    #[inline(always)]
    fn change_along(&self, graph: &TrackedGraph, step: &Move, totals: &mut Totals) -> f64 {
        let mut change = self.inlined.change(graph.graph(), step);
        if self.tracking != Tracking::NOTHING {
            // A copy, so that the caller's move can stay in registers.
            let step = *step;
            change += match (self.of_triangle(), &self.sole) {
                (Some(each), _) => each * graph.triangle_change(&step) as f64,
                (None, Some(sole)) => totals
                    .checked(sole.coefficient * sole.term.change(&Proposed::new(graph, &step))),
                (None, None) => self.called_change(graph, step, totals),
            };
        }
        change
    }

    #[inline]
    fn tracking(&self) -> Tracking {
        self.tracking
    }

    fn seconds_per_change(&self, size: Size) -> Option<f64> {
        self.own.iter().map(|(_, term)| term.seconds_per_change(size)).sum()
    }

    fn is_constant(&self) -> bool {
        // Σ k and Σ s are fixed by M, so sums of linear functions are constant too.
        let is_linear = |f: &[f64]| {
            let is_straight = |three: &[f64]| {
                let bend = (three[2] - three[1]) - (three[1] - three[0]);
                let size = three[0].abs() + three[2].abs() + f[0].abs();
                bend == 0.0
                    || (bend.abs() <= OF_TERMS * size && !three.iter().all(|&it| is_exact(it)))
            };
            f.windows(3).all(is_straight)
        };
        let is_idle = |multiple: &Multiple| match (
            multiple.family,
            self.tables.get(multiple.family as usize),
        ) {
            (Family::DegreeSum | Family::ComponentSum, Some(f)) => is_linear(f),
            (_, Some(f)) => f.iter().all(|value| *value == f[0]),
            (_, None) => false,
        };
        self.composites.is_empty() && self.multiples.iter().all(is_idle)
    }

    fn order_parameter(&self) -> Option<OrderParameter> {
        match self.families[..] {
            [Family::LargestComponent] => Some(OrderParameter::LargestComponent),
            [Family::MaxDegree] => Some(OrderParameter::MaxDegree),
            _ => None,
        }
    }

    fn vertex_classes(&self) -> Option<&[u32]> {
        self.classes.as_ref().map(|classes| &classes.of[..])
    }

    fn as_hamiltonian(&self) -> Option<&Hamiltonian> {
        Some(self)
    }

    fn covers(&self, nodes: u32, edges: u32) -> bool {
        let tabulated = self.size.edges();
        nodes == self.size.nodes()
            && if self.uses_edge_count { edges == tabulated } else { edges <= tabulated }
    }
}
