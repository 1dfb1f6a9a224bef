//! The pictures of Appendix A: the topologies of three edges, and the likeliest ones of twelve.

use anyhow::Result;
use graphgas_energies::Temperature;
use graphgas_enumerate::Catalogue;
use graphgas_graph_core::Size;
use graphgas_report::{Drawing, Figure};

use super::model::Model;

pub(super) fn three_edges() -> Result<Figure> {
    let mut classes = Vec::new();
    Catalogue::new(3)?.for_each(Size::new(6, 3)?, |class| classes.push(*class))?;
    classes.sort_by_key(|class| std::cmp::Reverse((class.vertex_count(), class.automorphisms())));
    Ok((1..).zip(classes).fold(Figure::new(5), |figure, (alpha, class)| {
        let count = format!(
            "N! / ((N − {})! · {}) labellings",
            class.vertex_count(),
            class.automorphisms()
        );
        figure.with(Drawing::of(&class.graph()).title(format!("α = {alpha}")).note(count))
    }))
}

pub(super) fn likeliest(temperature: f64) -> Result<Figure> {
    let energy = Model::new("-sum(k*ln(k))", 48, 12)?.energy;
    let ranked =
        Catalogue::new(12)?.likeliest(&energy, energy.size(), Temperature::new(temperature)?, 5)?;
    Ok(ranked.into_iter().fold(Figure::new(5), |figure, class| {
        let title = format!("p = {:.4}", class.ln_probability.exp());
        figure.with(
            Drawing::of(&class.topology.graph())
                .title(title)
                .note(format!("T = {temperature}, E = {:.2}", class.energy)),
        )
    }))
}
