//! Numbers keep their digits, and text stays text.

use graphgas_analysis::Estimate;
use graphgas_graph_core::{Graph, Size};
use graphgas_report::*;
use quick_xml::events::Event;

const HOSTILE: &str = "=1+1<script>alert(\"&\")</script>_{<b>}\u{1}";

/// The names of the elements of a well-formed document.
fn elements(xml: &str) -> Vec<String> {
    let (mut reader, mut names) = (quick_xml::Reader::from_str(xml), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) | Event::Empty(element) => {
                names.push(element.name().as_ref().to_owned())
            }
            Event::Eof => return names,
            _ => {}
        }
    }
}

#[test]
fn csv_and_json_keep_full_precision() {
    let mut table = Table::new(["a", "b", "c", "d", "e"]);
    table.push([
        (0.1 + 0.2).into(),
        f64::INFINITY.into(),
        Cell::EMPTY,
        Cell::integer(u128::MAX),
        true.into(),
    ]);
    assert_eq!(
        table.render(TableFormat::Csv),
        format!("a,b,c,d,e\n0.30000000000000004,inf,,{},true\n", u128::MAX)
    );
    let object = format!(
        r#"{{"a": 0.30000000000000004, "b": "inf", "c": null, "d": {}, "e": true}}"#,
        u128::MAX
    );
    assert_eq!(table.render(TableFormat::Json), format!("[\n  {object}\n]\n"));
}

#[test]
fn long_and_empty_tables_are_valid_json() {
    for rows in [0, 10_000, 20_001] {
        let mut table = Table::new(["n"]);
        (0..rows).for_each(|row| table.push([Cell::integer(row)]));
        assert_eq!(
            serde_json::from_str::<Vec<serde_json::Value>>(&table.render(TableFormat::Json))
                .unwrap()
                .len(),
            rows
        );
        assert_eq!(table.render(TableFormat::Csv).lines().count(), rows + 1);
    }
}

#[test]
fn values_are_rounded_to_their_errors() {
    let cases = [
        (-301.98072, Some(0.4321), "-301.98 ± 0.43"),
        (9404.29, Some(120.0), "9404 ± 120"),
        (1.234_56e-9, Some(2.1e-11), "1.235e-9 ± 2.1e-11"),
        (0.0, Some(0.0), "0 ± 0"),
        (192.5, None, "192.5"),
    ];
    for (value, error, text) in cases {
        assert_eq!(format_estimate(Estimate::new(value, error)), text);
    }
}

#[test]
fn text_stays_text() {
    let mut table = Table::new(["name"]);
    table.push([HOSTILE.into()]);
    assert!(table.render(TableFormat::Csv).starts_with("name\n\"'=1+1"));

    let plot = Plot::new(Axis::linear(HOSTILE), Axis::log(HOSTILE))
        .title(HOSTILE)
        .with(Curve::line(HOSTILE, [(1.0, 1.0)]));
    let mut drawing = Drawing::default().title(HOSTILE).note(HOSTILE);
    drawing.dot([0.0, 0.0], true, HOSTILE);
    let svg = Figure::new(2).with(plot.clone()).with(drawing).to_svg();
    assert!(
        elements(&svg).iter().all(|name| name != "script" && name != "b") && !svg.contains('\u{1}')
    );

    let mut page = Page::new(HOSTILE);
    page.heading(HOSTILE).code(HOSTILE).table(&table).panels([plot]).verdict(
        Tone::Good,
        HOSTILE,
        &[HOSTILE.into()],
    );
    assert!(!page.to_html().contains("<script") && !page.to_html().contains("<b>"));
}

#[test]
fn awkward_data_still_gives_a_plot() {
    let awkward = [0.0, -1.0, 1e-320, 1e200, f64::MAX, f64::INFINITY, f64::NAN];
    for axis in [Axis::linear("x"), Axis::log("x")] {
        for (a, b) in awkward.iter().flat_map(|&a| awkward.map(|b| (a, b))) {
            let curve =
                Curve::markers("", [(a, Estimate::new(b, Some(a))), (b, Estimate::new(a, None))])
                    .joined();
            let svg =
                Figure::new(1).with(Plot::new(axis.clone(), axis.clone()).with(curve)).to_svg();
            assert!(elements(&svg).len() > 5 && !svg.contains("NaN"), "{a} {b}");
        }
    }
}

#[test]
fn small_graphs_are_drawn_whole_and_large_ones_summarised() {
    let svg = |graph: Graph| Figure::new(1).with(Drawing::of(&graph)).to_svg();
    let count = |svg: &str, name: &str| elements(svg).iter().filter(|found| *found == name).count();
    let small = svg(Graph::from_pairs(9, [(0, 1), (1, 2), (0, 2), (5, 6)]).unwrap());
    assert_eq!((count(&small, "circle"), count(&small, "path")), (5, 4));
    assert!(small.contains("4 isolated"));
    let large = svg(Graph::star(Size::new(100_000, 50_000).unwrap()));
    assert!(count(&large, "circle") == 49 && large.contains("49 of 50001"));
    let ring = svg(Graph::even(Size::new(9000, 9000).unwrap()));
    assert!(count(&ring, "circle") == 500 && ring.contains("500 of 9000"));
}
