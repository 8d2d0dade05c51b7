//! Frames cross between Python and Rust as Arrow streams, through Arrow's PyCapsule interface.

use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};

use cropcurve_formats::table::InputFrame;
use polars_arrow::array::StructArray;
use polars_arrow::datatypes::{ArrowDataType, Field};
use polars_arrow::ffi::{ArrowArrayStream, ArrowArrayStreamReader, export_iterator};
use polars_core::prelude::{CompatLevel, DataFrame, PolarsError, PolarsResult};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::error::bad_input;

const STREAM: &CStr = c"arrow_array_stream";

fn read_stream(stream: ArrowArrayStream) -> PolarsResult<InputFrame> {
    let no_table = || PolarsError::ComputeError("it is one column, and not a table".into());
    // SAFETY: the stream comes from a capsule whose name promises Arrow's C stream interface.
    let mut reader = unsafe { ArrowArrayStreamReader::try_new(Box::new(stream)) }?;
    let ArrowDataType::Struct(fields) = reader.field().dtype().clone() else { return Err(no_table()) };
    let mut batches: Vec<StructArray> = Vec::new();
    // SAFETY: as above.
    while let Some(batch) = unsafe { reader.next() } {
        batches.push(batch?.as_any().downcast_ref().cloned().ok_or_else(no_table)?);
    }
    Ok(InputFrame::new(&fields, &batches))
}

/// Takes over the rows of the frame that is called `name`. Its cells are not copied.
pub fn import(name: &str, frame: &Bound<PyAny>) -> PyResult<InputFrame> {
    let capsule = frame.call_method0("__arrow_c_stream__")?.cast_into::<PyCapsule>()?;
    let pointer = capsule.pointer_checked(Some(STREAM))?.cast::<ArrowArrayStream>();
    // SAFETY: a capsule of this name holds a stream. Its consumer must move that out and leave a released one behind.
    let stream = unsafe { pointer.replace(ArrowArrayStream::empty()) };
    // polars panics on some types that it does not know.
    let outcome = catch_unwind(AssertUnwindSafe(|| read_stream(stream)))
        .unwrap_or_else(|_| Err(PolarsError::ComputeError("a column has an unknown type".into())));
    outcome
        .map_err(|cause| bad_input(format!("{name} cannot be read ({cause}); give a table of numbers, text and dates")))
}

/// A table of results, which pyarrow can read.
#[pyclass(frozen, module = "cropcurve._core")]
pub struct Table(pub DataFrame);

#[pymethods]
impl Table {
    /// The interface allows a producer to pass over the schema that is asked for.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        #[expect(unused_variables, reason = "callers pass it by this name")] requested_schema: Option<
            Bound<'py, PyAny>,
        >,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        let mut fields = Vec::new();
        let mut arrays = Vec::new();
        for column in self.0.columns() {
            let array = column.clone().rechunk_to_arrow(CompatLevel::oldest());
            fields.push(Field::new(column.name().clone(), array.dtype().clone(), true));
            arrays.push(array);
        }
        let dtype = ArrowDataType::Struct(fields);
        let batch = StructArray::new(dtype.clone(), self.0.height(), arrays, None).boxed();
        let stream = export_iterator(Box::new(std::iter::once(Ok(batch))), Field::new("".into(), dtype, false));
        PyCapsule::new_with_value(py, stream, STREAM)
    }
}
