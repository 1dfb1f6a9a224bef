//! Text on its way into SVG and HTML, and the colours of both.

/// Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
pub(crate) const PALETTE: [(u8, u8, u8); 7] = [
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
    (86, 180, 233),
    (0, 0, 0),
];

pub(crate) const FONT: &str = "Helvetica, Arial, 'DejaVu Sans', sans-serif";

/// Replaces the control characters that XML cannot hold.
pub(crate) fn printable(text: &str) -> String {
    text.replace(
        |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}'),
        "\u{fffd}",
    )
}

pub(crate) fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Turns `_{…}` and `^{…}` in escaped SVG into subscripts and superscripts.
pub(crate) fn with_scripts(svg: &str) -> String {
    let mut parts = svg.split('{');
    let mut result = parts.next().unwrap_or("").to_owned();
    for part in parts {
        let script = part.split_once('}').filter(|(inside, _)| !inside.contains('<'));
        match (result.chars().next_back(), script) {
            (Some(mark @ ('_' | '^')), Some((inside, after))) => {
                result.pop();
                // Shifting with `dy` works in every renderer, where `baseline-shift` does not.
                let shift = if mark == '_' { 0.25 } else { -0.4 };
                let down = format!(
                    r#"<tspan dy="{:.3}em" font-size="72%">{inside}</tspan>"#,
                    shift / 0.72
                );
                result += &format!("{down}<tspan dy=\"{}em\">\u{200b}</tspan>{after}", -shift);
            }
            _ => result += &format!("{{{part}"),
        }
    }
    result
}

/// About how wide a label is, in units of its font size.
pub(crate) fn width_of(label: &str) -> f64 {
    0.56 * label.chars().filter(|c| !matches!(c, '_' | '^' | '{' | '}')).count() as f64
}
