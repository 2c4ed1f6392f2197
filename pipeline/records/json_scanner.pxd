cimport cython

from coloring.native.buffer cimport Buffer
from coloring.native.text cimport Text, literal_end, match, put_text


@cython.final
cdef class JsonScanner(Buffer):
    cdef Text token, _text
    cdef Py_ssize_t first, last, _at, _stop, _size

    cdef void open(self, bytes data, Py_ssize_t start, Py_ssize_t stop)
    cdef inline int peek(self) noexcept
    cdef inline bint take(self, int wanted) noexcept
    cdef bint string(self) except -1
    cdef bint integer(self) noexcept
    cdef bint null(self) noexcept
    cdef bint value(self, int depth) except -1
    cdef bint rest_is_text(self) noexcept
    cdef bint _members(self, int closer, int depth) except -1
    cdef bint _number(self) noexcept
    cdef inline Py_ssize_t _digits_end(self, Py_ssize_t at) noexcept
    cdef inline int _byte(self, Py_ssize_t at) noexcept
    cdef inline bint _word(self, const char* word) noexcept
    @cython.locals(code=int)
    cdef bint _unescape(self) except -1
    cdef int _escape(self) noexcept
    @cython.locals(code=int, byte=int)
    cdef int _hexadecimal(self) noexcept
    @cython.locals(code=int, lead=int, size=int)
    cdef int _multibyte(self) noexcept


cdef int _utf8_size(int code) noexcept
