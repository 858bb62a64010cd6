"""The compiled classes that fill tables, from messages or from a book's events.

The work is in `_core/`, a file per job, compiled here as one unit.
"""

cimport cython
from cpython.object cimport PyObject
from libc.math cimport ldexp
from libc.stdint cimport *
from libc.stdio cimport snprintf
from libc.stdlib cimport calloc, free, malloc, qsort, realloc, strtod
from libc.string cimport memcmp, memcpy, memset

from wirebook.book.engine cimport *
from wirebook.book.state cimport *
from wirebook.native.core cimport (
    Run, Sink, Table, format_number, is_utf8, parse_scientific, parse_time,
)
from wirebook.native.interface.cold cimport cold_path
from wirebook.native.interface.events cimport *
from wirebook.native.interface.names cimport Names, add_name, find_name, free_names
from wirebook.native.interface.numbers cimport compare_numbers
from wirebook.native.interface.records cimport (
    ABSENT, BIG, BOOL, BYTES, DECIMAL, GROUP, HUGE, INT, NOT_A_TIME, POWERS_OF_TEN, TEXT, Decoded,
    Field, Value, add_overflows, first_entry, multiply_overflows,
)
from wirebook.native.interface.text cimport NUMBER_TEXT, parse_int

from datetime import date
from decimal import Context, Decimal, Inexact
from fractions import Fraction

import pyarrow as pa

from wirebook.book.internal import ANOMALIES, to_decimal
from wirebook.native.internal import KINDS, SIDES

from ._faults import Misfit, explain

include "_core/columns.pxi"
include "_core/messages.pxi"
include "_core/writer.pxi"
include "_core/events.pxi"
include "_core/quotes.pxi"
include "_core/bars.pxi"
