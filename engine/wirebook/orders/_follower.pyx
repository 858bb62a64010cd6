"""Follows a conversation message by message: its numbering, and what becomes of each order.

It is compiled so that checking a large log costs little more than reading it. The rare turns of a
numbering are left to `Numbering`, in Python.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING
from cpython.ref cimport Py_INCREF, Py_XDECREF, PyObject
from libc.math cimport fabs, pow
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcmp

from wirebook.book.state cimport wb_enlarge, wb_prefetch, wb_release
from wirebook.native.core cimport Sink, Table, format_number
from wirebook.native.interface.cold cimport cold_path
from wirebook.native.interface.numbers cimport Number, add, compare_numbers, number_of, subtract
from wirebook.native.interface.records cimport (
    ABSENT, BOOL, DECIMAL, INT, POWERS_OF_TEN, TEXT, Decoded, Value, load_short, set_decimal,
)
from wirebook.native.interface.text cimport NUMBER_TEXT, parse_decimal

from decimal import Decimal
from os import urandom

from wirebook.runtime.conversation import MESSAGES, REPORTS, ROLES, STATES

from ._numbering import Numbering

include "_core/ids.pxi"
include "_core/roles.pxi"
include "_core/order.pxi"
include "_core/follower.pxi"
