# Only Cython modules use it: see _mapper.pxd.
