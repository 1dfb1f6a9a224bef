//! A formula as a fit reads it: statistics, some with a given coefficient, and constants to estimate.

use super::formula::Formula;
use crate::language::call::LONGEST_LIST;
use crate::language::error::{Fault, FormulaError};
use crate::language::parser::{self, Parsed};
use crate::language::statistic::{ByVertex, FreeConstant, Statistic};
use crate::terms::vocabulary;

/// One statistic of a fit.
#[derive(Debug, Clone)]
pub struct FitTerm {
    /// That of its row.
    pub name: String,
    /// The same with its level, in the manner of ergm.
    pub label: String,
    /// It as a formula: without any `offset`, and with values for the free constants.
    pub text: String,
    /// The same, parsed.
    pub formula: Formula,
    /// Its coefficient, if that is given.
    pub offset: Option<f64>,
    /// The end of an edge whose degree it is, if it is one of `sociality` or its like.
    pub end: Option<u32>,
}

/// The statistics of a fit, at some values of its free constants.
#[derive(Debug, Clone, Default)]
pub struct FitTerms {
    /// In their order.
    pub single: Vec<FitTerm>,
    /// Those that have been kept together, each with the number of single ones before it.
    pub by_vertex: Vec<(usize, ByVertex)>,
}

impl Formula {
    /// Refuses offsets and free constants, which only a fit takes.
    #[doc(hidden)]
    pub fn check_fixed(&self) -> Result<(), FormulaError> {
        self.unfixed.clone().map_or(Ok(()), Err)
    }

    /// Each once, in the order in which they first occur.
    #[doc(hidden)]
    pub fn free_constants(&self) -> Vec<FreeConstant> {
        let mut constants = Vec::<FreeConstant>::new();
        for free in self.free.iter() {
            if constants.iter().all(|other| other.name != free.constant.name) {
                constants.push(free.constant.clone());
            }
        }
        constants
    }

    fn listed(&self, text: &str) -> Result<Vec<Statistic>, FormulaError> {
        let (known, own) = (self.known(), self.own_terms());
        let parsed = parser::parse(text, vocabulary(known.kind(), &own), known);
        parsed.map(|Parsed { statistics, .. }| statistics).map_err(|fault| fault.within(text))
    }

    /// Its statistics, with these `values` for its [`Self::free_constants`]. Those of single vertices may be kept `together`.
    #[doc(hidden)]
    pub fn fit_terms(&self, values: &[f64], together: bool) -> Result<FitTerms, FormulaError> {
        let (written, constants) = (self.to_string(), self.free_constants());
        let (mut filled, mut shortened) = (Vec::from_iter(written.chars()), Vec::new());
        for free in self.free.iter().rev() {
            let place = constants.iter().position(|it| it.name == free.constant.name);
            let value = place.and_then(|place| values.get(place)).unwrap_or(&free.constant.value);
            let old = String::from_iter(filled.splice(free.span.clone(), free.at(*value).chars()));
            shortened.extend((!free.constant.is_of_term).then_some((old, &free.constant.name)));
        }
        let each = self.listed(&String::from_iter(filled))?;
        let as_written = if self.free.is_empty() { each.clone() } else { self.listed(&written)? };
        if each.len() != as_written.len() {
            return Err(Fault::new(
                &self.tree.span,
                "a free constant cannot choose the statistics of a term",
            )
            .within(&written));
        }
        let mut terms = FitTerms::default();
        for (statistic, written) in each.into_iter().zip(as_written) {
            let (label, name) = (written.label(), written.name);
            match statistic.by_vertex {
                Some(all) if together => terms.by_vertex.push((terms.single.len(), all)),
                Some(all) if all.ends.len() > LONGEST_LIST => {
                    let message = format!(
                        "`{name}` has {} statistics. More than {LONGEST_LIST} can be fitted only beside terms that leave the pairs independent, with nothing kept and no free constant",
                        all.ends.len()
                    );
                    return Err(Fault::new(&(0..0), message).within(""));
                }
                Some(all) => {
                    for (end, name) in all.ends.iter().map(|&end| (end, all.name_of(end))) {
                        let formula = Self::of_any_length(&name, &[], self.known())?;
                        terms.single.push(FitTerm {
                            text: name.clone(),
                            label: all.label_of(end),
                            name,
                            formula,
                            offset: None,
                            end: Some(end),
                        });
                    }
                }
                None => {
                    // What a built-in name stands for is built in too.
                    let own =
                        if statistic.formula.is_some() { Vec::new() } else { self.own_terms() };
                    let formula = Self::of_any_length(statistic.text(), &own, self.known())?;
                    formula.check_fixed()?;
                    let [name, label] = [name, label].map(|text| {
                        shortened
                            .iter()
                            .fold(text.trim().to_owned(), |text, (old, new)| text.replace(old, new))
                    });
                    let name = statistic
                        .offset
                        .map_or(name.clone(), |value| format!("offset({name}, {value})"));
                    terms.single.push(FitTerm {
                        name,
                        label: statistic
                            .offset
                            .map_or(label.clone(), |_| format!("offset({label})")),
                        text: statistic.name.trim().into(),
                        formula,
                        offset: statistic.offset,
                        end: None,
                    });
                }
            }
        }
        Ok(terms)
    }

    /// Its [statistics](Self::statistics), if it is a single term and has several.
    #[doc(hidden)]
    pub fn parts_of_one_term(&self) -> Vec<(String, Self)> {
        let (text, parts) = (self.to_string(), self.statistics().unwrap_or_default());
        let opening = format!("{}(", text.split('(').next().unwrap_or_default().trim());
        let is_own =
            |(name, _): &(String, Self)| name.starts_with(&opening) && !text.contains(name);
        if parts.len() > 1 && parts.iter().all(is_own) { parts } else { Vec::new() }
    }

    /// The statistics that it is the sum of, each with its name, as a fit needs them. They are the parts
    /// between its outermost `+` signs, and a term such as `degree(2:4)` has several.
    pub fn statistics(&self) -> Result<Vec<(String, Self)>, FormulaError> {
        self.check_fixed()?;
        Ok(self.fit_terms(&[], false)?.single.into_iter().map(|it| (it.name, it.formula)).collect())
    }
}
