#include "util/buf.h"

#include <stdio.h>
#include <stdlib.h>

void
buf_grow(struct buf *buf, size_t more)
{
	buf->cap = MAX(MAX(buf->cap * 2, 128), buf->len + more + 1);
	buf->data = mem_resize(buf->data, buf->cap, 1);
}

void
buf_fit(struct buf *buf)
{
	if (buf->data != NULL)
		buf->data = mem_resize(buf->data, buf->cap = buf->len + 1, 1);
}

void
buf_clear(struct buf *buf)
{
	free(buf->data);
	*buf = (struct buf){0};
}

void
buf_drop(struct buf *buf, size_t count)
{
	buf->len -= count;
	if (count > 0)
		memmove(buf->data, buf->data + count, buf->len);
}

char *
buf_text(struct buf *buf)
{
	*buf_room(buf, 0) = '\0';
	return buf->data;
}

char *
buf_keep(struct buf *buf, struct arena *arena)
{
	char *text = arena_strndup(arena, buf->data, buf->len);

	buf_clear(buf);
	return text;
}

void
buf_printf(struct buf *buf, const char *format, ...)
{
	size_t need = 128;

	for (;;) {
		char *room = buf_room(buf, need);
		va_list args;
		int len;

		va_start(args, format);
		len = vsnprintf(room, buf->cap - buf->len, format, args);
		va_end(args);
		if (len < 0)
			mem_exhausted();
		need = (size_t)len;
		if (need < buf->cap - buf->len)
			break;
	}
	buf->len += need;
}

/* A number below 10,000, two digits at a time. */
static inline void
put_digits(struct buf *buf, unsigned value, bool padded)
{
	static const char pairs[] =
	    "00010203040506070809101112131415161718192021222324252627282930313233"
	    "34353637383940414243444546474849505152535455565758596061626364656667"
	    "6869707172737475767778798081828384858687888990919293949596979899";
	char *out = buf_room(buf, 4);
	size_t high = padded || value >= 1000 ? 2 : value >= 100,
	       low = high > 0 || value >= 10 ? 2 : 1;

	if (high > 0)
		memcpy(out, pairs + value / 100 * 2 + 2 - high, 2);
	memcpy(out + high, pairs + value % 100 * 2 + 2 - low, 2);
	buf->len += high + low;
}

void
buf_uint(struct buf *buf, uint64_t value)
{
	if (value < 10000) {
		put_digits(buf, (unsigned)value, false);
		return;
	}
	buf_uint(buf, value / 10000);
	put_digits(buf, (unsigned)(value % 10000), true);
}

void
buf_hex(struct buf *buf, const void *data, size_t len)
{
	const uint8_t *bytes = data;

	for (size_t i = 0; i < len; i++) {
		buf_putc(buf, "0123456789abcdef"[bytes[i] >> 4]);
		buf_putc(buf, "0123456789abcdef"[bytes[i] & 15]);
	}
}

void
buf_repeat(struct buf *buf, const char *text, size_t times)
{
	while (times-- > 0)
		buf_puts(buf, text);
}

void
buf_add16(struct buf *buf, unsigned value)
{
	buf_add(buf, (uint8_t[]){(uint8_t)(value >> 8), (uint8_t)value}, 2);
}

void
buf_add32(struct buf *buf, uint32_t value)
{
	buf_add16(buf, value >> 16);
	buf_add16(buf, value & 0xffff);
}
