# cython: boundscheck=False, wraparound=False, cdivision=True
"""Follows one's own orders through a book's events, and keeps what happened to each in a log."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcmp, memcpy, memset

from wirebook.book.engine cimport *
from wirebook.book.state cimport NO_TOKEN, SIGNED, TEXTUAL, Instrument, Token, python_token
from wirebook.native.core cimport EventBatch, Sink, Table
from wirebook.native.interface.cold cimport cold_path
from wirebook.native.interface.events cimport *
from wirebook.native.interface.names cimport Names, add_name, find_name, free_names
from wirebook.native.interface.records cimport Decoded

from os import urandom

from wirebook.book.engine import Refusal
from wirebook.native import EventSink

include "_core/log.pxi"
include "_core/journal.pxi"
include "_core/watcher.pxi"
