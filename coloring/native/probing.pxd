from coloring.native.machine cimport copy_range, scatter

cdef void close_gap(int* data, Py_ssize_t start, int bits, int width, int gap) noexcept
