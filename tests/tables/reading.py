"""Tables as plain rows."""

import pyarrow as pa

from wirebook.tables import Stream


def plain(type):
    """The same type with times as integers, since a datetime has no nanoseconds."""
    if pa.types.is_timestamp(type) or pa.types.is_duration(type):
        return pa.int64()
    if pa.types.is_list(type) or pa.types.is_large_list(type):
        return pa.list_(plain(type.value_type))
    if pa.types.is_struct(type):
        return pa.struct([(field.name, plain(field.type)) for field in type])
    return type


def rows(source, *names):
    """Dicts, or tuples of the named columns."""
    table = source.read_all() if isinstance(source, Stream) else pa.table(source)
    table.validate(full=True)
    found = table.cast(pa.schema([(f.name, plain(f.type)) for f in table.schema])).to_pylist()
    return [tuple(row[name] for name in names) for row in found] if names else found
