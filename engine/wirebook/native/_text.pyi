# Only Cython modules use it: see _text.pxd.
