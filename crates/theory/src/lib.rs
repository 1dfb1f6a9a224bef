//! The analytical predictions of Palla, Derényi, Farkas and Vicsek, Phys. Rev. E 69, 046117 (2004),
//! with the slips in print put right.
//!
//! ```
//! use graphgas_energies::Temperature;
//! use graphgas_theory::{Form, Landscape, percolation_temperature};
//!
//! assert!((percolation_temperature(0.5)? - 5.177).abs() < 1e-3);
//!
//! // E = -s_max² has a dispersed and a connected minimum at T = 200.
//! let landscape = Landscape::of_component(500, 125, |s| -s * s, Form::Stirling)?;
//! let phases = landscape.minima(Temperature::new(200.0)?);
//! assert_eq!(phases.iter().map(|phase| phase.phi).collect::<Vec<_>>(), [0.0, 1.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod counts;
mod critical;
mod error;
mod formulas;
mod grand_canonical;
mod ising;
mod landscape;

pub use counts::{ln_trees_cayley, ln_trees_estimated};
pub use critical::{
    K_LN_K_CRITICAL_TEMPERATURE, percolation_order_parameter, percolation_temperature,
    star_spinodal,
};
pub use error::{Caveat, TheoryError};
pub use formulas::{Prediction, term_of};
pub use grand_canonical::DegreeDistribution;
pub use ising::{Ising, lattice_gas_energy};
pub use landscape::{Coexistence, Form, Landscape, State};
