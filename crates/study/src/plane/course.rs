//! The order in which the scans of one size are made, and which of them can follow their neighbours.
//!
//! The first, the last and some between are whole scans. The others halve the gaps. Where both sides of a gap have
//! the same lines, all of first order, the scan in it needs only to look where those lines lead.

use graphgas_energies::Hamiltonian;
use graphgas_mc_engine::{Order, Scan};

use super::Plane;
use super::lines::{self, Mark, Section};
use super::points::polynomial;
use super::recipe::Parameter;
use crate::error::Outcome;

/// One in so many values has a whole scan, which would find a phase that touches no line.
const STRIDE: usize = 9;
/// Chains cross a lower barrier than this, and tempering is better there than weighing.
const LEAST_BARRIER: f64 = 6.0;
/// The sections on each side through which a line is continued.
const GUIDES: usize = 2;

/// Of some scans, each of which is done or not, the one to make next.
fn next_of(are_done: &[bool]) -> Option<usize> {
    let last = are_done.len().checked_sub(1)?;
    let whole = (0..last).step_by(STRIDE).chain([last]).find(|&at| !are_done[at]);
    let gap = are_done.iter().position(|done| !done)?;
    whole.or(Some(gap + are_done[gap..].iter().take_while(|done| !**done).count() / 2))
}

fn is_sharp(mark: &Mark) -> bool {
    mark.converged
        && mark.order == Order::First
        && mark.barrier.is_none_or(|barrier| barrier.value > LEAST_BARRIER)
}

/// The T or ν of each line at a value, if the sections on both sides have the same lines and all are sharp.
pub(super) fn expected(sections: &[Section], value: f64, is_thermal: bool) -> Option<Vec<f64>> {
    let (lines, next) =
        (lines::join(sections), sections.partition_point(|section| section.value < value));
    let sides = [&sections[next.checked_sub(1)?], sections.get(next)?];
    let count = sides[0].marks.len();
    (count > 0
        && sides.iter().all(|side| side.marks.len() == count && side.marks.iter().all(is_sharp)))
    .then_some(())?;
    let place = |mark: usize| {
        let line = &lines.all[lines.through(next, mark)?];
        (line.mark_in(next - 1) == Some(mark)).then_some(())?;
        let guides = line.along(sections).filter(|it| {
            (next.saturating_sub(GUIDES)..next + GUIDES).contains(&it.0) && is_sharp(it.1)
        });
        let (values, places): (Vec<_>, Vec<_>) =
            guides.map(|(section, mark)| (sections[section].value, mark.at.value)).unzip();
        // A temperature is often a power of the parameter.
        let scale = |number: f64| if is_thermal { number.ln() } else { number };
        let across = |number: f64| if values[0] > 0.0 { scale(number) } else { number };
        let values = Vec::from_iter(values.iter().copied().map(across));
        let place =
            polynomial(&values, &Vec::from_iter(places.into_iter().map(scale)), across(value));
        Some(if is_thermal { place.exp() } else { place }).filter(|at| at.is_finite())
    };
    (0..count).map(place).collect()
}

impl Plane {
    /// The cut whose scan of a sheet is to be worked on. That scan is set to follow its neighbours if it can.
    pub(crate) fn prepare_next(
        &mut self,
        sheet: usize,
        energy_at: &dyn Fn(&Self, f64, &Scan) -> Option<Hamiltonian>,
    ) -> Outcome<Option<usize>> {
        let scans = Vec::from_iter(self.scans(sheet));
        let Some(next) = next_of(&Vec::from_iter(scans.iter().map(|it| it.1.is_finished()))) else {
            return Ok(None);
        };
        let (cut, scan) = scans[next];
        let is_done = |it: &&(usize, &Scan)| it.1.is_finished();
        let sides = [scans[..next].iter().rfind(is_done), scans[next..].iter().find(is_done)];

        let is_thermal = self.sheets[sheet].recipe.scanned() == Parameter::Temperature;
        if let [Some(&before), Some(&after)] = sides
            && !scan.has_begun()
            && !scan.is_followed()
            && let Some(places) = expected(&self.sections(sheet), self.cuts[cut].value, is_thermal)
        {
            let mut followed = scan.clone();
            followed.follow(&places, &[before.1, after.1])?;
            let neighbours = [before, after].map(|(cut, other)| (self.cuts[cut].value, other));
            followed.carry_weights(self.cuts[cut].value, neighbours, &|value| {
                energy_at(self, value, scan)
            })?;
            self.scan_mut(sheet, cut).into_iter().for_each(|scan| *scan = followed.clone());
        }
        Ok(Some(cut))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_ends_come_first_and_then_the_gaps_are_halved() {
        let (mut are_done, mut order) = ([false; 12], Vec::new());
        while let Some(next) = super::next_of(&are_done) {
            are_done[next] = true;
            order.push(next);
        }
        assert_eq!(order, [0, 9, 11, 5, 3, 2, 1, 4, 7, 6, 8, 10]);
    }
}
