#include "util/ber.h"

#define LONG_FORM 0x80

int
ber_take(struct span *rest, struct span *content)
{
	const uint8_t *p = (const uint8_t *)rest->at;
	size_t head = 2, len;

	if (rest->len < head)
		return BER_INCOMPLETE;
	if ((len = p[1]) & LONG_FORM) {
		if (len == LONG_FORM || len > LONG_FORM + 4)
			return BER_BAD;
		if (rest->len < (head += len - LONG_FORM))
			return BER_INCOMPLETE;
		len = ber_number((struct span){rest->at + 2, head - 2});
	}
	if (len > rest->len - head)
		return BER_INCOMPLETE;
	*content = (struct span){rest->at + head, len};
	*rest = span_from(*rest, head + len);
	return p[0];
}

uint32_t
ber_number(struct span content)
{
	uint32_t value = 0;

	for (size_t i = 0; i < content.len; i++)
		value = value << 8 | (uint8_t)content.at[i];
	return value;
}

void
ber_wrap(struct buf *out, size_t start, int tag)
{
	size_t len = out->len - start, count = len < LONG_FORM ? 0 : len <= UINT8_MAX ? 1 : 2;
	uint8_t *head;

	buf_room(out, 2 + count);
	head = buf_bytes(out) + start;
	memmove(head + 2 + count, head, len);
	out->len += 2 + count;
	head[0] = (uint8_t)tag;
	head[1] = (uint8_t)(count == 0 ? len : LONG_FORM + count);
	for (size_t i = 0; i < count; i++)
		head[1 + count - i] = (uint8_t)(len >> 8 * i);
}

void
ber_add(struct buf *out, int tag, const void *content, size_t len)
{
	buf_add(out, content, len);
	ber_wrap(out, out->len - len, tag);
}
