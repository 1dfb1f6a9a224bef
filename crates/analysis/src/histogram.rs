//! Counts of whole numbers, and the distribution that several chains' counts give.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::Estimate;

/// How often each value was seen. Memory grows with the number of distinct values.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Histogram {
    counts: BTreeMap<u32, u64>,
}

impl Histogram {
    /// Counts one value.
    pub fn add(&mut self, value: u32) {
        *self.counts.entry(value).or_default() += 1;
    }

    /// Counts many values, none of them above `highest`. O(their number + `highest`).
    pub fn add_all(&mut self, values: &[u32], highest: u32) {
        // Most values are equal, and one counter for them would make each increment wait.
        let mut dense = vec![[0_u32; 4]; highest as usize + 1];
        for (index, &value) in values.iter().enumerate() {
            dense[value as usize][index % 4] += 1;
        }
        for (value, lanes) in (0..).zip(dense).filter(|(_, lanes)| *lanes != [0; 4]) {
            *self.counts.entry(value).or_default() += lanes.into_iter().map(u64::from).sum::<u64>();
        }
    }

    /// The values that were seen, in order, with their counts.
    pub fn counts(&self) -> impl Iterator<Item = (u32, u64)> + '_ {
        self.counts.iter().map(|(&value, &count)| (value, count))
    }

    /// The probability of each value that was seen, with its error from the spread between the
    /// independent `chains`.
    pub fn probabilities(chains: &[&Self]) -> Vec<(u32, Estimate)> {
        let totals = chains.iter().map(|chain| (&chain.counts, chain.counts.values().sum::<u64>()));
        let chains: Vec<_> = totals.filter(|&(_, total)| total > 0).collect();
        let values: BTreeSet<u32> =
            chains.iter().flat_map(|chain| chain.0.keys()).copied().collect();
        let samples: f64 = chains.iter().map(|&(_, total)| total as f64).sum();
        let probability = |value: u32| {
            let shares: Vec<f64> = (chains.iter())
                .map(|(counts, total)| *counts.get(&value).unwrap_or(&0) as f64 / *total as f64)
                .collect();
            let Estimate { value: share, error } = Estimate::of_independent(&shares)?;
            // A few chains may agree by chance, better than independent samples ever would.
            let floor = (share * (1.0 - share) / samples).sqrt();
            Some((value, Estimate::new(share, error.map(|error| error.max(floor)))))
        };
        values.into_iter().filter_map(probability).collect()
    }
}
