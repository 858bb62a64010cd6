# Single JSON values, as yyjson gives them: reading one for a field, and passing over one.
#
# A container is followed by its items, and an object's items are a key and then its value.

cdef extern from "wirebook/native/scanners/json.h" nogil:
    ctypedef struct Json "yyjson_val":
        uint64_t tag

    enum:
        JSON_NUMBER "YYJSON_TYPE_RAW"
        JSON_NULL "YYJSON_TYPE_NULL"
        JSON_BOOL "YYJSON_TYPE_BOOL"
        JSON_STRING "YYJSON_TYPE_STR"
        JSON_ARRAY "YYJSON_TYPE_ARR"
        JSON_OBJECT "YYJSON_TYPE_OBJ"

    size_t json_room "wb_json_room" (size_t size)
    Json* read_json "wb_read_json" (const char* text, size_t size, void* memory, size_t room)
    int json_type "unsafe_yyjson_get_type" (Json* json)
    size_t json_size "unsafe_yyjson_get_len" (Json* json)  # bytes, items or keys
    const char* json_text "unsafe_yyjson_get_str" (Json* json)  # of a string or a number
    bint json_truth "unsafe_yyjson_get_bool" (Json* json)
    bint is_json_container "unsafe_yyjson_is_ctn" (Json* json)
    Json* json_next "unsafe_yyjson_get_next" (Json* json)

cdef enum:
    MAX_JSON_DEPTH = 48    # Python has the limit, which is higher, and its error
    MAX_UNKNOWN_KEYS = 256  # in one object, since each is compared with all the others


cdef inline bint json_equals(Json* json, const char* text, size_t size) noexcept nogil:
    """Both texts end in a zero, so even an empty one has a first byte."""
    return json_size(json) == size and json_text(json)[0] == text[0] and memcmp(json_text(json), text, size) == 0


cdef inline bint json_starts(Json* json, const Value* start) noexcept nogil:
    return (
        json_type(json) == JSON_STRING
        and json_size(json) >= start.size
        and memcmp(json_text(json), start.data, start.size) == 0
    )


cdef inline Json* json_item(Json* array, int64_t position) noexcept nogil:
    cdef int64_t count = json_size(array) if json_type(array) == JSON_ARRAY else 0
    cdef Json* item = array + 1
    if not -count <= position < count:
        return NULL
    for _ in range(position if position >= 0 else position + count):
        item = json_next(item)
    return item


cdef inline bint is_json_integer(Json* json) noexcept nogil:
    """Whether it is a number that Python would print as it is written."""
    cdef Value value
    return (
        json_type(json) == JSON_NUMBER
        and parse_int(json_text(json), json_size(json), &value)
        and not (value.number == 0 and json_size(json) > 1)
    )


cdef bint is_spelt_plainly(Json* json) noexcept nogil:
    """Whether a number's value, with its scale, shows how it was written."""
    cdef const char* text = json_text(json)
    cdef size_t size = json_size(json)
    cdef Value value
    if json_type(json) != JSON_STRING:
        return True
    if not parse_decimal(text, size, &value) or text[size - 1] == c'.':
        return False
    text += text[0] == c'-'
    return text[0] != c'.' and not (text[0] == c'0' and c'0' <= text[1] <= c'9')


cdef inline bint _few_digits(uint64_t word, size_t count, uint64_t* number) noexcept nogil:
    """The first 1 to 8 bytes of a word, all at once."""
    word = (word ^ 0x3030303030303030ULL) << (64 - 8 * count)
    if (word | (word + 0x7676767676767676ULL)) & 0x8080808080808080ULL:
        return False
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFULL
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFULL
    number[0] = (word * 10000 + (word >> 32)) & 0xFFFFFFFFULL
    return True


cdef inline bint read_short_decimal(const char* text, size_t size, Value* value) noexcept nogil:
    """Most prices and sizes: no sign, and at most 7 digits before the point and 8 after it.

    It loads whole words, for which yyjson's memory has room.
    """
    cdef uint64_t word = load_little(text), whole, fraction = 0
    # Digits have the bit 0x10. A point lacks it, as does what ends a string or most numbers.
    cdef uint64_t marks = ~word & 0x1010101010101010ULL
    cdef size_t count = min(size, ((((marks - 1) & ~marks) >> 4 & 0x0101010101010101ULL) * 0x0101010101010101ULL) >> 56)
    cdef size_t places = size - count - (size > count)
    if count - 1 > 6 or not _few_digits(word, count, &whole):
        return False
    if size > count and (
        text[count] != c'.' or places - 1 > 7 or not _few_digits(load_little(text + count + 1), places, &fraction)
    ):
        return False
    set_decimal(value, whole * POWERS_OF_TEN[places] + fraction, places)
    return True


cdef inline bint read_json_scalar(
    const Field* field, const Value* start, Json* json, Value* value
) noexcept nogil:
    """A value other than null, as the field's attribute would hold it."""
    cdef int type = json_type(json)
    cdef const char* text = json_text(json)
    cdef size_t size = json_size(json)
    if start.size:
        if not json_starts(json, start):
            return False
        text += start.size
        size -= start.size
    elif type != JSON_STRING and type != JSON_NUMBER:
        set_bool(value, json_truth(json))
        return type == JSON_BOOL and field.kind == BOOL_FIELD
    if field.kind == DECIMAL_FIELD:
        return read_short_decimal(text, size, value) or parse_scientific(text, size, value)
    if field.kind == TEXT_FIELD:
        set_text(value, text, size)
        if type == JSON_NUMBER:
            return is_json_integer(json)
        return field.utf8 or _is_plain_text(field, value)
    if field.kind != INT_FIELD or size == 0 or size > 64:
        return False
    if not _short_natural(text, size, value) and not parse_int(text, size, value):
        return False
    if (field.also_decimal and type == JSON_STRING) or (field.codes >= 0 and text[0] == c'-'):
        return False
    apply_null(field, value)
    return True


cdef bint is_ordinary_json(Json* json, int depth) noexcept nogil:
    """Whether Python surely takes it: no key is repeated, and nothing is very long or deep."""
    cdef int type = json_type(json)
    cdef size_t i, count = json_size(json)
    cdef Json* item = json + 1
    cdef Json* earlier
    if type == JSON_NUMBER:
        for i in range(count):
            if json_text(json)[i] | 32 == c'e' and count - i > 5:
                return False
        return count <= 100
    if not is_json_container(json):
        return True
    if depth > MAX_JSON_DEPTH or (type == JSON_OBJECT and count > MAX_UNKNOWN_KEYS):
        return False
    for i in range(count):
        if type == JSON_OBJECT:
            earlier = json + 1
            while earlier != item:
                if json_equals(earlier, json_text(item), json_size(item)):
                    return False
                earlier = json_next(earlier + 1)
            item += 1
        if not is_ordinary_json(item, depth + 1):
            return False
        item = json_next(item)
    return True


cdef object json_object(Json* json):
    """An ordinary value, as Python's reader gives it."""
    cdef int type = json_type(json)
    cdef Json* item = json + 1
    if type == JSON_STRING or type == JSON_NUMBER:
        text = json_text(json)[: json_size(json)].decode()
        if type == JSON_STRING:
            return text
        return int(text) if text.lstrip("-").isdigit() else decimal_class()(text)
    if not is_json_container(json):
        return None if type == JSON_NULL else json_truth(json)
    items = []
    for _ in range(json_size(json) * (2 if type == JSON_OBJECT else 1)):
        items.append(json_object(item))
        item = json_next(item)
    return items if type == JSON_ARRAY else dict(zip(items[::2], items[1::2]))
