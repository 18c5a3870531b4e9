/* A growing byte buffer. A zeroed one is empty and ready for use. */
#ifndef SRVQ_UTIL_BUF_H
#define SRVQ_UTIL_BUF_H

#include <string.h>

#include "util/mem.h"

struct buf {
	char *data;
	size_t len, cap;
};

void buf_grow(struct buf *buf, size_t more);
/* Gives back the room that is not used. */
void buf_fit(struct buf *buf);
void buf_clear(struct buf *buf);
/* Removes the first `count` bytes. */
void buf_drop(struct buf *buf, size_t count);
/* The contents with a NUL behind them; valid until the buffer changes. */
char *buf_text(struct buf *buf);
/* Moves the contents into the arena as a string, and clears the buffer. */
char *buf_keep(struct buf *buf, struct arena *arena);

void buf_printf(struct buf *buf, const char *format, ...) PRINTF(2, 3);
void buf_uint(struct buf *buf, uint64_t value);
void buf_hex(struct buf *buf, const void *data, size_t len);
void buf_repeat(struct buf *buf, const char *text, size_t times);
/* In network byte order. */
void buf_add16(struct buf *buf, unsigned value);
void buf_add32(struct buf *buf, uint32_t value);

/* Makes room for `more` bytes and returns where they go; the caller adds to `len`. */
static inline char *
buf_room(struct buf *buf, size_t more)
{
	if (buf->cap - buf->len <= more)
		buf_grow(buf, more);
	return buf->data + buf->len;
}

static inline void
buf_add(struct buf *buf, const void *data, size_t len)
{
	if (len > 0)
		memcpy(buf_room(buf, len), data, len);
	buf->len += len;
}

static inline void
buf_puts(struct buf *buf, const char *text)
{
	buf_add(buf, text, strlen(text));
}

static inline void
buf_putc(struct buf *buf, int byte)
{
	*buf_room(buf, 1) = (char)byte;
	buf->len++;
}

static inline uint8_t *
buf_bytes(const struct buf *buf)
{
	return (uint8_t *)buf->data;
}

#endif
