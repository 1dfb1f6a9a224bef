//! One module for each command, or for each family of commands.

pub(crate) mod dynamics;
pub(crate) mod exact;
pub(crate) mod fitted;
pub(crate) mod inference;
pub(crate) mod inspect;
pub(crate) mod optimize;
pub(crate) mod phases;
mod plane;
mod record;
pub(crate) mod sample;
mod several;
pub(crate) mod stored;
pub(crate) mod theory;
pub(crate) mod topologies;
