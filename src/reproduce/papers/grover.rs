//! Grover's Fig. 7 to 10, the outage inside one ring, and co-routed continue spans.

use fibercut_base::error::Result;
use fibercut_report::plot::PlotAxis;

use super::grover_transfers;
use crate::reproduce::chart::{Chart, XAxis};
use crate::reproduce::reproduction::{EmbeddedScenario, Reproduction, source};
use crate::reproduce::table::{PaperTable, missing};
use crate::reproduce::wording::{digits, error};

const RELATIVE: &str = "relative_unavailability";

/// A figure's rings, and the relative unavailabilities and costs that the text gives for it.
struct RingFigure<'a> {
    name: (&'static str, &'static str),
    rings: &'static str,
    sources: &'a [EmbeddedScenario],
    printed: &'a [(&'static str, &'static str, f64)],
}

pub(super) fn reproduce(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let large_metro = figure(
        reproduction,
        RingFigure {
            name: ("grover-fig-7", "Fig. 7"),
            rings: "large metro",
            sources: &[source!("papers/grover-fig-7"), source!("papers/grover-fig-7-wide")],
            printed: &[
                (RELATIVE, "scheme=sf-mn rings=20", 0.23),
                (RELATIVE, "scheme=ra-mn rings=1", 1.0 / 143.0),
                (RELATIVE, "scheme=ra-mn rings=20", 1.0 / 38.0),
                ("relative_cost", "scheme=ra-mn rings=1", 1.5),
                ("relative_cost", "scheme=ra-mn rings=20", 1.475),
            ],
        },
    )?;
    let small_metro = figure(
        reproduction,
        RingFigure {
            name: ("grover-fig-8", "Fig. 8"),
            rings: "small metro",
            sources: &[source!("papers/grover-fig-8")],
            printed: &[],
        },
    )?;
    dual_feeds(reproduction, &small_metro)?;
    figure(
        reproduction,
        RingFigure {
            name: ("grover-fig-9", "Fig. 9"),
            rings: "large long-haul",
            sources: &[source!("papers/grover-fig-9"), source!("papers/grover-fig-9-wide")],
            printed: &[(RELATIVE, "scheme=df-dt separation=6 rings=6", 0.25)],
        },
    )?;
    let small_long_haul = figure(
        reproduction,
        RingFigure {
            name: ("grover-fig-10", "Fig. 10"),
            rings: "small long-haul",
            sources: &[source!("papers/grover-fig-10")],
            printed: &[
                (RELATIVE, "scheme=df-dt rings=6", 1.0 / 18.0),
                (RELATIVE, "scheme=df-mn rings=6", 1.0 / 18.0),
            ],
        },
    )?;
    gain_findings(reproduction, &large_metro, &small_long_haul)?;
    one_ring(reproduction)?;
    co_routed_spans(reproduction)?;
    super::optima::ring_by_ring(reproduction)?;
    grover_transfers::reproduce(reproduction)
}

fn figure(reproduction: &mut Reproduction<'_>, figure: RingFigure<'_>) -> Result<PaperTable> {
    let measures = ["unavailability", "cost", "relative_cost"];
    let mut table = reproduction.run(figure.sources, &measures, &["path"])?;
    table.add_relative(RELATIVE, "measure=unavailability", "scheme=sf", "rings")?;
    for (measure, point, value) in figure.printed {
        table.set_printed(&format!("measure={measure} {point}"), *value)?;
    }
    let (stem, title) = figure.name;
    let chart = Chart {
        title: format!("Grover {title}: {} rings, with K of them in the chain", figure.rings),
        filter: format!("measure={RELATIVE}"),
        across: XAxis::Measure { measure: "relative_cost", along: "rings" },
        x: PlotAxis::linear("Cost (ratio to sf)"),
        y: PlotAxis::log("Unavailability (ratio to sf)"),
    };
    reproduction.publish(figure.name, &table, [(stem, chart)])?;
    Ok(table)
}

fn dual_feeds(reproduction: &mut Reproduction<'_>, table: &PaperTable) -> Result<()> {
    let chart = Chart {
        title: "Grover Eq. 7 (df-dt) and Eq. 5 (df-mn) in small metro rings".into(),
        filter: "measure=unavailability scheme=df-dt,df-mn".into(),
        across: XAxis::Key("rings"),
        x: PlotAxis::log("Rings, K (count)"),
        y: PlotAxis::log("Unavailability of the path (share of time)"),
    };
    reproduction.add_plot("grover-eq-5-7", chart)?;
    let compared = |point: &str| -> Result<String> {
        let row = format!("measure=unavailability {point}");
        let (formula, exact) = (table.formula(&row)?, table.exact(&row)?);
        Ok(format!("{} ({} against {})", error(formula, exact), digits(formula), digits(exact)))
    };
    let text = format!(
        "Eq. 7 is {} for `df-dt` through 20 small metro rings. It omits gateway cores that fail \
         on opposite feeds at different gateways.",
        compared("scheme=df-dt rings=20")?
    );
    reproduction.disagrees("grover-eq-5-7.svg", text);
    let text = format!(
        "Eq. 5 is {} for `df-mn` in one small metro ring, which is the same network as `df-dt`. \
         It omits access failures at opposite ends.",
        compared("scheme=df-mn rings=1")?
    );
    reproduction.disagrees("grover-eq-5-7.svg", text);
    Ok(())
}

