//! A phase diagram in two parameters: a scan at each value of the second, whose transitions join into lines.
//!
//! The names of the stored types here are part of the checkpoint, by the rules of [`crate::job`].

mod course;
mod critical;
pub(crate) mod lines;
pub(crate) mod points;
pub(crate) mod recipe;
#[cfg(test)]
mod tests;
mod triple;

use graphgas_energies::Formula;
use graphgas_graph_io::Names;
use graphgas_mc_engine::{Scan, Shard};
use serde::{Deserialize, Serialize};

use self::lines::Section;
use self::recipe::{Parameter, Recipe};
use crate::error::Outcome;
use crate::job::Scans;

/// The search for points gives up after so many rounds of further values, which halve a step to a thousandth.
const MOST_ROUNDS: u32 = 10;

/// The work of `phases --across`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Plane {
    pub parameter: Parameter,
    /// In rising size.
    pub sheets: Vec<Sheet>,
    /// In rising value.
    pub cuts: Vec<Cut>,
    pub shard: Shard,
    pub may_count: bool,
    /// Whether the limit N → ∞ is asked for.
    pub is_scaled: bool,
    pub finds_points: bool,
    pub names: Option<Names>,
}

/// One size.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sheet {
    pub recipe: Recipe,
    /// How often it may still get further values, to locate its points.
    pub rounds_left: u32,
}

/// The scans at one value. One that was not listed has only the sizes that needed it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cut {
    pub value: f64,
    pub is_listed: bool,
    pub work: Scans,
}

impl Sheet {
    pub(crate) fn new(recipe: Recipe, finds_points: bool) -> Self {
        Self { recipe, rounds_left: if finds_points { MOST_ROUNDS } else { 0 } }
    }
}

impl Cut {
    fn scan(&self, nodes: u32) -> Option<&Scan> {
        self.work.scans.iter().find(|scan| scan.size().nodes() == nodes)
    }
}

impl Plane {
    /// The text of the energy at a value.
    pub(crate) fn formula_at(&self, text: &str, value: f64) -> Outcome<String> {
        Ok(match &self.parameter {
            Parameter::Constant(name) => Formula::fill_in(text, &[(name, value)])?,
            _ => text.into(),
        })
    }

    /// Gives a sheet a scan at a value, and tells whether it had none there.
    pub(crate) fn add(&mut self, sheet: usize, value: f64, is_listed: bool) -> Outcome<bool> {
        let recipe = self.sheets[sheet].recipe.at(&self.parameter, value)?;
        let at = self.cuts.partition_point(|cut| cut.value < value);
        if self.cuts.get(at).is_none_or(|cut| cut.value != value) {
            let Self { may_count, ref names, .. } = *self;
            let work = Scans {
                scans: Vec::new(),
                shard: Shard::WHOLE,
                seed: recipe.seed,
                may_count,
                names: names.clone(),
            };
            self.cuts.insert(at, Cut { value, is_listed, work });
        }
        let is_new = self.cuts[at].scan(recipe.nodes).is_none();
        if is_new {
            let scans = &mut self.cuts[at].work.scans;
            scans.insert(
                scans.partition_point(|scan| scan.size().nodes() < recipe.nodes),
                recipe.scan()?,
            );
        }
        Ok(is_new)
    }

    /// The cuts that have a scan of a sheet, each by its index.
    pub(crate) fn scans(&self, sheet: usize) -> impl Iterator<Item = (usize, &Scan)> {
        let nodes = self.sheets[sheet].recipe.nodes;
        self.cuts.iter().enumerate().filter_map(move |(at, cut)| Some((at, cut.scan(nodes)?)))
    }

    pub(crate) fn scan_mut(&mut self, sheet: usize, cut: usize) -> Option<&mut Scan> {
        let nodes = self.sheets[sheet].recipe.nodes;
        self.cuts[cut].work.scans.iter_mut().find(|scan| scan.size().nodes() == nodes)
    }

    /// The shard whose work a sheet is.
    pub(crate) fn owner(&self, sheet: usize) -> usize {
        sheet % self.shard.count().max(1) as usize
    }

    pub(crate) fn own_sheets(&self) -> Vec<usize> {
        (0..self.sheets.len())
            .filter(|&sheet| self.owner(sheet) == self.shard.index() as usize)
            .collect()
    }

    pub(crate) fn is_finished(&self) -> bool {
        let is_done = |sheet: usize| {
            self.sheets[sheet].rounds_left == 0 && self.scans(sheet).all(|it| it.1.is_finished())
        };
        self.own_sheets().into_iter().all(is_done)
    }

    /// What the finished scans of a sheet have found.
    pub(crate) fn sections(&self, sheet: usize) -> Vec<Section> {
        let mut sections = Vec::<Section>::new();
        for (cut, scan) in self.scans(sheet).filter(|it| it.1.is_finished()) {
            let mut section = Section::of(self.cuts[cut].value, scan);
            // It has no curve to speak of, but the lines of a scan before it.
            let guide = sections
                .iter()
                .rfind(|it| scan.is_followed() && it.marks.len() == section.marks.len());
            let marks = section.marks.iter_mut().zip(guide.iter().flat_map(|guide| &guide.marks));
            marks.for_each(|(own, guide)| own.span = guide.span);
            sections.push(section);
        }
        sections
    }

    /// Adds the values that would place the points of a sheet better, and tells whether there were any.
    pub(crate) fn refine(&mut self, sheet: usize) -> Outcome<bool> {
        let Some(left) = self.sheets[sheet].rounds_left.checked_sub(1) else { return Ok(false) };
        let (sections, mut has_grown) = (self.sections(sheet), false);
        for wanted in
            points::find(&sections, &lines::join(&sections)).iter().filter_map(|it| it.wanted)
        {
            let value = self.sheets[sheet].recipe.nearest(&self.parameter, wanted);
            has_grown |= self.add(sheet, value, false)?;
        }
        self.sheets[sheet].rounds_left = if has_grown { left } else { 0 };
        Ok(has_grown)
    }
}
