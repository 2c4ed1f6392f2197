from libc.stdint cimport int64_t

ctypedef const unsigned char* Text  # a bytes object's contents


cdef extern from *:
    """
    #include <stdint.h>
    #include <string.h>
    #ifdef __SSE2__
    #include <emmintrin.h>
    #endif

    typedef unsigned char dc_byte;

    static inline int64_t dc_text_key(const dc_byte *text, Py_ssize_t start, Py_ssize_t stop) {
        uint64_t key = 0;
        if (stop - start > 8) {
            key = (uint64_t)PyHash_GetFuncDef()->hash(text + start, stop - start);
            return (int64_t)(key | UINT64_C(1) << 63);
        }
        if (PY_LITTLE_ENDIAN && stop >= 8 && start < stop) {
            memcpy(&key, text + stop - 8, 8);
            return (int64_t)(key >> 8 * (8 - (stop - start)));
        }
        while (start < stop) key = key << 8 | text[--stop];
        return (int64_t)key;
    }

    static inline Py_ssize_t dc_literal_end(const dc_byte *text, Py_ssize_t at, Py_ssize_t size) {
    #ifdef __SSE2__
        for (; at + 16 <= size; at += 16) {
            __m128i bytes = _mm_loadu_si128((const __m128i *)(text + at));
            /* Adding one makes 127 and above negative, but for 255, which it makes zero. */
            __m128i unprintable = _mm_cmplt_epi8(_mm_add_epi8(bytes, _mm_set1_epi8(1)), _mm_set1_epi8(33));
            __m128i quotes = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(34));
            __m128i backslashes = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(92));
            int ends = _mm_movemask_epi8(_mm_or_si128(unprintable, _mm_or_si128(quotes, backslashes)));
            if (ends) return at + __builtin_ctz(ends);
        }
    #endif
        while (at < size && text[at] >= 32 && text[at] < 127 && text[at] != 34 && text[at] != 92) at++;
        return at;
    }

    static inline Py_ssize_t dc_match(const dc_byte *text, Py_ssize_t at, Py_ssize_t stop, const char *word) {
        Py_ssize_t size = strlen(word);
        return size <= stop - at && !memcmp(text + at, word, size) ? size : 0;
    }

    static inline int dc_spells(PyObject *str, const void *text, Py_ssize_t start, Py_ssize_t stop) {
        return PyUnicode_CheckExact(str) && PyUnicode_IS_ASCII(str)
            && PyUnicode_GET_LENGTH(str) == stop - start
            && !memcmp(PyUnicode_DATA(str), (const char *)text + start, stop - start);
    }

    static inline dc_byte *dc_resize_bytes(dc_byte *data, Py_ssize_t count) {
        dc_byte *moved = (dc_byte *)PyMem_Realloc(data, count);
        return moved ? moved : (dc_byte *)PyErr_NoMemory();
    }

    static inline Py_ssize_t dc_put_bytes(dc_byte *data, Py_ssize_t at, const char *part) {
        memcpy(data + at, part, strlen(part));
        return at + strlen(part);
    }

    static inline Py_ssize_t dc_put_blob(dc_byte *data, Py_ssize_t at, PyObject *bytes) {
        memcpy(data + at, PyBytes_AS_STRING(bytes), PyBytes_GET_SIZE(bytes));
        return at + PyBytes_GET_SIZE(bytes);
    }

    static inline Py_ssize_t dc_put_literal(dc_byte *data, Py_ssize_t at, PyObject *str) {
        Py_ssize_t size = PyUnicode_GET_LENGTH(str);
        if (!PyUnicode_IS_ASCII(str) || dc_literal_end(PyUnicode_1BYTE_DATA(str), 0, size) < size) return -1;
        memcpy(data + at, PyUnicode_DATA(str), size);
        return at + size;
    }

    static inline Py_ssize_t dc_put_digits(dc_byte *data, Py_ssize_t at, int64_t number) {
        uint64_t rest = number < 0 ? -(uint64_t)number : (uint64_t)number;
        if (number < 0) data[at++] = '-';
        for (uint64_t power = 10; power <= rest; power *= 10) at++;
        Py_ssize_t stop = at + 1;
        do data[at--] = '0' + rest % 10; while (rest /= 10);
        return stop;
    }

    static inline Py_ssize_t dc_put_varint(dc_byte *data, Py_ssize_t at, uint64_t number) {
        for (; number >= 0x80; number >>= 7) data[at++] = (dc_byte)number | 0x80;
        data[at] = (dc_byte)number;
        return at + 1;
    }
    """
    int64_t text_key "dc_text_key"(Text text, Py_ssize_t start, Py_ssize_t stop) noexcept
    Py_ssize_t literal_end "dc_literal_end"(Text text, Py_ssize_t at, Py_ssize_t size) noexcept
    Py_ssize_t match "dc_match"(Text text, Py_ssize_t at, Py_ssize_t stop, const char* word) noexcept
    bint spells "dc_spells"(object candidate, Text text, Py_ssize_t start, Py_ssize_t stop) noexcept
    unsigned char* resize_bytes "dc_resize_bytes"(unsigned char* data, Py_ssize_t count) except NULL
    void free_bytes "PyMem_Free"(unsigned char* data) noexcept
    Py_ssize_t put_bytes "dc_put_bytes"(unsigned char* data, Py_ssize_t at, const char* part) noexcept
    Py_ssize_t put_blob "dc_put_blob"(unsigned char* data, Py_ssize_t at, bytes blob) noexcept
    Py_ssize_t put_literal "dc_put_literal"(unsigned char* data, Py_ssize_t at, str text) noexcept
    Py_ssize_t put_digits "dc_put_digits"(unsigned char* data, Py_ssize_t at, int64_t number) noexcept
    Py_ssize_t put_varint "dc_put_varint"(unsigned char* data, Py_ssize_t at, int64_t number) noexcept