fn gain_findings(
    reproduction: &mut Reproduction<'_>,
    metro: &PaperTable,
    long_haul: &PaperTable,
) -> Result<()> {
    let gain = |table: &PaperTable, point: &str| {
        table.exact(&format!("measure={RELATIVE} {point}")).map(|ratio| digits(1.0 / ratio))
    };
    let text = format!(
        "The gain of 143 for `ra-mn` in one large metro ring comes out as {}, and as {} by the \
         paper's own formulas.",
        gain(metro, "scheme=ra-mn rings=1")?,
        digits(1.0 / metro.formula(&format!("measure={RELATIVE} scheme=ra-mn rings=1"))?),
    );
    reproduction.disagrees("grover-fig-7.csv", text);
    let text = format!(
        "Through 20 large metro rings `sf-mn` gains {} times and `ra-mn` {} (printed: 4.3 and \
         38). Dual feeds through 6 small long-haul rings gain {} times (printed: about 18).",
        gain(metro, "scheme=sf-mn rings=20")?,
        gain(metro, "scheme=ra-mn rings=20")?,
        gain(long_haul, "scheme=df-dt rings=6")?,
    );
    reproduction.agrees("grover-fig-7.svg", text);
    Ok(())
}

fn one_ring(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let sources = [source!("papers/grover-one-ring")];
    let mut table = reproduction.run(&sources, &["unavailability"], &["ring"])?;
    let mut values = Vec::new();
    for (scheme, km, spans, printed) in [
        ("sf", 20, 15, 7.13e-7),
        ("sf", 20, 5, 7.7e-8),
        ("sf", 200, 15, 6.6e-5),
        ("df-dt", 20, 15, 5.69e-7),
        ("df-dt", 20, 5, 2.9e-8),
        ("df-dt", 200, 15, 5.1e-5),
    ] {
        let point = format!("scheme={scheme} span_km={km} spans={spans}");
        table.set_printed(&point, printed)?;
        values.push(digits(table.formula(&point)?));
    }
    let chart = Chart {
        title: "Grover Eq. 11 and 12: Td1 (sf) and Td2 (df-dt)".into(),
        filter: String::new(),
        across: XAxis::Categories(&["span_km", "spans"]),
        x: PlotAxis::linear("Span length and spans in the ring"),
        y: PlotAxis::log("Outage inside one ring (share of time)"),
    };
    reproduction.publish(
        ("grover-one-ring", "Td1 and Td2"),
        &table,
        [("grover-one-ring", chart)],
    )?;
    let text = format!(
        "The printed Td1 values for metro rings, 7.13e-7 and 7.7e-8, lack Eq. 11's \"+ S\" term. \
         Eq. 11 gives {}.",
        values[..2].join(" and ")
    );
    reproduction.disagrees("grover-one-ring.csv", text);
    let text = format!(
        "Td1 in long-haul rings is {} (printed: 6.6e-5), and Td2 is {} (printed: 5.69e-7, 2.9e-8, \
         5.1e-5).",
        values[2],
        values[3..].join(", ")
    );
    reproduction.agrees("grover-one-ring.svg", text);
    Ok(())
}

fn co_routed_spans(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let sources = [source!("ring-chain/co-routed-continue-spans")];
    let table = reproduction.run(&sources, &["unavailability"], &["path"])?;
    let name = ("grover-co-routed", "Section IV-G, co-routed continue spans");
    reproduction.publish(name, &table, None::<(&str, Chart)>)?;
    let formulas = &table.one("")?.row.formulas;
    let with_term = formulas.iter().find(|formula| formula.name.ends_with("IV-G"));
    let with_term = with_term.and_then(|formula| formula.value);
    let text = format!(
        "Section IV-G adds a term for co-routed continue spans, but loopback restores both spans. \
         Two small metro rings with `ra-mn` have {}; Eq. 9 gives {} without the term and {} with it.",
        digits(table.exact("")?),
        digits(table.formula("")?),
        digits(with_term.ok_or_else(|| missing("formula", "Section IV-G"))?),
    );
    reproduction.disagrees("grover-co-routed.csv", text);
    Ok(())
}
