//! How a question is written down in its run folder: as settings, and as a command line.

use graphgas_energies::Temperature;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::context::Context;
use crate::folder::quoted;
use crate::job::{Job, Printed, Work};

/// These flags change where and how fast the work is done, and not its results.
const INCIDENTAL: [&str; 6] =
    ["--out", "--shard", "--threads", "--time-limit", "--checkpoint-every", "--cache-dir"];

/// A question as it was asked, by the names of its flags.
pub(super) struct Record {
    command: &'static str,
    given: Map<String, Value>,
}

impl Record {
    pub(super) fn new(command: &'static str, question: &impl Serialize) -> Self {
        let given = match serde_json::to_value(question) {
            Ok(Value::Object(given)) => given,
            _ => Map::new(),
        };
        Self { command, given }
    }

    /// The job for `work`. The settings are those given, and over them the `resolved` ones.
    pub(super) fn job(
        self,
        context: &Context<'_>,
        resolved: Value,
        labels: Vec<String>,
        printed: Printed,
        work: Work,
    ) -> Job {
        let mut words = context.caller.words.as_deref().map_or_else(|| self.words(), essential);
        if self.given.get("seed") == Some(&Value::Null) {
            words.extend(["--seed".into(), resolved["seed"].to_string()]);
        }
        let words: Vec<_> = words.iter().map(|word| quoted(word)).collect();
        let mut settings = self.given;
        let formula = settings.get("energy").and_then(Value::as_str).unwrap_or("0");
        // The context has checked its constants.
        let formula = context.filled_in(formula).unwrap_or_else(|_| formula.into());
        settings.remove("temperature");
        settings.insert("command".into(), self.command.into());
        settings.extend(resolved.as_object().cloned().unwrap_or_default());
        let own_names = context.caller.terms.names_in(&formula);
        Job {
            commands: vec![format!("graphgas {} --out run", words.join(" "))],
            settings: Value::Object(settings).to_string(),
            formula,
            labels,
            printed,
            work,
            misread_at_zero: false,
            attributes: Vec::new(),
            own_names,
            own_terms: context.caller.terms.clone(),
            profiled: Default::default(),
        }
    }

    /// The command line that asks the same.
    fn words(&self) -> Vec<String> {
        [vec![self.command.to_owned()], self.flags(|_| true)].concat()
    }

    /// The words for the settings with such names. The network comes first, without a flag.
    pub(super) fn flags(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
        let mut words =
            Vec::from_iter(self.given.get("network").and_then(Value::as_str).map(String::from));
        for (name, value) in
            self.given.iter().filter(|(name, _)| *name != "network" && is_wanted(name))
        {
            let flag = format!("--{}", name.replace('_', "-"));
            for value in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
                match value {
                    Value::Null | Value::Bool(false) => {}
                    Value::Bool(true) => words.push(flag.clone()),
                    Value::String(text) => words.extend([flag.clone(), text.clone()]),
                    number => words.extend([flag.clone(), number.to_string()]),
                }
            }
        }
        words
    }
}

fn essential(typed: &[String]) -> Vec<String> {
    let (mut typed, mut words) = (typed.iter(), Vec::new());
    while let Some(word) = typed.next() {
        match word.split_once('=') {
            Some((flag, _)) if INCIDENTAL.contains(&flag) => {}
            None if INCIDENTAL.contains(&word.as_str()) => _ = typed.next(),
            _ => words.push(word.clone()),
        }
    }
    words
}

/// Temperatures as JSON, which has no infinity.
pub(super) fn json_list(temperatures: &[Temperature]) -> Value {
    let value = |temperature: &Temperature| match temperature.value() {
        f64::INFINITY => Value::from("inf"),
        finite => finite.into(),
    };
    temperatures.iter().map(value).collect()
}
