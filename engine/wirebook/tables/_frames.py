"""Arrow tables as DataFrames, and the libraries that they need."""

from __future__ import annotations

from importlib import import_module
from typing import Any

import pyarrow as pa

_PACKAGES = {"dask.dataframe": "'dask[dataframe]'"}

NOT_AN_ARRAY = "a table is read in batches, and is no array; call its to_pandas() for a DataFrame"


def library(module: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        name = module.partition(".")[0]
        if error.name not in (name, module):
            raise
        remedy = f"install it with: pip install {_PACKAGES.get(module, module)}"
        raise ModuleNotFoundError(f"this needs {name}; {remedy}", name=name) from None


def pandas_frame(table: pa.Table, *, exact: bool) -> Any:
    """A column's dtype never depends on its values, so that frames of several days fit together."""
    pandas = library("pandas")
    # With numpy's own types, one null would turn a column of ids into floats.
    nullable = {
        pa.int64(): pandas.Int64Dtype(),
        pa.uint64(): pandas.UInt64Dtype(),
        pa.bool_(): pandas.BooleanDtype(),
    }

    def dtype(type: pa.DataType) -> Any:
        is_wide_integer = pa.types.is_decimal(type) and not exact
        if is_wide_integer or pa.types.is_list(type) or pa.types.is_binary(type):
            return pandas.ArrowDtype(type)
        return nullable.get(type)

    return table.to_pandas(types_mapper=dtype, date_as_object=False)


def polars_frame(table: pa.Table) -> Any:
    return library("polars").from_arrow(table)
