use super::axis_scale::AxisScale;
use super::*;

fn plot(y: PlotAxis, name: &str, mark: SeriesMark, values: &[f64]) -> Plot {
    let points = values.iter().enumerate().map(|(x, &y)| DataPoint::at(x as f64, y)).collect();
    let series = vec![DataSeries { name: name.into(), mark, group: Some(0), points }];
    Plot { title: name.into(), x: PlotAxis::linear(name), y, series }
}

fn labels(spacing: &Spacing, values: [f64; 2]) -> Vec<String> {
    AxisScale::new(spacing, values.into_iter()).ticks.into_iter().map(|(_, label)| label).collect()
}

#[test]
fn users_text_stays_text() {
    let name = "<script>alert(\"&\")</script>\u{0}";
    let svg =
        plot(PlotAxis::categories(name, vec![name.into()]), name, SeriesMark::Line, &[0.0]).svg();
    assert!(svg.starts_with("<svg width=\"760\"") && svg.trim_end().ends_with("</svg>"));
    assert!(!svg.contains("<script") && !svg.contains('\u{0}'));
    assert!(svg.contains("&lt;script&gt;alert(&quot;&amp;&quot;)"));
}

#[test]
fn a_zero_on_a_log_axis_is_owned_up_to() {
    let svg = |y| plot(y, "a", SeriesMark::Dots, &[0.0, 1e-9, 1e-3]).svg();
    assert!(svg(PlotAxis::log("U")).contains("Not shown: 1 value "));
    assert!(!svg(PlotAxis::linear("U")).contains("Not shown"));
}

#[test]
fn ticks_are_round_numbers() {
    assert_eq!(
        labels(&Spacing::Linear, [0.0, 0.3]),
        ["0", "0.05", "0.1", "0.15", "0.2", "0.25", "0.3"]
    );
    assert_eq!(labels(&Spacing::Log, [1e-6, 1e-3]), ["1e-6", "1e-5", "1e-4", "1e-3"]);
    assert_eq!(labels(&Spacing::Log, [1.0, 20.0]), ["1", "2", "5", "10", "20"]);
    assert_eq!(labels(&Spacing::Linear, [216_674.0, 216_690.0])[0], "216,675");
}

#[test]
fn any_values_give_a_small_plot_with_distinct_ticks() {
    let awkward = [
        0.0,
        5e-324,
        1e-300,
        1.0,
        1.0 + 1e-15,
        1.0 + 1e-11,
        -3.0,
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
    ];
    for (a, b) in awkward.iter().flat_map(|&a| awkward.map(|b| (a, b))) {
        for axis in [PlotAxis::linear("y"), PlotAxis::log("y")] {
            let ticks = labels(&axis.spacing, [a, b]);
            assert!(ticks.len() <= 12 && ticks.windows(2).all(|two| two[0] != two[1]), "{a} {b}");
            for mark in [SeriesMark::Dashes, SeriesMark::Bars] {
                let svg = plot(axis.clone(), "a", mark, &[a, b]).svg();
                assert!(svg.len() < 30_000 && !svg.contains("NaN"), "{a} {b}");
            }
        }
    }
}
