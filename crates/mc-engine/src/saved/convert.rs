//! Going between a live struct and its description.

use graphgas_analysis::{Estimate, Histogram, Series};
use graphgas_energies::{Formula, Temperature, Totals};
use graphgas_graph_core::{Edge, OrderParameter, Size};

use crate::base::random::Stream;
use crate::ensemble::cell::{Cell, Features};
use crate::ensemble::kept::Kept;
use crate::measure::thinned::ThinnedGraphs;
use crate::settings::method::{Coordinate, Swaps};
use crate::settings::{Moves, Start};

/// Something that a checkpoint describes as a `Saved`.
pub(crate) trait Described: Sized {
    type Saved;

    fn describe(&self) -> Self::Saved;

    fn rebuild(saved: Self::Saved) -> Self;
}

/// Declares the description of a struct, with the conversions both ways. A field that is added to
/// the live struct does not compile until it is described too.
macro_rules! describe {
    ($($live:path => $saved:ident { $($(#[$meta:meta])* $field:ident: $kind:ty),* $(,)? })*) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(crate) struct $saved { $($(#[$meta])* pub(super) $field: $kind),* }

        impl Described for $live {
            type Saved = $saved;

            fn describe(&self) -> $saved {
                $saved { $($field: self.$field.describe()),* }
            }

            fn rebuild(saved: $saved) -> Self {
                Self { $($field: Described::rebuild(saved.$field)),* }
            }
        }
    )*};
}
pub(super) use describe;

/// As [`describe`], for an enum. A variant's fields have names, or it has one without.
macro_rules! describe_enum {
    ($($live:path => $saved:ident {
        $($variant:ident $(($inner:ident: $held:ty))? $({ $($field:ident: $kind:ty),* })?),* $(,)?
    })*) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
                #[allow(clippy::large_enum_variant, reason = "it lasts only while it is read or written")]
pub(crate) enum $saved {
            $($variant $(($held))? $({ $($field: $kind),* })?),*
        }

        impl Described for $live {
            type Saved = $saved;

            fn describe(&self) -> $saved {
                match self {$(
                    Self::$variant $(($inner))? $({ $($field),* })? =>
                        $saved::$variant $(($inner.describe()))? $({ $($field: $field.describe()),* })?
                ),*}
            }

            fn rebuild(saved: $saved) -> Self {
                match saved {$(
                    $saved::$variant $(($inner))? $({ $($field),* })? => Self::$variant
                        $((Described::rebuild($inner)))? $({ $($field: Described::rebuild($field)),* })?
                ),*}
            }
        }
    )*};
}
pub(super) use describe_enum;

/// Values whose own serde form is released, and stays.
macro_rules! stored_as_they_are {
    ($($kind:ty),*) => {$(
        impl Described for $kind {
            type Saved = Self;

            fn describe(&self) -> Self {
                self.clone()
            }

            fn rebuild(saved: Self) -> Self {
                saved
            }
        }
    )*};
}

stored_as_they_are!(bool, i32, u32, u64, usize, f64, String, [f64; 2], Features, Cell);
stored_as_they_are!(Edge, Size, OrderParameter, Temperature, Formula, Totals, Stream, Histogram);
stored_as_they_are!(Coordinate, Moves, Start, Swaps, Kept, ThinnedGraphs);

/// Most series of a run that has just begun are empty, and take no room.
impl Described for Series {
    type Saved = Option<Self>;

    fn describe(&self) -> Option<Self> {
        (*self != Self::default()).then(|| self.clone())
    }

    fn rebuild(saved: Option<Self>) -> Self {
        saved.unwrap_or_default()
    }
}

impl Described for Estimate {
    type Saved = (f64, Option<f64>);

    fn describe(&self) -> Self::Saved {
        (self.value, self.error)
    }

    fn rebuild((value, error): Self::Saved) -> Self {
        Self::new(value, error)
    }
}

impl Described for [Estimate; 2] {
    type Saved = [(f64, Option<f64>); 2];

    fn describe(&self) -> Self::Saved {
        self.each_ref().map(Described::describe)
    }

    fn rebuild(saved: Self::Saved) -> Self {
        saved.map(Described::rebuild)
    }
}

impl<T: Described> Described for Option<T> {
    type Saved = Option<T::Saved>;

    fn describe(&self) -> Self::Saved {
        self.as_ref().map(T::describe)
    }

    fn rebuild(saved: Self::Saved) -> Self {
        saved.map(T::rebuild)
    }
}

impl<T: Described> Described for Vec<T> {
    type Saved = Vec<T::Saved>;

    fn describe(&self) -> Self::Saved {
        self.iter().map(T::describe).collect()
    }

    fn rebuild(saved: Self::Saved) -> Self {
        saved.into_iter().map(T::rebuild).collect()
    }
}

impl<T: Described> Described for Box<T> {
    type Saved = T::Saved;

    fn describe(&self) -> T::Saved {
        T::describe(self)
    }

    fn rebuild(saved: T::Saved) -> Self {
        Self::new(T::rebuild(saved))
    }
}

impl<A: Described, B: Described> Described for (A, B) {
    type Saved = (A::Saved, B::Saved);

    fn describe(&self) -> Self::Saved {
        (self.0.describe(), self.1.describe())
    }

    fn rebuild((a, b): Self::Saved) -> Self {
        (A::rebuild(a), B::rebuild(b))
    }
}
