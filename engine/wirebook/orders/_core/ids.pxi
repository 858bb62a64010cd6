# What ids stand for. An id counts only within its scope, so a key is a scope's number and the id.

cdef enum IdKind:
    CLIENT_ID, VENUE_ID, TRADE_ID, MESSAGE_NUMBER


cdef inline bytes key_of(IdKind kind, uint32_t scope, bytes id):
    if id is None:
        return None
    cdef bytes key = PyBytes_FromStringAndSize(NULL, 4 + len(id))
    scope = scope * 4 + kind
    memcpy(PyBytes_AS_STRING(key), &scope, 4)
    memcpy(PyBytes_AS_STRING(key) + 4, PyBytes_AS_STRING(id), len(id))
    return key


@cython.final
cdef class Ids:
    """It keeps at least the `most` keys that were used last, and at most twice as many."""

    cdef dict newer, older
    cdef Py_ssize_t most

    def __init__(self, most):
        self.newer, self.older, self.most = {}, {}, most

    cdef inline object find(self, bytes key):
        found = self.newer.get(key)
        if found is None and self.older:
            found = self.older.get(key)
            if found is not None:
                self.keep(key, found)
        return found

    cdef inline int keep(self, bytes key, object value) except -1:
        if key is not None:
            if len(self.newer) >= self.most:
                self.newer, self.older = {}, self.newer
            self.newer[key] = value
        return 0
