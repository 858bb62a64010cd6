# A book mapping's steps, compiled: a Program for each mapped message.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint64_t

from wirebook.native._expressions cimport Compiler, Node
from wirebook.native._record cimport Value

# What an argument's value must be, and where in the Event it goes.
cdef enum Role:
    ORDER_ID, REF_ID, PRICE, QUANTITY, WHEN_RECEIVED, WHEN_AT_VENUE, WHICH_SIDE,
    ROW, ORDER_COUNT, PRIORITY, QUEUE_POSITION, ORDER_TEXT, REF_LABEL, SWITCH,
    PRICE_TICK, QUANTITY_TICK, PREVIOUS_PRICE, PREVIOUS_QUANTITY

cdef struct Term:
    const Value* const* scope  # the value is scope[0][slot]
    size_t slot
    int64_t factor

# A shortcut for an argument that is a field, or a sum of a few. It holds while they are integers
# and the sum is from `least` to `least + span`.
cdef struct Sum:
    int count             # 0 if there is no shortcut
    uint16_t flag
    uint8_t price_scale
    uint8_t quantity_scale
    size_t offset         # in the Event
    uint64_t least
    uint64_t span
    Term terms[4]

cdef struct Argument:
    Sum sum
    Node* node
    Role role
    uint16_t if_true      # the flags that a SWITCH sets
    uint16_t if_false
    const char* label     # "AddOrder: the price of add", in front of a fault
    const char* missing   # the text of the BAD event; NULL if it is optional
    const char* negative  # likewise, for a value below zero

cdef enum Action:
    EMIT, EACH, REMEMBER

cdef struct Step:
    Action action
    Step* next
    Argument when         # here and below, `node` is NULL if it is not mapped
    Argument value        # REMEMBER's value, or EACH's group
    Value* variable
    Step* body
    int level             # of the entries of EACH
    uint8_t kind
    int count
    Argument* arguments
    Argument instrument
    bint numbered         # the instrument is a field, and there are no keys
    Argument layer
    Argument* keys        # one for each of the mapping's keys

cdef struct Program:
    Step* steps
    Argument more
    const Step* home      # an EMIT that says which book the message is about, or NULL
    bint remembers
    bint just_emits       # it is one EMIT, with no condition

cdef class Mapping:
    cdef Compiler compiler
    cdef Program** programs  # per record; NULL if it is not mapped
    cdef list keys
    cdef int key_count
    cdef int variable_count
    cdef int marker_count
    cdef Value* markers
    cdef int64_t below_markers[10]  # by scale: a mantissa nearer to zero than this is no marker
    cdef bint has_layers
    cdef bint has_instruments
    cdef bint feed_wide_ids
    cdef bint batches_by_book
    cdef bint float_noise
