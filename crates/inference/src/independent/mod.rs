//! Models under which the pairs of vertices are independent. Their fit is a logistic regression, over the four states of a
//! pair if it has two arcs, and their graphs are drawn without a chain.

mod draws;
mod effects;
mod pairs;
mod regression;
mod solver;

pub(crate) use self::draws::Draws;
pub(crate) use self::effects::Effect;
pub(crate) use self::pairs::{Design, Pairs};
pub(crate) use self::regression::{Failure, Regression};
