//! A compiled scenario. Arrays cross as bytes, so that the module needs no numpy to load.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use fibercut::cli::Command;
use fibercut::{CompiledScenario, Control, ElementKind, Results, Row};
use pyo3::prelude::*;

use crate::source::Source;
use crate::waiting::{TICK, guarded, wait};

#[pyclass(frozen, module = "fibercut._native")]
pub struct Model {
    command: Arc<Command>,
    compiled: Arc<CompiledScenario>,
    /// With the scenario's own failure data.
    usual: Results,
    /// Whether the last solve was exact, and short enough to do without a look at Ctrl-C.
    is_quick: AtomicBool,
}

fn numbers(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&number| f64::from_ne_bytes(number)).collect()
}

fn bytes(numbers: impl IntoIterator<Item = f64>) -> Vec<u8> {
    numbers.into_iter().flat_map(f64::to_ne_bytes).collect()
}

fn bounds(row: &Row) -> [f64; 2] {
    let hard = [row.bound_lower.unwrap_or(0.0), row.bound_upper.unwrap_or(f64::INFINITY)];
    row.exact.filter(|_| row.limited_by.is_none()).map_or(hard, |exact| [exact; 2])
}

/// By set and row. Only the sets that the recorded arithmetic leaves open are solved one by one.
fn bounds_of_each(
    compiled: &CompiledScenario,
    sets: &[f64],
    control: &Control,
) -> Result<Vec<Vec<[f64; 2]>>, fibercut::Error> {
    let each = sets.chunks(compiled.elements().len());
    // Recording the arithmetic is not worth its time for a few sets.
    let exact = match each.len() {
        0..8 => vec![None; each.len()],
        _ => compiled.exact_values_of_each(sets, control)?,
    };
    let open = each.zip(&exact).filter(|(_, exact)| exact.is_none()).flat_map(|(set, _)| set);
    let of_rows = |results: Results| Vec::from_iter(results.rows.iter().map(bounds));
    let mut solved =
        compiled.solve_each(&Vec::from_iter(open.copied()), control, of_rows)?.into_iter();
    let as_bounds = |values: Vec<f64>| values.into_iter().map(|value| [value; 2]).collect();
    Ok(exact
        .into_iter()
        .filter_map(|exact| exact.map(as_bounds).or_else(|| solved.next()))
        .collect())
}

impl Model {
    fn positions_of(&self, wanted: ElementKind) -> Vec<usize> {
        let kinds = self.compiled.kinds().into_iter().enumerate();
        kinds.filter(|&(_, kind)| kind == wanted).map(|(position, _)| position).collect()
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python, words: Vec<String>, source: Source, show: Bound<PyAny>) -> PyResult<Self> {
        let command = Arc::new(guarded(py, || Command::parse(words))?);
        let compiling = wait(py, Some((command.progress(), show)), |control| {
            let compiled = Arc::new(command.compile_with(source.load()?, control)?);
            let usual = command
                .on_threads(|| compiled.solve_with(&compiled.unavailabilities(), control))?;
            Ok(Self { command, compiled, usual, is_quick: AtomicBool::new(true) })
        });
        compiling?.finished()
    }

    fn elements(&self) -> Vec<&str> {
        self.compiled.elements()
    }

    fn nodes(&self) -> Vec<usize> {
        self.positions_of(ElementKind::Node)
    }

    fn links(&self) -> Vec<usize> {
        self.positions_of(ElementKind::Link)
    }

    fn position(&self, py: Python, id: &str) -> PyResult<usize> {
        guarded(py, || self.compiled.position(id))
    }

    fn unavailabilities(&self) -> Vec<u8> {
        bytes(self.compiled.unavailabilities())
    }

    fn rows(&self) -> Vec<(&str, &str)> {
        self.usual.rows.iter().map(|row| (row.measure.as_str(), &*row.subject)).collect()
    }

    fn assumed_failure_data(&self) -> Vec<&String> {
        self.compiled.assumed_failure_data()
    }

    fn notes(&self) -> &[String] {
        &self.usual.notes
    }

    fn warnings(&self) -> &[String] {
        &self.usual.warnings
    }

    /// The exact value of each row for one set, unless that takes `bounds`.
    fn exact_values(&self, py: Python, set: &[u8]) -> PyResult<Option<Vec<u8>>> {
        if !self.is_quick.load(Relaxed) {
            return Ok(None);
        }
        Ok(guarded(py, || self.compiled.exact_values(&numbers(set), TICK))?.map(bytes))
    }

    /// For each set and row, the lower and the upper bound.
    fn bounds(&self, py: Python, sets: &[u8], show: Bound<PyAny>) -> PyResult<Vec<u8>> {
        let (command, compiled, sets) =
            (self.command.clone(), self.compiled.clone(), numbers(sets));
        let (start, count) = (Instant::now(), sets.len() / compiled.elements().len());
        let solving = wait(py, Some((command.progress(), show)), move |control| {
            command.on_threads(|| bounds_of_each(&compiled, &sets, control))
        });
        let found = solving?.finished()?.concat();
        let are_exact = found.iter().all(|[lower, upper]| lower == upper);
        self.is_quick
            .store(are_exact && start.elapsed() < TICK.mul_f64(count as f64 / 2.0), Relaxed);
        Ok(bytes(found.into_flattened()))
    }
}
