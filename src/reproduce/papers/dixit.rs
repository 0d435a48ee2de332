//! Dixit's Fig. 3 to 7. The paper's data are not in its text, so only its trends can be checked.

use fibercut_base::error::Result;
use fibercut_report::plot::PlotAxis;

use crate::reproduce::chart::{Chart, XAxis};
use crate::reproduce::reproduction::{Reproduction, source};
use crate::reproduce::table::PaperTable;
use crate::reproduce::wording::{digits, error, percent};

pub(super) fn reproduce(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let table = schemes(reproduction)?;
    findings(reproduction, &table)?;
    irrationality(reproduction)?;
    costs(reproduction)
}

fn by_scheme(title: &str, filter: &str, y: PlotAxis) -> Chart {
    let (title, across) = (format!("Dixit {title}"), XAxis::Categories(&["scheme"]));
    Chart { title, filter: filter.into(), across, x: PlotAxis::linear("Scheme"), y }
}

fn schemes(reproduction: &mut Reproduction<'_>) -> Result<PaperTable> {
    let measures = ["protection_coverage", "unavailability", "failure_impact"];
    let mut table = reproduction.run(&[source!("papers/dixit-fig-3-5")], &measures, &[])?;
    let coverage = "measure=protection_coverage technology=wdm area=urban";
    for scheme in ["C", "D"] {
        table.set_printed(&format!("{coverage} subject=business scheme={scheme}"), 1.0)?;
    }
    let unavailability = |technology: &str| {
        let title = format!("Fig. 4: unavailability in a {}-PON", technology.to_uppercase());
        let filter = format!("measure=unavailability technology={technology}");
        by_scheme(&title, &filter, PlotAxis::log("Unavailability (share of time)"))
    };
    let blocks = PlotAxis::linear("Blocks that a user has twice (share of six)");
    let impact = PlotAxis::log("Failure impact (users² × share of time)");
    let charts = [
        ("dixit-fig-3", by_scheme("Fig. 3: protection coverage", coverage, blocks)),
        ("dixit-fig-4-wdm", unavailability("wdm")),
        ("dixit-fig-4-twdm", unavailability("twdm")),
        ("dixit-fig-5", by_scheme("Fig. 5: failure impact", "measure=failure_impact", impact)),
    ];
    reproduction.publish(("dixit-fig-3-5", "Fig. 3 to 5"), &table, charts)?;
    Ok(table)
}

/// "2.1 to 3.4".
fn range(values: &[f64]) -> String {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    format!("{} to {}", digits(least), digits(values.iter().copied().fold(0.0, f64::max)))
}

fn exact_values(table: &PaperTable, filter: &str) -> Vec<f64> {
    table.select(filter).filter_map(|record| record.row.exact).collect()
}

fn findings(reproduction: &mut Reproduction<'_>, table: &PaperTable) -> Result<()> {
    let twdm_over_wdm = |schemes: &str| {
        let [wdm, twdm] = ["wdm", "twdm"].map(|technology| {
            exact_values(
                table,
                &format!("measure=failure_impact scheme={schemes} technology={technology}"),
            )
        });
        range(&twdm.iter().zip(wdm).map(|(twdm, wdm)| twdm / wdm).collect::<Vec<_>>())
    };
    let text = format!(
        "The text puts TWDM's failure impact at about 200 times WDM's. With the assumed \
         component data it is {} times under none, A and C, but {} times under B and D.",
        twdm_over_wdm("none,A,C"),
        twdm_over_wdm("B,D"),
    );
    reproduction.undecided("dixit-fig-5.svg", text);
    let crowded = "measure=failure_impact technology=twdm area=dense-urban scheme=D";
    let text = format!(
        "The sum of Eq. 8 and 9 is {} for a dense urban TWDM-PON under scheme D, with assumed \
         component data. It leaves out the times when several users are down for separate reasons.",
        error(table.formula(crowded)?, table.exact(crowded)?),
    );
    reproduction.disagrees("dixit-fig-3-5.csv", text);
    let text = format!(
        "The 100% coverage of schemes C and D is {} of a path's six blocks, since the ONU's \
         chassis is never doubled. A footnote of the paper allows for such parts.",
        percent(table.exact(
            "measure=protection_coverage technology=wdm area=urban subject=business scheme=C"
        )?),
    );
    reproduction.disagrees("dixit-fig-3.svg", text);

    let business = "measure=unavailability subject=business";
    let unprotected = |area: &str| {
        table.exact(&format!("{business} technology=wdm scheme=none area={area}")).map(digits)
    };
    let text = format!(
        "Urban is the worst area without protection ({}, against {} in dense urban and {} in \
         rural areas, for WDM). Business users pass four nines under A to D, with {}.",
        unprotected("urban")?,
        unprotected("dense-urban")?,
        unprotected("rural")?,
        range(&exact_values(table, &format!("{business} scheme=A,B,C,D"))),
    );
    reproduction.agrees("dixit-fig-4-wdm.svg", text);
    Ok(())
}

fn irrationality(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let mut table = reproduction.run(&[source!("papers/dixit-fig-6")], &["failure_impact"], &[])?;
    table.add_relative(
        "relative_failure_impact",
        "measure=failure_impact",
        "scheme=none",
        "alpha",
    )?;
    let chart = Chart {
        title: "Dixit Fig. 6: failure impact in an urban WDM-PON".into(),
        filter: "measure=relative_failure_impact".into(),
        across: XAxis::Key("alpha"),
        x: PlotAxis::linear("Irrationality, alpha (exponent)"),
        y: PlotAxis::log("Failure impact (ratio to no protection)"),
    };
    reproduction.publish(("dixit-fig-6", "Fig. 6"), &table, [("dixit-fig-6", chart)])?;
    let relative = |scheme: &str| {
        table.exact(&format!("measure=relative_failure_impact alpha=3 scheme={scheme}")).map(digits)
    };
    let text = format!(
        "The text has scheme C overtake B as alpha grows. With the assumed data it does not: at \
         alpha = 3, C leaves {} of the unprotected failure impact and B {}.",
        relative("C")?,
        relative("B")?,
    );
    reproduction.undecided("dixit-fig-6.svg", text);
    Ok(())
}

fn costs(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let measures = ["cost_per_user", "break_even_penalty_per_hour"];
    let table = reproduction.run(&[source!("papers/dixit-fig-7")], &measures, &[])?;
    let charts = ["wdm", "twdm"].map(|technology| {
        let name = technology.to_uppercase();
        let title = format!("Fig. 7: a {name}-PON at made-up prices; \"network\" is the total");
        let filter = format!("measure=cost_per_user technology={technology}");
        let y = PlotAxis::log("Cost per user over ten years (GPON ONUs)");
        (format!("dixit-fig-7-{technology}"), by_scheme(&title, &filter, y))
    });
    reproduction.publish(("dixit-fig-7", "Fig. 7"), &table, charts)?;
    let text = format!(
        "The text has protection break even at a penalty of 0.06 an hour, but gives no prices. At \
         our made-up ones the schemes break even at {}, which says nothing about the paper.",
        range(&exact_values(&table, "measure=break_even_penalty_per_hour")),
    );
    reproduction.undecided("dixit-fig-7-wdm.svg", text);
    Ok(())
}
