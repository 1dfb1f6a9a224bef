//! Logarithms of the numbers of graphs that the free energies rest on.

pub(crate) fn ln_factorial(n: f64) -> f64 {
    libm::lgamma(n + 1.0)
}

/// ln C(n, k). For n ≫ k a difference of ln Γ values would cancel, and Stirling's series takes over.
fn ln_binomial(n: f64, k: f64) -> f64 {
    if k > n {
        return f64::NEG_INFINITY;
    }
    let ln_falling = if n - k < 1e4 {
        ln_factorial(n) - ln_factorial(n - k)
    } else {
        k * n.ln() - k - (n - k + 0.5) * (-k / n).ln_1p() - k / (12.0 * n * (n - k))
    };
    ln_falling - ln_factorial(k)
}

/// ln sˢ: the paper's estimate (Appendix B) of the number of labelled trees with s edges.
pub fn ln_trees_estimated(edges: u32) -> f64 {
    f64::from(edges) * f64::from(edges.max(1)).ln()
}

/// ln (s + 1)ˢ⁻¹: Cayley's exact number of labelled trees with s edges. The estimate exceeds it by a
/// factor that tends to s/e.
pub fn ln_trees_cayley(edges: u32) -> f64 {
    (f64::from(edges) - 1.0).max(0.0) * (f64::from(edges) + 1.0).ln()
}

/// ln [sˢ C(N, s) C((N - s)²/2, M - s)]: a tree of s edges, and the other edges anywhere outside it.
pub(crate) fn ln_with_component(nodes: f64, edges: f64, size: f64) -> f64 {
    ln_trees_estimated(size as u32)
        + ln_binomial(nodes, size)
        + ln_binomial((nodes - size).powi(2) / 2.0, edges - size)
}

/// ln [N C(N - 1, K) C(C(N - 1, 2), M - K)]: a hub of degree K, and the other edges away from it.
pub(crate) fn ln_with_star(nodes: f64, edges: f64, arms: f64) -> f64 {
    nodes.ln()
        + ln_binomial(nodes - 1.0, arms)
        + ln_binomial((nodes - 1.0) * (nodes - 2.0) / 2.0, edges - arms)
}

#[cfg(test)]
mod tests {
    #[test]
    fn binomials_keep_their_digits_for_huge_n() {
        for n in [30.0, 10_030.0, 1e16] {
            let product: f64 = (0..20).map(f64::from).map(|i| ((n - i) / (i + 1.0)).ln()).sum();
            assert!((super::ln_binomial(n, 20.0) - product).abs() < 1e-10);
        }
    }
}
