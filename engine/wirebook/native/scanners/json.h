/* yyjson's reader, with numbers left as text. Its source comes from its wheel; see setup.py. */

#define YYJSON_DISABLE_WRITER 1
#define YYJSON_DISABLE_UTILS 1
#define YYJSON_DISABLE_FAST_FP_CONV 1
#define YYJSON_DISABLE_NON_STANDARD 1
#define yyjson_api static /* so that what is not used is not compiled */

#include "yyjson.c"

/* The bytes that wb_read_json needs. Eight bytes can be loaded from any text in them. */
static inline size_t wb_json_room(size_t size) {
    return yyjson_read_max_memory_usage(size, 0) + 64;
}

/* One whole JSON value, built in `memory`, or NULL. */
static inline yyjson_val* wb_read_json(const char* text, size_t size, void* memory, size_t room) {
    yyjson_alc pool;
    yyjson_doc* read;
    if (!yyjson_alc_pool_init(&pool, memory, room - 16)) return NULL;
    read = yyjson_read_opts((char*)text, size, YYJSON_READ_NUMBER_AS_RAW, &pool, NULL);
    return read ? read->root : NULL;
}
