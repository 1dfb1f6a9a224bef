//! Results made readable: tables, SVG plots, drawings of graphs, and one-file HTML pages.
//!
//! All text is escaped on its way out. In plots and drawings, `_{…}` and `^{…}` set subscripts and
//! superscripts.
//!
//! ```
//! use graphgas_report::{Axis, Cell, Curve, Figure, Plot, Table, TableFormat};
//!
//! let mut table = Table::new(["energy", "energy_err"]);
//! table.push([Cell::from(-301.98072), Cell::from(0.4321)]);
//! assert_eq!(table.render(TableFormat::Text), " energy  energy_err\n-301.98        0.43\n");
//!
//! let curve = Curve::line("exact", [(7.0, 0.51), (8.0, 0.33), (9.0, 0.20)]);
//! let plot = Plot::new(Axis::linear("T"), Axis::linear("Φ_{s}")).with(curve);
//! assert!(Figure::new(1).with(plot).to_svg().starts_with("<svg"));
//! ```

mod axis;
mod cell;
mod drawing;
mod figure;
mod layout;
mod markup;
mod page;
mod plot;
mod rosette;
mod table;

pub use axis::Axis;
pub use cell::{Cell, format_estimate};
pub use drawing::Drawing;
pub use figure::{Figure, Panel};
pub use page::{Page, Tone};
pub use plot::{Curve, Plot};
pub use table::{Table, TableFormat, TableWriter};
