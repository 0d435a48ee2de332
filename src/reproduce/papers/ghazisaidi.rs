//! Ghazisaidi's Fig. 5, 6 and 8 to 12.

use fibercut_base::error::Result;
use fibercut_report::plot::PlotAxis;

use crate::reproduce::chart::{Chart, XAxis};
use crate::reproduce::reproduction::{EmbeddedScenario, Reproduction, source};
use crate::reproduce::table::PaperTable;
use crate::reproduce::wording::{digits, error, percent, whole};

/// D as Eq. 8 defines it, which is what the paper plots.
const PUBLISHED_D: &str = "measure=connected_pairs subject=published";
const PUBLISHED_LOSS: &str = "measure=lost_pairs subject=published";
const D: &str = "D (connected ordered pairs of ONUs)";

pub(super) fn reproduce(reproduction: &mut Reproduction<'_>) -> Result<()> {
    stages(reproduction)?;
    mesh_sizes(reproduction)?;
    splitting_ratios(reproduction)?;
    let sources =
        [source!("papers/ghazisaidi-fig-9-binary"), source!("papers/ghazisaidi-fig-9-full")];
    let table = pairs(reproduction, &sources)?;
    let chart = over_p("Fig. 9: binary and full trees of 1,024 ONUs, S = 32", PUBLISHED_D);
    reproduction.publish(("ghazisaidi-fig-9", "Fig. 9"), &table, [("ghazisaidi-fig-9", chart)])?;
    selections(reproduction)?;
    optical_protection(reproduction)?;
    super::optima::radios(reproduction)
}

fn pairs(reproduction: &mut Reproduction<'_>, sources: &[EmbeddedScenario]) -> Result<PaperTable> {
    reproduction.run(sources, &["connected_pairs", "lost_pairs"], &[])
}

fn over_p(title: &str, filter: &str) -> Chart {
    Chart {
        title: format!("Ghazisaidi {title}"),
        filter: filter.into(),
        across: XAxis::Key("link_unavailability"),
        x: PlotAxis::log("Unavailability of each fibre, p (share of time)"),
        y: PlotAxis::linear(D),
    }
}

fn over_m(title: &str) -> Chart {
    let x = PlotAxis::linear("ONUs in the mesh, M (count)");
    Chart { across: XAxis::Key("wireless"), x, ..over_p(title, PUBLISHED_D) }
}

fn stages(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let sources = [source!("papers/ghazisaidi-fig-5")];
    let mut table = reproduction.run(&sources, &["unavailability"], &["onu"])?;
    table.add_converted("availability", |unavailability| 1.0 - unavailability);
    let chart = Chart {
        title: "Ghazisaidi Fig. 5: binary trees of 16 to 4,096 ONUs".into(),
        filter: "measure=availability".into(),
        across: XAxis::Key("stages"),
        x: PlotAxis::linear("Stages (count)"),
        y: PlotAxis::linear("An ONU is lit, q (share of time)"),
    };
    reproduction.publish(("ghazisaidi-fig-5", "Fig. 5"), &table, [("ghazisaidi-fig-5", chart)])
}

fn mesh_sizes(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let mut table = pairs(reproduction, &[source!("papers/ghazisaidi-fig-6")])?;
    let (half_in_mesh, all) =
        (format!("{PUBLISHED_D} wireless=512 link_unavailability=1"), 1024.0 * 1023.0);
    table.set_printed(&half_in_mesh, 0.25 * all)?;
    let chart =
        over_p("Fig. 6: a binary tree of 1,024 ONUs, with a mesh chosen at random", PUBLISHED_D);
    reproduction.publish(("ghazisaidi-fig-6", "Fig. 6"), &table, [("ghazisaidi-fig-6", chart)])?;
    let text = format!(
        "With half the ONUs in the mesh, {} of the pairs survive the loss of every fibre \
         (printed: roughly 25%).",
        percent(table.exact(&half_in_mesh)? / all)
    );
    reproduction.agrees("ghazisaidi-fig-6.svg", text);
    Ok(())
}

