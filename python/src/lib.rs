//! The compiled part of the Python package. `fibercut/_native.pyi` describes it.

mod command;
mod model;
mod source;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;
    use pyo3::types::PyString;

    #[pymodule_export]
    use crate::command::{Report, execute};
    #[pymodule_export]
    use crate::model::Model;
    #[pymodule_export]
    use crate::source::link_ids;
    use crate::waiting::guarded;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn main(py: Python, program: Vec<OsString>, arguments: Vec<OsString>) -> PyResult<u8> {
        guarded(py, || Ok(fibercut::cli::main_within(program, arguments)))
    }

    /// A lone surrogate, as in a path that is not Unicode, becomes a replacement character.
    #[pyfunction]
    fn printable(message: &Bound<PyString>) -> String {
        fibercut::cli::printable_message(&message.to_string_lossy())
    }

    #[pymodule_init]
    fn add_panic(module: &Bound<PyModule>) -> PyResult<()> {
        if cfg!(debug_assertions) {
            module.setattr("_panic", wrap_pyfunction!(crate::panic, module)?)?;
        }
        Ok(())
    }
}

/// Lets the tests see what becomes of a panic, in a short call or a long one. A release build has none.
#[pyfunction]
fn panic(py: Python, is_long: bool) -> PyResult<()> {
    match is_long {
        true => waiting::wait(py, None, |_| panic!("as asked"))?.finished(),
        false => waiting::guarded(py, || panic!("as asked")),
    }
}
