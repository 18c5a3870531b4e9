#include "zone/params.h"

#include <openssl/evp.h>

#include "dns/address.h"
#include "dns/svcb.h"

#define LONGEST_ID 255

static bool
unescape(struct buf *out, struct span text)
{
	int c = 0;

	for (size_t i = 0; i < text.len && (c = text_unescape(text, &i)) >= 0;)
		buf_putc(out, c);
	return c >= 0;
}

/*
 * The second level of escapes, in which only a comma and a backslash may have one (appendix A.1).
 */
static bool
next_item(struct buf *item, struct span *text)
{
	size_t i = 0;

	for (item->len = 0; i < text->len && text->at[i] != ','; i++) {
		if (text->at[i] == '\\' && (++i == text->len || !is_one_of(text->at[i], ",\\")))
			return false;
		buf_putc(item, text->at[i]);
	}
	if (i + 1 == text->len) /* A comma at the end. */
		return false;
	*text = span_from(*text, MIN(i + 1, text->len));
	return item->len > 0 && item->len <= LONGEST_ID;
}

static const char *
add_item(struct buf *out, uint16_t key, struct span item)
{
	struct address address;
	uint64_t number;

	if (key == KEY_ALPN) {
		buf_putc(out, (int)item.len);
		buf_add(out, item.at, item.len);
	} else if (key == KEY_MANDATORY) {
		if (!svcb_key_named(item, &key))
			return "mandatory lists something that is not a key";
		buf_add16(out, key);
	} else if (key == KEY_GROUPS) {
		if (!span_uint(item, UINT16_MAX, &number))
			return "a TLS group must be a number from 0 to 65535";
		buf_add16(out, (unsigned)number);
	} else {
		if (!address_parse(&address, item) || (address.len == 4) != (key == KEY_IPV4HINT))
			return "a hint is not an address of its family";
		buf_add(out, address.bytes, address.len);
	}
	return NULL;
}

static int
by_two_bytes(const void *a, const void *b)
{
	return memcmp(a, b, 2);
}

static const char *
add_list(struct buf *out, uint16_t key, struct span text)
{
	size_t start = out->len;
	const char *fault = NULL;
	struct buf item = {0};

	while (fault == NULL && text.len > 0)
		fault = next_item(&item, &text)
		    ? add_item(out, key, (struct span){item.data, item.len})
		    : "an item of a list is empty, too long, or badly escaped";
	if (key == KEY_MANDATORY && out->len > start)
		mem_sort(out->data + start, (out->len - start) / 2, 2, by_two_bytes);
	buf_clear(&item);
	return fault;
}

static const char *
add_base64(struct buf *out, struct span text)
{
	size_t data = span_trim(text, "=").len;
	int len = EVP_DecodeBlock((unsigned char *)buf_room(out, text.len + 3),
	    (const unsigned char *)text.at, (int)text.len);

	if (len <= 0 || text.len % 4 != 0 || text.len - data > 2 ||
	    span_has((struct span){text.at, data}, '='))
		return "ech is not base64";
	out->len += (size_t)len - (text.len - data);
	return NULL;
}

/* Under a name such as key1, the value is wire data even for a known key. */
static const char *
add_value(struct buf *out, uint16_t key, bool raw, struct span text)
{
	struct buf plain = {0};
	const char *fault = NULL;
	uint64_t port = 0;

	if (!raw && key != KEY_ALPN && key != KEY_DOHPATH && span_has(text, '\\'))
		return "only alpn, dohpath and numbered keys may have escapes";
	if (!unescape(&plain, text))
		fault = "a value has a bad \\ escape";
	text = (struct span){buf_text(&plain), plain.len};
	if (fault != NULL || raw || key == KEY_DOHPATH || key == KEY_NO_DEFAULT_ALPN ||
	    key == KEY_OHTTP)
		buf_add(out, text.at, text.len);
	else if (svcb_key_is_list(key))
		fault = add_list(out, key, text);
	else if (key == KEY_ECH)
		fault = text.len > 0 ? add_base64(out, text) : NULL;
	else if (span_uint(text, UINT16_MAX, &port))
		buf_add16(out, (unsigned)port);
	else
		fault = "the port must be a number from 0 to 65535";
	buf_clear(&plain);
	return fault;
}

static int
by_key(const void *a, const void *b)
{
	return COMPARE(((const struct svcb_param *)a)->key, ((const struct svcb_param *)b)->key);
}

/* The lexer ends a word at a quote, so key="value" is two tokens that touch. */
static const char *
read_param(struct svcb_param *param, const struct token **token, const struct token *end,
    struct arena *arena)
{
	const struct token *word = (*token)++;
	struct span text = word->text, name = span_cut(&text, "=");
	struct buf value = {0};
	const char *fault;

	if (word->quoted || !svcb_key_named(name, &param->key))
		return "a parameter is not KEY or KEY=VALUE, with a known key in lower case or one "
		       "such as key65280";
	if (*token < end && (*token)->quoted && text.len == 0 && name.len < word->text.len &&
	    (*token)->offset == word->offset + word->text.len + 1)
		text = (*token)++->text;
	fault = add_value(&value, param->key, span_starts(name, "key"), text);
	param->value.len = value.len;
	param->value.at = buf_keep(&value, arena);
	return fault                        ? fault
	    : param->value.len > UINT16_MAX ? "a value is longer than 65535 bytes"
	                                    : NULL;
}

const char *
params_parse(struct buf *out, const struct token *tokens, size_t count)
{
	VEC(struct svcb_param) params = {0};
	struct arena arena = {0};
	size_t start = out->len;
	const char *fault = NULL;
	struct span wire;

	for (const struct token *token = tokens; token < tokens + count && fault == NULL;)
		fault = read_param(VEC_ADD(&arena, params), &token, tokens + count, &arena);
	if (fault == NULL) {
		mem_sort(params.at, params.len, sizeof *params.at, by_key);
		EACH (const struct svcb_param, param, params) {
			buf_add16(out, param->key);
			buf_add16(out, (unsigned)param->value.len);
			buf_add(out, param->value.at, param->value.len);
		}
		wire = (struct span){out->data + start, out->len - start};
		if ((fault = svcb_fault(wire)) == NULL)
			fault = svcb_contradiction(wire);
	}
	arena_clear(&arena);
	return fault;
}