fn splitting_ratios(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let table = pairs(reproduction, &[source!("papers/ghazisaidi-fig-8")])?;
    let weakest = format!("{PUBLISHED_D} selection=weakest");
    let both = "measure=connected_pairs selection=weakest split=16";
    let charts = [
        ("ghazisaidi-fig-8", over_p("Fig. 8: binary trees of 1,024 ONUs, M = 64", &weakest)),
        (
            "ghazisaidi-eq-8",
            Chart {
                y: PlotAxis::log(D),
                ..over_p("Eq. 8 (published) against the pairs that can talk (network)", both)
            },
        ),
    ];
    reproduction.publish(("ghazisaidi-fig-8", "Fig. 8"), &table, charts)?;
    let d = |subject: &str, selection: &str| {
        let point = "measure=connected_pairs split=16 link_unavailability=0.1";
        table.exact(&format!("{point} subject={subject} selection={selection}"))
    };
    let (published, in_fact) = (d("published", "weakest")?, d("network", "weakest")?);
    let text = format!(
        "Eq. 8 counts pairs between the lit ONUs and the mesh even when no ONU of the mesh is \
         lit, against its own Section IV-B. With 1,024 ONUs, the 64 weakest in the mesh and \
         p = 0.1, it is {}: D is {} as published and {} in fact.",
        error(published, in_fact),
        whole(published),
        whole(in_fact),
    );
    reproduction.disagrees("ghazisaidi-eq-8.svg", text);
    let text = format!(
        "D in a binary tree does depend a little on the selection: in that case, {} for \
         `weakest` against {} for `uniform`.",
        whole(published),
        whole(d("published", "uniform")?),
    );
    reproduction.disagrees("ghazisaidi-fig-8.csv", text);
    Ok(())
}

fn selections(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let mut figure = |name: &'static str, title: &'static str, case: &str, source| {
        let table = pairs(reproduction, &[source])?;
        reproduction.publish(
            (name, title),
            &table,
            [(name, over_m(&format!("{title}: {case}")))],
        )?;
        Result::<PaperTable>::Ok(table)
    };
    let source = source!("papers/ghazisaidi-fig-10a");
    figure("ghazisaidi-fig-10a", "Fig. 10(a)", "pyramid, p descending", source)?;
    let source = source!("papers/ghazisaidi-fig-10b");
    let pyramid = figure("ghazisaidi-fig-10b", "Fig. 10(b)", "pyramid, p ascending", source)?;
    let source = source!("papers/ghazisaidi-fig-10c");
    figure("ghazisaidi-fig-10c", "Fig. 10(c)", "pyramid, p ascending, then descending", source)?;
    let source = source!("papers/ghazisaidi-fig-10d");
    figure("ghazisaidi-fig-10d", "Fig. 10(d)", "pyramid, p descending, then ascending", source)?;
    let source = source!("papers/ghazisaidi-fig-11");
    let cube = figure("ghazisaidi-fig-11", "Fig. 11", "cube, p ascending", source)?;

    let removed = |table: &PaperTable, selection: &str, wireless: u32| -> Result<String> {
        let lost = |m| table.exact(&format!("{PUBLISHED_LOSS} selection={selection} wireless={m}"));
        Ok(percent(1.0 - lost(wireless)? / lost(0)?))
    };
    let text = format!(
        "Where p ascends, `weakest` removes {} of the lost pairs at M = 233 in the pyramid and {} \
         at M = 116 in the cube. `strongest` removes {} at M = 116 and {} at M = 232.",
        removed(&pyramid, "weakest", 233)?,
        removed(&cube, "weakest", 116)?,
        removed(&pyramid, "strongest", 116)?,
        removed(&cube, "strongest", 232)?,
    );
    reproduction.agrees("ghazisaidi-fig-11.svg", text);
    Ok(())
}

fn optical_protection(reproduction: &mut Reproduction<'_>) -> Result<()> {
    let table = pairs(reproduction, &[source!("papers/ghazisaidi-fig-12")])?;
    let chart = Chart {
        x: PlotAxis::log("ONUs in the mesh and protected, M (count)"),
        ..over_m("Fig. 12: cube with spare fibre; \"onu\" lies on top of \"none\"")
    };
    reproduction.publish(
        ("ghazisaidi-fig-12", "Fig. 12"),
        &table,
        [("ghazisaidi-fig-12", chart)],
    )?;
    let lost = |protection: &str| {
        table.exact(&format!("{PUBLISHED_LOSS} wireless=58 protection={protection}")).map(digits)
    };
    let text = format!(
        "Fig. 12 reports a gain from protecting the mesh's ONUs, which Eq. 8 cannot show: at \
         M = 58, {} pairs are lost without protection and {} with it. The loss falls, to {}, only \
         if the spare makes every fibre on their paths safe for the other ONUs too.",
        lost("none")?,
        lost("onu")?,
        lost("path")?,
    );
    reproduction.disagrees("ghazisaidi-fig-12.svg", text);
    Ok(())
}
