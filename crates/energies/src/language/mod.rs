//! From the text of a formula to its tree.

pub(crate) mod call;
pub(crate) mod classes;
pub(crate) mod enclosure;
pub(crate) mod error;
pub(crate) mod expression;
pub(crate) mod function;
pub(crate) mod labelled;
pub(crate) mod parser;
pub(crate) mod range;
pub(crate) mod rounding;
pub(crate) mod statistic;
pub(crate) mod summand;
pub(crate) mod syntax;
pub(crate) mod vocabulary;
