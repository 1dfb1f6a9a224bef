//! A study's answer as Python's lists, numbers and text.

use std::sync::Arc;

use graphgas_graph_core::Graph;
use graphgas_study::{Cell, StudyError, Table, TableFormat};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyInt;

use crate::network::{Described, described};

pub(crate) type Outcome = Result<graphgas_study::Answer, StudyError>;

/// The names of the columns, the rows, and the table as it is printed for people.
type Parts = (Vec<String>, Vec<Vec<Py<PyAny>>>, String);

/// The number of vertices of a graph, its edges, whether they are arcs, and the size of a first mode.
type Listed = (u32, Vec<(u32, u32)>, bool, Option<u32>);

/// The answer of a run, whole or partial.
#[pyclass(frozen, module = "graphgas._native")]
pub(crate) struct Answer(Arc<Outcome>);

fn whole_or_partial(outcome: &Outcome) -> Option<&graphgas_study::Answer> {
    outcome.as_ref().map_or_else(StudyError::partial, Some)
}

fn value(py: Python<'_>, cell: &Cell) -> PyResult<Py<PyAny>> {
    match (cell.as_digits(), cell.as_flag(), cell.as_number()) {
        // Python refuses to parse more than 4300 digits at once.
        (Some(digits), ..) => {
            let append = |high: Bound<'_, PyAny>, low: &[u8]| {
                let number =
                    low.iter().fold(0, |number, digit| 10 * number + u64::from(digit - b'0'));
                Ok::<_, PyErr>(high.mul(10_u64.pow(low.len() as u32))?.add(number)?.unbind())
            };
            let zero = PyInt::new(py, 0).into_any().unbind();
            digits
                .as_bytes()
                .chunks(18)
                .try_fold(zero, |high, low| append(high.into_bound(py), low))
        }
        (_, Some(flag), _) => flag.into_py_any(py),
        (.., Some(number)) => number.into_py_any(py),
        _ => cell.as_text().into_py_any(py),
    }
}

fn parts(py: Python<'_>, table: &Table) -> PyResult<Parts> {
    let row = |row: &Vec<Cell>| row.iter().map(|cell| value(py, cell)).collect();
    let rows = table.rows().iter().map(row).collect::<PyResult<_>>()?;
    Ok((table.columns().to_vec(), rows, table.render(TableFormat::Text)))
}

impl Answer {
    pub(crate) fn of(outcome: &Arc<Outcome>) -> Option<Self> {
        whole_or_partial(outcome).map(|_| Self(outcome.clone()))
    }

    fn answer(&self) -> &graphgas_study::Answer {
        whole_or_partial(&self.0).expect("it is made only of an outcome that has one")
    }
}

#[pymethods]
impl Answer {
    fn table(&self, py: Python<'_>) -> PyResult<Parts> {
        parts(py, self.answer().table())
    }

    fn tables(&self, py: Python<'_>) -> PyResult<Vec<(&'static str, Parts)>> {
        let tables = py.detach(|| self.answer().tables());
        tables.iter().map(|(name, table)| Ok((*name, parts(py, table)?))).collect()
    }

    /// What the command prints.
    fn text(&self) -> PyResult<String> {
        let mut bytes = Vec::new();
        self.answer().write(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Each with whether it is a warning.
    fn notes(&self) -> Vec<(String, bool)> {
        self.answer().notes().iter().map(|note| (note.text().into(), note.is_warning())).collect()
    }

    fn report(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| self.answer().report())
    }

    fn figure(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| self.answer().figure())
    }

    /// Each by its name, as JSON.
    fn charts(&self, py: Python<'_>) -> Vec<(String, String)> {
        py.detach(|| self.answer().charts().into_iter().map(|it| (it.0, it.1.to_json())).collect())
    }

    fn is_fit(&self) -> bool {
        self.answer().is_fit()
    }

    fn stored_fit(&self, py: Python<'_>) -> Option<Vec<u8>> {
        py.detach(|| self.answer().stored_fit())
    }

    fn graphs(&self, py: Python<'_>) -> Vec<Listed> {
        let listed = |graph: &Graph| {
            let (space, ties) = (graph.space(), graph.ties().map(Into::into).collect());
            (space.nodes(), ties, space.is_directed(), space.modes().map(|modes| modes[0]))
        };
        py.detach(|| self.answer().graphs().iter().map(listed).collect())
    }

    fn vertices(&self) -> Described {
        let (names, attributes) = self.answer().vertices();
        described(names.as_ref(), &attributes)
    }
}
