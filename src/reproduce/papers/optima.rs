//! Whether the best purchase beats a paper's rule, for the same money.

use fibercut_base::error::Result;
use fibercut_report::phrases::percent;

use crate::reproduce::chart::Chart;
use crate::reproduce::reproduction::{Reproduction, source};
use crate::reproduce::table::missing;
use crate::reproduce::wording::digits;

const RULES: [&str; 4] = ["weakest", "strongest", "uniform", "random"];

pub(super) fn radios(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let source = source!("papers/ghazisaidi-optimum");
    let mut table = reproduction.run(&[source], &["lost_pairs"], &[])?;
    let (_, mut bare) = source.points()?.remove(0);
    bare.set("template.wireless", "0")?;
    let mut sentences = Vec::new();
    for (subject, meaning) in
        [("published", "By Eq. 8"), ("network", "Counting the pairs that can in fact talk")]
    {
        let point =
            reproduction.optimum(&bare, ("lost_pairs", subject), 3.0, ("selection", "optimum"))?;
        let (keys, _) = &point;
        let (_, bought) = &keys[1];
        let radios = bought.text.clone();
        table
            .records
            .extend(reproduction.run_points(&[point], &["lost_pairs"], &[subject])?.records);
        let lost = |rule: &str| table.exact(&format!("subject={subject} selection={rule}"));
        let rules = RULES
            .map(|rule| lost(rule).map(|lost| (lost, rule)))
            .into_iter()
            .collect::<Result<Vec<_>>>()?;
        let (least, rule) = rules
            .into_iter()
            .min_by(|(a, _), (b, _)| a.total_cmp(b))
            .ok_or_else(|| missing("rule", subject))?;
        let best = lost("optimum")?;
        sentences.push(format!(
            "{meaning}, the best three ({radios}) lose {} pairs. The best rule is `{rule}`, and {}.", digits(best), verdict(best, least),
        ));
    }
    reproduction.publish(
        ("ghazisaidi-optimum", "The best ONUs for the mesh"),
        &table,
        None::<(&str, Chart)>,
    )?;
    let text = format!(
        "Take three radios in a pyramid of 22 ONUs, with p = 0.001. {}",
        sentences.join(" ")
    );
    reproduction.goes_beyond("ghazisaidi-optimum.csv", text);
    Ok(())
}

pub(super) fn ring_by_ring(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let (source, measures) = (source!("papers/grover-optimum"), ["unavailability", "cost"]);
    let mut table = reproduction.run(&[source], &measures, &["path"])?;
    let (_, single_feed) = source.points()?.remove(0);
    let mut cases = Vec::new();
    for scheme in ["sf-mn", "ra-mn", "df-dt", "df-mn"] {
        let cost = |scheme: &str| table.exact(&format!("measure=cost scheme={scheme}"));
        let (spend, name) = (cost(scheme)? - cost("sf")?, format!("optimum-for-{scheme}"));
        let point = reproduction.optimum(
            &single_feed,
            ("unavailability", "path"),
            spend,
            ("scheme", &name),
        )?;
        table.records.extend(reproduction.run_points(&[point], &measures, &["path"])?.records);
        let down = |scheme: &str| table.exact(&format!("measure=unavailability scheme={scheme}"));
        cases.push(format!("Against `{scheme}`, {}.", verdict(down(&name)?, down(scheme)?)));
    }
    reproduction.publish(
        ("grover-optimum", "The best choice ring by ring"),
        &table,
        None::<(&str, Chart)>,
    )?;
    let text = format!(
        "The paper leaves choosing ring by ring as a next step. Through four large metro rings, take the best mix of dual feeding and matched nodes for no more than a scheme costs. {}",
        cases.join(" "),
    );
    reproduction.goes_beyond("grover-optimum.csv", text);
    Ok(())
}

fn verdict(best: f64, rule: f64) -> String {
    match best < rule * (1.0 - 1e-9) {
        true => format!("the optimum loses {} less", percent(1.0 - best / rule)),
        false => "nothing does better".into(),
    }
}
