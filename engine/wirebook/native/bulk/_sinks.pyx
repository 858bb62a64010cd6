# cython: cdivision=True
"""The compiled half of this package. Python makes its plans, and it runs them over scanned bytes.

The work is in `_core/`, a file per job, compiled here as one unit.
"""

cimport cython
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport *
from libc.stdlib cimport free, realloc
from libc.string cimport memchr, memcmp, memcpy, memmove, memset

from wirebook.native.core cimport (
    Cursor, EventBatch, Run, Scanner, Sink, Table, is_utf8, parse_scientific, parse_time,
)
from wirebook.native.interface.arena cimport *
from wirebook.native.interface.cold cimport cold_path
from wirebook.native.interface.events cimport *
from wirebook.native.interface.names cimport *
from wirebook.native.interface.notes cimport *
from wirebook.native.interface.numbers cimport *
from wirebook.native.interface.records cimport *
from wirebook.native.interface.text cimport *

from decimal import Decimal

from wirebook.native.core import EventSink, MappingError

include "_core/values.pxi"
include "_core/conditions.pxi"
include "_core/tests.pxi"
include "_core/definitions.pxi"
include "_core/checks.pxi"
include "_core/checker.pxi"
include "_core/scenarios.pxi"
include "_core/printer.pxi"
include "_core/chooser.pxi"
include "_core/writers.pxi"
include "_core/stencils.pxi"
