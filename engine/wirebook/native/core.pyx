# cython: cdivision=True
"""The native core: scanners read bytes by a layout table, and sinks take what they decode.

It is not for users. The files below are compiled as one unit, so they share one namespace.
"""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF, Py_XDECREF
from libc.stdint cimport *
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memchr, memcmp, memcpy, memset, strlen

from wirebook.native.interface.arena cimport *
from wirebook.native.interface.cold cimport cold_path
from wirebook.native.interface.events cimport *
from wirebook.native.interface.names cimport *
from wirebook.native.interface.numbers cimport *
from wirebook.native.interface.records cimport *
from wirebook.native.interface.text cimport *

from sys import intern

include "base/text.pxi"
include "base/table.pxi"
include "base/events.pxi"

include "scanners/scanner.pxi"
include "scanners/frames.pxi"
include "scanners/binary.pxi"
include "scanners/sbe.pxi"
include "scanners/delimited_cells.pxi"
include "scanners/delimited_plans.pxi"
include "scanners/delimited.pxi"
include "scanners/msgpack.pxi"
include "scanners/json_values.pxi"
include "scanners/json_prefixes.pxi"
include "scanners/json_plans.pxi"
include "scanners/json.pxi"
include "scanners/dicts.pxi"
include "scanners/tagvalue_bytes.pxi"
include "scanners/tagvalue.pxi"

include "mapper/memory.pxi"
include "mapper/compiler.pxi"
include "mapper/expressions.pxi"
include "mapper/steps.pxi"
include "mapper/arguments.pxi"
include "mapper/mapper.pxi"
include "mapper/loops.pxi"
include "mapper/naming.pxi"
include "mapper/lanes.pxi"

include "sinks/sink.pxi"
include "sinks/objects.pxi"
include "sinks/events.pxi"
include "sinks/tagvalue_objects.pxi"
