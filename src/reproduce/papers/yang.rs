//! Yang's Fig. 7 and Tables I and IV.

use fibercut_base::error::Result;
use fibercut_report::plot::PlotAxis;

use crate::reproduce::chart::{Chart, XAxis};
use crate::reproduce::reproduction::{Reproduction, source};
use crate::reproduce::wording::{digits, error};

const UNAVAILABILITY: &str = "Unavailability of a cell (share of time)";

/// Table I at M = 160 and m = 1, for schemes 1 to 4.
const TABLE_1: [(&str, [f64; 4]); 10] = [
    ("onus-per-feeder", [160.0, 160.0, 159.0, 160.0]),
    ("transceivers-per-onu", [1.0, 1.0, 1.0, 1.0]),
    ("spare-transceivers-per-onu", [1.0, 0.0, 0.0, 0.0]),
    ("olt-transceivers", [160.0, 160.0, 160.0, 160.0]),
    ("spare-olt-transceivers", [160.0, 0.0, 1.0, 160.0]),
    ("field-awgs", [2.0, 161.0, 1.0, 2.0]),
    ("switches-per-onu", [0.0, 1.0, 1.0 / 159.0, 0.0]),
    ("feeders", [6.0, 160.0, 2.0, 1.0]),
    ("drops", [160.0, 160.0, 320.0, 160.0]),
    ("interconnection-fibres", [0.0, 160.0, 0.0, 1.0]),
];

const TABLE_4: [(&str, &[(&str, f64)]); 3] = [
    ("1*", &[("onu", 2.55e-5), ("drop", 2.8e-5), ("awg", 0.00048), ("published", 0.00053)]),
    (
        "2",
        &[
            ("onu", 2.55e-5),
            ("switch", 6e-6),
            ("awg", 0.1152),
            ("splitters", 0.0256),
            ("olt", 0.44799),
            ("published", 0.58882),
        ],
    ),
    (
        "3",
        &[
            ("onu", 2.55e-5),
            ("awg", 0.00144),
            ("switch", 0.00096),
            ("olt", 0.00496),
            ("published", 0.00739),
        ],
    ),
];

pub(super) fn reproduce(reproduction: &mut Reproduction<'_>) -> Result<()> {
    availability(reproduction)?;
    element_counts(reproduction)?;
    failure_impact_factors(reproduction)
}

fn availability(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let table =
        reproduction.run(&[source!("papers/yang-fig-7")], &["unavailability"], &["cell"])?;
    let chart = Chart {
        title: "Yang Fig. 7: a cell's connection under each scheme".into(),
        filter: String::new(),
        across: XAxis::Categories(&["scheme"]),
        x: PlotAxis::linear("Scheme"),
        y: PlotAxis::log(UNAVAILABILITY),
    };
    reproduction.publish(("yang-fig-7", "Fig. 7"), &table, [("yang-fig-7", chart)])?;

    let table = reproduction.run(&[source!("papers/yang-eq-1")], &["unavailability"], &["cell"])?;
    let chart = Chart {
        title: "Yang Eq. 1 against the network of scheme 1".into(),
        filter: String::new(),
        across: XAxis::Key("main_feeder_share"),
        x: PlotAxis::linear("Main feeder (share of the feeder's length)"),
        y: PlotAxis::log(UNAVAILABILITY),
    };
    let title = "Eq. 1 for every share of main feeder";
    reproduction.publish(("yang-eq-1", title), &table, [("yang-eq-1", chart)])?;
    let [half, all] = ["0.5", "1"].map(|share| format!("area=urban main_feeder_share={share}"));
    let (formula, exact) = (table.formula(&half)?, table.exact(&half)?);
    let text = format!(
        "Eq. 1 is {} in the urban case: {} against {}, so \"over seven nines\" holds by the \
         formula only. Its last term lets the working head serve through the other head's main \
         feeder. That is with half of each feeder as main feeder, a share that the paper does not \
         give: with none Eq. 1 is exact, and with all it is {}.",
        error(formula, exact),
        digits(formula),
        digits(exact),
        error(table.formula(&all)?, table.exact(&all)?),
    );
    reproduction.disagrees("yang-eq-1.svg", text);
    Ok(())
}

fn element_counts(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let mut table = reproduction.run(&[source!("papers/yang-table-1")], &["element_count"], &[])?;
    for (subject, counts) in TABLE_1 {
        for (scheme, count) in (1..).zip(counts) {
            table.set_printed(&format!("scheme={scheme} subject={subject}"), count)?;
        }
    }
    let chart = Chart {
        title: "Yang Table I: the elements of schemes 1 to 4, for 160 cells".into(),
        filter: String::new(),
        across: XAxis::Categories(&["subject"]),
        x: PlotAxis::linear("Element"),
        y: PlotAxis::linear("Elements (count)"),
    };
    reproduction.publish(("yang-table-1", "Table I"), &table, [("yang-table-1", chart)])
}

fn failure_impact_factors(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let sources = [source!("papers/yang-table-4")];
    let mut table = reproduction.run(&sources, &["failure_impact_factor"], &[])?;
    for (scheme, blocks) in TABLE_4 {
        for (block, factor) in blocks {
            table.set_printed(&format!("scheme={scheme} subject={block}"), *factor)?;
        }
    }
    let chart = Chart {
        title: "Yang Table IV: failure impact factors in a rural area".into(),
        filter: String::new(),
        across: XAxis::Categories(&["subject"]),
        x: PlotAxis::linear(
            "Block; \"cell\" is the sum, and \"published\" the sum as Table IV counts",
        ),
        y: PlotAxis::log("Failure impact factor (cells × share of time)"),
    };
    reproduction.publish(("yang-table-4", "Table IV"), &table, [("yang-table-4", chart)])?;
    let sum = |scheme: &str, subject: &str| {
        table.exact(&format!("scheme={scheme} subject={subject}")).map(|sum| format!("{sum:.5}"))
    };
    let text = format!(
        "Table IV's sums (0.00053, 0.58882, 0.00739) come out, as {}, {} and {}, only if an ONU \
         is its chassis alone and a splitter is 1e-6, where Table II says 1e-7. \
         With Table II's values the second is {}.",
        sum("1*", "published")?,
        sum("2", "published")?,
        sum("3", "published")?,
        sum("2", "cell")?,
    );
    reproduction.disagrees("yang-table-4.svg", text);
    Ok(())
}
