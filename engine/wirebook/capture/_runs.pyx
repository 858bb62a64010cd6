"""The loops that every packet goes through, for ordinary packets only.

As in the native core, each loop stops in front of anything else. Python deals with that packet, and
with every error, and then hands over again. An ordinary packet never becomes a Python object.
"""

cimport cython
from cpython.array cimport array, clone
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy, memmove

from wirebook.native.core cimport Cursor, Cutter, Run, Sink, read_header_value
from wirebook.native.interface.frames cimport *
from wirebook.native.interface.records cimport ABSENT, Field, Value, set_int

include "_core/batches.pxi"
include "_core/recent.pxi"
include "_core/lanes.pxi"
include "_core/reading.pxi"
