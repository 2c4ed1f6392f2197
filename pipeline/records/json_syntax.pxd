cimport cython

from coloring.native.buffer cimport Buffer
from coloring.native.text cimport Text, literal_end, match, put_text

ctypedef Py_ssize_t Place

cdef Text _ESCAPES, _ESCAPED

cdef Place space_end(Text text, Place at, Place stop) noexcept
cdef Place value_end(Text text, Place at, Place stop, int depth) noexcept
cdef Place integer_end(Text text, Place at, Place stop) noexcept
cdef Place string_end(Text text, Place at, Place stop, Buffer out) noexcept
@cython.locals(code=int)
cdef bint is_utf8(Text text, Place at, Place stop) noexcept
cdef Place _members_end(Text text, Place at, Place stop, int depth) noexcept
cdef Place _number_end(Text text, Place at, Place stop) noexcept
cdef Place _digits_end(Text text, Place at, Place stop) noexcept
cdef int _byte(Text text, Place at, Place stop) noexcept
cdef int _escaped(Text text, Place at, Place stop) noexcept
@cython.locals(code=int)
cdef int _hexadecimal(Text text, Place at, Place stop) noexcept
@cython.locals(code=int, lead=int, size=int)
cdef int _multibyte(Text text, Place at, Place stop) noexcept
cdef int _utf8_size(int code) noexcept
cdef Place _put_utf8(unsigned char* data, Place at, int code) noexcept
