# A function that no message goes through, such as set-up, starts with a call of `cold_path()`.
# setup.py then has it compiled without optimisation. Such code spends its time inside Python
# whatever the compiler does, yet optimising it would take up half of the build.

cdef extern from * nogil:
    """
    #define wb_cold_path() ((void)0)
    """
    void cold_path "wb_cold_path" ()
