/* Direct access to the slots of plain Python classes. */
#include <structmember.h>

/* Where instances of cls keep the slot that this describes; 0 if it is no such thing. */
static inline Py_ssize_t wb_slot_offset(PyObject *cls, PyObject *descriptor) {
    PyMemberDef *member;
    if (!Py_IS_TYPE(descriptor, &PyMemberDescr_Type)) return 0;
    if (!PyType_IsSubtype((PyTypeObject *)cls, PyDescr_TYPE(descriptor))) return 0;
    member = ((PyMemberDescrObject *)descriptor)->d_member;
    return member->type == T_OBJECT_EX && !(member->flags & READONLY) ? member->offset : 0;
}

#define wb_allocate(cls) ((PyTypeObject *)(cls))->tp_alloc((PyTypeObject *)(cls), 0)
/* Without the GIL, a count of one does not prove that no other thread is about to use it. */
#ifdef Py_GIL_DISABLED
#define wb_is_spare(made, cls) 0
#else
#define wb_is_spare(made, cls) (Py_REFCNT(made) == 1 && Py_IS_TYPE(made, (PyTypeObject *)(cls)))
#endif
#define wb_slot(made, offset) ((PyObject **)((char *)(made) + (offset)))

static inline void wb_replace(PyObject **at, PyObject *item) { Py_XSETREF(*at, item); }

/* Stores a number, or gives -1. If the int that is there has no other holder, and the same count
 * of digits, it takes the new value in place. Python's shared small ints stay the only ones of
 * their values. The layout of an int is known here only for the versions named. */
static inline int wb_store_int(PyObject **at, int64_t number) {
    PyObject *item = *at;
#if CYTHON_USE_PYLONG_INTERNALS && PyLong_SHIFT == 30 && PY_VERSION_HEX < 0x030E0000
    if (number > 256 && !(number >> 60) && item && wb_is_spare(item, &PyLong_Type)) {
        int count = 1 + (number >> 30 != 0);
#if PY_VERSION_HEX < 0x030C0000
        digit *digits = ((PyLongObject *)item)->ob_digit;
        int fits = Py_SIZE(item) == count;
#else
        digit *digits = ((PyLongObject *)item)->long_value.ob_digit;
        int fits = ((PyLongObject *)item)->long_value.lv_tag
            == (uintptr_t)count << _PyLong_NON_SIZE_BITS;
#endif
        if (fits) {
            digits[count - 1] = (digit)(number >> 30);
            digits[0] = (digit)(number & PyLong_MASK);
            return 0;
        }
    }
#endif
    item = PyLong_FromLongLong(number);
    if (item == NULL) return -1;
    wb_replace(at, item);
    return 0;
}

/* Gives an instance its __dict__. On 3.13.0, PyObject_GenericSetDict leaves attribute look-up on
 * the old, empty values, so later versions go the way that `made.__dict__ = values` does. */
static inline int wb_set_dict(PyObject *made, PyObject *values) {
#if PY_VERSION_HEX < 0x030C0000
    return PyObject_GenericSetDict(made, values, NULL);
#else
    static PyObject *name;
    if (!name && !(name = PyUnicode_InternFromString("__dict__"))) return -1;
    return PyObject_GenericSetAttr(made, name, values);
#endif
}

#if PY_VERSION_HEX < 0x030F0000
#define wb_new_dict(size) _PyDict_NewPresized(size)
#else
#define wb_new_dict(size) PyDict_New()
#endif
