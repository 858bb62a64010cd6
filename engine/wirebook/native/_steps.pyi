# Only Cython modules use it: see _steps.pxd.
