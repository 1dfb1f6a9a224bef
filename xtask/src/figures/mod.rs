//! The figures of Palla, Derényi, Farkas and Vicsek, and those of their open questions.
//!
//! Each prints the numbers that `docs/paper.md` quotes.

mod appendix;
mod even_degrees;
mod fig1;
mod fig2;
mod fig3;
mod fig4;
mod fig5;
mod fig6;
mod fig7;
mod fig8;
mod fig9;
mod growth;
mod hubs;
mod model;
mod quench;
mod stars;

use std::fs;

use anyhow::Result;
use graphgas_report::{Figure, TableFormat};

/// Whether to make the real figure or a rough one in a moment.
#[derive(Clone, Copy)]
struct Effort {
    quick: bool,
}

impl Effort {
    fn pick<T>(self, full: T, quick: T) -> T {
        if self.quick { quick } else { full }
    }
}

type Recipe = fn(Effort) -> Result<Figure>;

const FIGURES: [(&str, Recipe); 17] = [
    ("fig1", fig1::make),
    ("fig2", fig2::make),
    ("fig3", fig3::make),
    ("fig4", fig4::make),
    ("fig5", fig5::make),
    ("fig6", fig6::make),
    ("fig7", fig7::make),
    ("fig8", fig8::make),
    ("fig9", fig9::make),
    ("appendix-a1", |_| appendix::three_edges()),
    ("appendix-a2", |_| appendix::likeliest(0.65)),
    ("appendix-a3", |_| appendix::likeliest(0.3)),
    ("stars", stars::make),
    ("hubs", hubs::make),
    ("even-degrees", even_degrees::make),
    ("growth", growth::make),
    ("quench", quench::make),
];

pub(crate) fn run(names: &[String], quick: bool) -> Result<()> {
    let effort = Effort { quick };
    let folders = effort.pick(["docs/figures", "data/figures"], ["target/figures-quick"; 2]);
    let [pictures, numbers] = folders.map(|folder| crate::repository().join(folder));
    fs::create_dir_all(&pictures)?;
    fs::create_dir_all(&numbers)?;
    for (name, make) in crate::select(&FIGURES, names)? {
        println!("{}/{name}.svg", folders[0]);
        let figure = make(effort)?;
        fs::write(pictures.join(format!("{name}.svg")), figure.to_svg())?;
        fs::write(numbers.join(format!("{name}.csv")), figure.to_table().render(TableFormat::Csv))?;
    }
    Ok(())
}
