//! The files that `reproduce` writes.

use std::collections::BTreeMap;
use std::path::Path;

use fibercut_base::control::Control;
use fibercut_study::Options;

use crate::reproduce::papers::PAPERS;
use crate::reproduce::reproduction::Reproduction;
use crate::reproduce::table::PaperTable;
use crate::reproduce::{options, reproduce};

/// One paper, with few trials. Gives each of its tables by name.
fn with_few_trials() -> Options {
    let mut options = options().unwrap();
    options.budget = Some(1e-5);
    options
}

fn run(author: &str, folder: &Path) -> BTreeMap<&'static str, PaperTable> {
    let paper = PAPERS.iter().find(|paper| paper.author == author).unwrap();
    let (options, control) = (with_few_trials(), Control::new());
    let mut reproduction = Reproduction::new(folder, &options, &control);
    (paper.reproduce)(&mut reproduction).unwrap();
    assert_eq!(reproduction.points, paper.points);
    assert!(reproduction.findings.iter().all(|finding| folder.join(finding.evidence).is_file()));
    reproduction.exhibits.into_iter().map(|exhibit| (exhibit.name, exhibit.table)).collect()
}

/// The exact and the printed value of each row.
fn compared<'a>(table: &'a PaperTable, filter: &'a str) -> impl Iterator<Item = (f64, f64)> + 'a {
    table.select(filter).map(|record| (record.row.exact.unwrap(), record.printed.unwrap()))
}

#[test]
fn rados_tables_come_out_to_one_unit_or_a_fifth_of_a_percent() {
    let tables = run("Rados", tempfile::tempdir().unwrap().path());
    let mut checked = 0;
    for (filter, unit) in
        [("measure=unavailability", 1e-8), ("measure=downtime_minutes_per_year", 0.01)]
    {
        for name in ["rados-table-2", "rados-tables-3-4"] {
            for (exact, printed) in compared(&tables[name], filter) {
                assert!(
                    (exact - printed).abs() <= f64::max(unit, 0.002 * printed),
                    "{exact} {printed}"
                );
                checked += 1;
            }
        }
    }
    assert_eq!(checked, 40);
}

#[test]
fn enumeration_gives_grovers_tables_but_for_one_class() {
    let tables = run("Grover", tempfile::tempdir().unwrap().path());
    for (name, pairs, differences) in
        [("grover-table-3", 28.0, &[][..]), ("grover-table-4", 66.0, &[(4.0, 8.0)])]
    {
        let sizes = || compared(&tables[name], "measure=combinations");
        assert_eq!(sizes().map(|(found, _)| found).sum::<f64>(), pairs);
        assert_eq!(
            sizes().filter(|(found, printed)| found != printed).collect::<Vec<_>>(),
            differences
        );
        assert!(
            compared(&tables[name], "measure=outages").all(|(found, printed)| found == printed)
        );
    }
}

#[test]
fn equal_runs_write_equal_bytes() {
    let [first, second] = [1, 3].map(|threads| {
        let folder = tempfile::tempdir().unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run("Yang", folder.path()));
        let files = std::fs::read_dir(folder.path()).unwrap().map(Result::unwrap);
        files
            .map(|file| (file.file_name(), std::fs::read(file.path()).unwrap()))
            .collect::<BTreeMap<_, _>>()
    });
    assert_eq!(first.len(), 8);
    assert!(first == second);
}

#[test]
fn a_cancelled_run_writes_no_unfinished_table() {
    let (folder, control) = (tempfile::tempdir().unwrap(), Control::new());
    control.cancel();
    assert_eq!(reproduce(folder.path(), &control).unwrap(), None);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_file_that_cannot_be_written_loses_no_other() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("yang-table-1.csv")).unwrap();
    let paper = PAPERS.iter().find(|paper| paper.author == "Yang").unwrap();
    let (options, control) = (with_few_trials(), Control::new());
    let mut reproduction = Reproduction::new(folder.path(), &options, &control);
    (paper.reproduce)(&mut reproduction).unwrap();
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 8);
    assert!(reproduction.all_written().unwrap_err().to_string().contains("yang-table-1.csv"));
}
