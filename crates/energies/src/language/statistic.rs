//! One of the numbers that a fit gives a coefficient.

#[derive(Debug, Clone, Default)]
pub(crate) struct Statistic {
    /// It is a formula too.
    pub name: String,
    /// The name that tells its level, if the user's does not.
    pub own_name: Option<String>,
    /// The same in built-in terms, unless it stands as the user wrote it.
    pub formula: Option<String>,
    /// What an edge adds to it, if it is one of ergm's terms of pairs.
    pub summand: Option<String>,
    /// Its coefficient, if that is given.
    pub offset: Option<f64>,
    /// The statistics that it is the sum of, if there is one for each of some vertices.
    pub by_vertex: Option<ByVertex>,
}

impl Statistic {
    pub(crate) fn new(name: String, formula: String) -> Self {
        Self { name, formula: Some(formula), ..Self::default() }
    }

    pub(crate) fn of_pairs(name: String, summand: String) -> Self {
        let formula = format!("edge_sum({summand})");
        Self { summand: Some(summand), ..Self::new(name, formula) }
    }

    /// The one to which an edge adds the product of what it adds to the two.
    pub(crate) fn interaction(&self, other: &Self) -> Option<Self> {
        let summand = format!("({})*({})", self.summand.as_ref()?, other.summand.as_ref()?);
        let own_name = Some(format!("{}:{}", self.label(), other.label()));
        Some(Self { own_name, ..Self::of_pairs(format!("{}:{}", self.name, other.name), summand) })
    }

    /// Its name in the manner of ergm, as `nodefactor.Sex.M` or `kstar2`. A formula stays as it is.
    pub(crate) fn label(&self) -> String {
        let name = self.own_name.as_ref().unwrap_or(&self.name).trim();
        dotted(name).unwrap_or_else(|| name.into())
    }

    pub(crate) fn text(&self) -> &str {
        self.formula.as_ref().unwrap_or(&self.name)
    }
}

/// A call with plain arguments as its name and their values. Switches and first values of constants say nothing of what is counted.
fn dotted(call: &str) -> Option<String> {
    let (name, arguments) = call.strip_suffix(')')?.split_once('(')?;
    let mut quote = None;
    let is_comma = |letter: char| {
        if quote.is_none_or(|open| open == letter) && ['\'', '"'].contains(&letter) {
            quote = quote.xor(Some(letter));
        }
        quote.is_none() && letter == ','
    };
    let is_word = |text: &str| text.chars().all(|it| it.is_alphanumeric() || "_.".contains(it));
    let mut words = Vec::new();
    for argument in arguments.split(is_comma).map(str::trim) {
        let keyed = argument.split_once('=').filter(|it| is_word(it.0.trim()));
        let value = keyed.map_or(argument, |it| it.1.trim());
        let text = ['\'', '"'].into_iter().find_map(|mark| {
            let (inner, twice) =
                (value.strip_prefix(mark)?.strip_suffix(mark)?, format!("{mark}{mark}"));
            (!inner.replace(&twice, "").contains(mark)).then(|| inner.replace(&twice, &twice[1..]))
        });
        match text {
            Some(text) => words.push(text),
            None if value == "FALSE" && argument.starts_with("fixed") => words.clear(),
            None if ["TRUE", "FALSE"].contains(&value) => {}
            None => words.push(value.parse::<f64>().ok().map(|_| value.to_owned())?),
        }
    }
    let is_count = arguments.parse::<u32>().is_ok() && !name.contains("gw");
    let joint = if is_count { "" } else { "." };
    is_word(name).then(|| words.iter().fold(name.to_owned(), |all, word| all + joint + word))
}

/// A text as a formula has it, between such quotes.
pub(crate) fn quoted(text: &str, quote: &str) -> String {
    format!("{quote}{}{quote}", text.replace(quote, &quote.repeat(2)))
}

/// A statistic for each of some vertices: its degree at one end.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ByVertex {
    /// That of the term.
    pub name: String,
    /// The ends of those vertices in their space.
    pub ends: Vec<u32>,
    /// The end that the term's argument `nodes` calls 1.
    pub first: u32,
}

impl ByVertex {
    /// The name of the statistic of one end, which is a formula.
    pub fn name_of(&self, end: u32) -> String {
        format!("{}(nodes={})", self.name, end - self.first + 1)
    }

    /// The same in the manner of ergm.
    pub fn label_of(&self, end: u32) -> String {
        format!("{}{}", self.name, end - self.first + 1)
    }
}

/// A constant that a fit is to estimate.
#[derive(Debug, Clone, PartialEq)]
pub struct FreeConstant {
    /// That of its row.
    pub name: String,
    /// Where the search starts.
    pub value: f64,
    /// The least and the greatest value.
    pub limits: [f64; 2],
    /// About how far it must move to change a statistic's shape.
    pub scale: f64,
    /// Whether it is an argument of one term, as a decay is.
    pub is_of_term: bool,
}

/// One place of a free constant, with the text that goes before and after a value there.
#[derive(Debug, Clone)]
pub(crate) struct Free {
    pub constant: FreeConstant,
    pub span: std::ops::Range<usize>,
    pub around: [String; 2],
}

impl Free {
    pub(crate) fn at(&self, value: f64) -> String {
        format!("{}{value:?}{}", self.around[0], self.around[1])
    }
}
