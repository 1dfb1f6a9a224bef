//! The weight with which a vertex draws the edges of a newcomer.

use std::fmt;
use std::str::FromStr;

use graphgas_graph_core::Attribute;
use serde::{Deserialize, Serialize};

use crate::language::error::{Fault, FormulaError};
use crate::language::expression::{Constants, Function, Kind};
use crate::language::labelled::Known;
use crate::language::parser::{MAX_LENGTH, parse_bare};
use crate::language::syntax::Variable;
use crate::language::vocabulary::Vocabulary;
use crate::terms::vocabulary;

/// An attachment kernel: a formula of a vertex's degree `k`, its `age`, a number `u` that it drew at birth, and of
/// `N` and `M`. It is stored as its text.
///
/// ```
/// use graphgas_energies::Kernel;
///
/// let kernel: Kernel = "k*u/age".parse()?;
/// assert_eq!(kernel.at([6.0, 2.0, 0.5, 100.0, 99.0]), 1.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Kernel {
    text: String,
    function: Function,
}

impl FromStr for Kernel {
    type Err = FormulaError;

    fn from_str(text: &str) -> Result<Self, FormulaError> {
        if text.chars().nth(MAX_LENGTH).is_some() {
            let message = format!("the kernel is longer than {MAX_LENGTH} characters");
            return Err(Fault::new(&(0..0), message).within(""));
        }
        let attributes = ["age", "u"].map(|name| Attribute::numbers(name, []));
        let known = Known::numbered(&attributes, None);
        let variables =
            [Variable::Degree, Variable::Attribute(0, None), Variable::Attribute(1, None)];
        let rule = "a kernel is a formula of k, age, u, N and M alone";
        let foreign = |name: &str, _| {
            let rule = "a kernel knows only the whole degree k. Where vertices send arcs only at birth, kin is k less --attach";
            matches!(name, "kin" | "kout" | "mode").then(|| rule.into())
        };
        let function =
            parse_bare(text, Vocabulary { foreign, ..vocabulary(known.kind(), &[]) }, known)
                .and_then(|tree| tree.function_of(&variables, rule))
                .map_err(|fault| fault.within(text))?;
        Ok(Self { text: text.into(), function: with_size_as_arguments(function) })
    }
}

fn with_size_as_arguments(Function { kind, span }: Function) -> Function {
    let inner = |part: Box<Function>| Box::new(with_size_as_arguments(*part));
    let kind = match kind {
        Kind::Nodes => Kind::Leaf(3),
        Kind::Edges => Kind::Leaf(4),
        Kind::Unary(function, part) => Kind::Unary(function, inner(part)),
        Kind::Binary(operator, left, right) => Kind::Binary(operator, inner(left), inner(right)),
        other => other,
    };
    Function { kind, span }
}

impl Kernel {
    /// The weight at `k`, `age`, `u`, `N` and `M`, in that order. It may be negative, infinite or NaN.
    #[inline]
    pub fn at(&self, arguments: [f64; 5]) -> f64 {
        self.function.plain_value(&arguments, &Constants::new(0.0, 0.0, f64::NAN))
    }

    /// Whether it depends on each of them.
    #[doc(hidden)]
    pub fn uses(&self) -> [bool; 5] {
        std::array::from_fn(|index| self.function.find_leaf(|&leaf| leaf == index).is_some())
    }

    /// Whether it is written as a straight line in `k`.
    #[doc(hidden)]
    pub fn is_affine(&self) -> bool {
        self.function.is_affine()
    }

    /// Finite bounds on the weight for arguments within these, if any can be proved.
    #[doc(hidden)]
    pub fn enclosure(&self, arguments: [[f64; 2]; 5]) -> Option<[f64; 2]> {
        self.function.enclosure(&arguments)
    }
}

impl TryFrom<String> for Kernel {
    type Error = FormulaError;

    fn try_from(text: String) -> Result<Self, FormulaError> {
        text.parse()
    }
}

impl From<Kernel> for String {
    fn from(kernel: Kernel) -> Self {
        kernel.text
    }
}

impl PartialEq for Kernel {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
