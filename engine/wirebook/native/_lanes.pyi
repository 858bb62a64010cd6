# Only Cython modules use it: see _lanes.pxd.
