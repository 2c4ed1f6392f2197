from libc.stdint cimport int64_t

ctypedef const unsigned char* Text  # a bytes object's contents, or a `Buffer`'s


cdef extern from *:
    """
    #include <stdint.h>
    #include <string.h>
    #ifdef __SSE2__
    #include <emmintrin.h>
    #endif

    typedef unsigned char dc_byte;

    #ifdef __SIZEOF_INT128__
    static inline uint64_t dc_mix(uint64_t a, uint64_t b) {
        unsigned __int128 product = (unsigned __int128)a * b;
        return (uint64_t)product ^ (uint64_t)(product >> 64);
    }
    #endif

    static inline uint64_t dc_hash(const dc_byte *text, Py_ssize_t size, uint64_t salt) {
    #ifdef __SIZEOF_INT128__  /* both factors are secret, so that no text can make one zero */
        if (size >= 8) {
            uint64_t pepper = dc_mix(salt, UINT64_C(0x9E3779B97F4A7C15)), state = salt + size, a, b;
            for (Py_ssize_t at = 0; at < size; at += 16) {
                memcpy(&a, text + Py_MIN(at, size - 8), 8);
                memcpy(&b, text + Py_MIN(at + 8, size - 8), 8);
                state = dc_mix(a ^ pepper, b ^ state);
            }
            return dc_mix(state, pepper | 1);
        }
    #endif
        return PyHash_GetFuncDef()->hash(text, size);
    }

    static CYTHON_INLINE int64_t dc_text_key(const dc_byte *text, Py_ssize_t start, Py_ssize_t stop, int64_t salt) {
        uint64_t key = 0;
        if (stop <= start || stop - start > 8 || (signed char)text[stop - 1] <= 0)
            return (int64_t)dc_hash(text + start, stop - start, salt) | INT64_MIN;
        if (PY_LITTLE_ENDIAN && stop >= 8) {
            memcpy(&key, text + stop - 8, 8);
            key >>= 8 * (8 - (stop - start));
        } else {
            while (start < stop) key = key << 8 | text[--stop];
        }
        key ^= (uint64_t)salt & INT64_MAX;
        key = (key ^ key >> 32) * UINT64_C(0x9E3779B97F4A7C15) & INT64_MAX;
        return (int64_t)(key ^ key >> 32);
    }

    static CYTHON_INLINE Py_ssize_t dc_literal_end(const dc_byte *text, Py_ssize_t at, Py_ssize_t size) {
    #ifdef __SSE2__
        for (; at + 16 <= size; at += 16) {
            __m128i bytes = _mm_loadu_si128((const __m128i *)(text + at));
            __m128i others = _mm_cmplt_epi8(bytes, _mm_set1_epi8(32));  /* 128 and up are negative */
            __m128i quotes = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(34));
            __m128i backslashes = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(92));
            int ends = _mm_movemask_epi8(_mm_or_si128(others, _mm_or_si128(quotes, backslashes)));
            if (ends) return at + __builtin_ctz(ends);
        }
    #endif
        while (at < size && (signed char)text[at] >= 32 && text[at] != 34 && text[at] != 92) at++;
        return at;
    }

    static inline Py_ssize_t dc_match(const dc_byte *text, Py_ssize_t at, Py_ssize_t stop, const char *word) {
        Py_ssize_t size = strlen(word);
        return size <= stop - at && !memcmp(text + at, word, size) ? size : 0;
    }

    static inline int dc_common(const dc_byte *text, Py_ssize_t at, const dc_byte *other, Py_ssize_t start) {
    #ifdef __SSE2__
        __m128i ours = _mm_loadu_si128((const __m128i *)(text + at));
        __m128i theirs = _mm_loadu_si128((const __m128i *)(other + start));
        return __builtin_ctz(~_mm_movemask_epi8(_mm_cmpeq_epi8(ours, theirs)));
    #else
        int size = 0;
        while (size < 16 && text[at + size] == other[start + size]) size++;
        return size;
    #endif
    }

    static inline int dc_spells(PyObject *str, const dc_byte *text, Py_ssize_t at, Py_ssize_t stop) {
        Py_ssize_t size = PyUnicode_GET_LENGTH(str), index = 0;
        if (PyUnicode_IS_ASCII(str)) return size == stop - at && !memcmp(PyUnicode_DATA(str), text + at, size);
        int kind = PyUnicode_KIND(str);
        const void *data = PyUnicode_DATA(str);
        for (; index < size && at < stop; index++) {  /* its own UTF-8 would be one more cache miss */
            Py_UCS4 code = text[at++];
            if (code >= 0x80) {
                code &= code < 0xF0 ? 0x1F : 0x07;
                while (at < stop && text[at] >> 6 == 2) code = code << 6 | (text[at++] & 0x3F);
            }
            if (code != PyUnicode_READ(kind, data, index)) return 0;
        }
        return index == size && at == stop;
    }

    static inline dc_byte *dc_resize_bytes(dc_byte *data, Py_ssize_t count) {
        dc_byte *moved = (dc_byte *)PyMem_Realloc(data, count);
        return moved ? moved : (dc_byte *)PyErr_NoMemory();
    }

    static inline Py_ssize_t dc_put_text(
        dc_byte *data, Py_ssize_t at, const void *text, Py_ssize_t start, Py_ssize_t stop
    ) {
        memcpy(data + at, (const char *)text + start, stop - start);
        return at + stop - start;
    }

    #define dc_to_bytes(data, size) PyBytes_FromStringAndSize((const char *)(data), size)
    #define dc_put_word(data, at, word) dc_put_text(data, at, word, 0, strlen(word))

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
    int64_t text_key "dc_text_key"(Text text, Py_ssize_t start, Py_ssize_t stop, int64_t salt) noexcept
    Py_ssize_t literal_end "dc_literal_end"(Text text, Py_ssize_t at, Py_ssize_t size) noexcept
    Py_ssize_t match "dc_match"(Text text, Py_ssize_t at, Py_ssize_t stop, const char* word) noexcept
    int common "dc_common"(Text text, Py_ssize_t at, Text other, Py_ssize_t start) noexcept
    bint spells "dc_spells"(object name, Text text, Py_ssize_t start, Py_ssize_t stop) noexcept
    unsigned char* resize_bytes "dc_resize_bytes"(unsigned char* data, Py_ssize_t count) except NULL
    bytes to_bytes "dc_to_bytes"(Text data, Py_ssize_t size)
    void free_bytes "PyMem_Free"(unsigned char* data) noexcept
    Py_ssize_t put_text "dc_put_text"(
        unsigned char* data, Py_ssize_t at, Text text, Py_ssize_t start, Py_ssize_t stop
    ) noexcept
    Py_ssize_t put_word "dc_put_word"(unsigned char* data, Py_ssize_t at, const char* word) noexcept
    Py_ssize_t put_digits "dc_put_digits"(unsigned char* data, Py_ssize_t at, int64_t number) noexcept
    Py_ssize_t put_varint "dc_put_varint"(unsigned char* data, Py_ssize_t at, int64_t number) noexcept
