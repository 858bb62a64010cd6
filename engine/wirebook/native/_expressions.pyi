# Only Cython modules use it: see _expressions.pxd.
