#include "zone/load.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "dns/limits.h"
#include "util/lines.h"
#include "zone/origin.h"
#include "zone/sniff.h"

#define HEAD_SIZE 131072

/* Reads until the buffer has that much, or the file ends. */
static bool
read_up_to(struct master_input *input, struct buf *raw, size_t size, struct error *error)
{
	while (!input->ends && raw->len < size) {
		ssize_t got = read(input->fd, buf_room(raw, HEAD_SIZE), HEAD_SIZE);

		if (got < 0 && errno == EAGAIN)
			poll(&(struct pollfd){.fd = input->fd, .events = POLLIN}, 1, -1);
		else if (got < 0 && errno != EINTR)
			return FAIL(error, "%s: %s", input->name, strerror(errno));
		raw->len += got > 0 ? (size_t)got : 0;
		input->ends = got == 0;
	}
	input->text = (struct span){buf_text(raw), raw->len};
	return true;
}

/*
 * As UTF-8 with a newline after each line. Returns the number of the first line that is not text,
 * or 0.
 */
static uint32_t
decode(struct buf *out, struct span raw)
{
	struct lines lines = {.limit = LIMIT_IMPORT_TEXT};
	enum line_result result;
	uint32_t code;
	char *line;
	size_t len;

	if (raw.len > 0)
		lines_feed(&lines, raw.at, raw.len);
	lines_feed(&lines, NULL, 0);
	while ((result = lines_next(&lines, &line, &len)) == LINE_OK) {
		len = span_starts((struct span){line, len}, "```") ? 0 : line_tidy(line, len, true);
		/* A comment in Latin-1 must not stop a strict parser. */
		for (size_t i = 0, step; i < len; i += MAX(step, 1))
			if ((step = line[i] & 0x80
			            ? utf8_decode((struct span){line + i, len - i}, &code)
			            : 1) == 0)
				line[i] = '?';
		buf_add(out, line, len);
		buf_putc(out, '\n');
	}
	code = result == LINE_END ? 0 : lines.number;
	lines_clear(&lines);
	return code;
}

static bool
import(struct master *master, struct master_input input, importer *reader, struct error *error)
{
	struct import import = {
	    .master = master, .name = input.name, .origin = input.origin, .error = error};
	struct buf raw = {0}, text = {0};
	uint32_t bad_line;
	bool good;

	buf_add(&raw, input.text.at, input.text.len);
	good = read_up_to(&input, &raw, LIMIT_IMPORT_TEXT + 1, error) &&
	    (raw.len <= LIMIT_IMPORT_TEXT ||
	        FAIL(error, "%s: a file of this form may have at most 64 MiB", input.name)) &&
	    ((bad_line = decode(&text, input.text)) == 0 ||
	        FAIL(error, "%s:%u: this is not text: it holds a NUL byte", input.name, bad_line));
	buf_clear(&raw);
	import.text = (struct span){buf_text(&text), text.len};
	good = good && reader(&import);
	buf_clear(&text);
	buf_clear(&import.record);
	arena_clear(&import.arena);
	return good;
}

bool
zone_load_input(struct master *master, struct master_input input, struct error *error)
{
	struct buf head = {0};
	struct sniffed sniffed = {0};
	bool good;

	/* What is not text is for the master reader to refuse. */
	decode(&head, (struct span){input.text.at, MIN(input.text.len, HEAD_SIZE)});
	sniffed = sniff((struct span){buf_text(&head), head.len});
	if (sniffed.foreign != NULL)
		good = FAIL(error,
		    "%s: this is not a file of records that srvq can read; it looks like %s",
		    input.name, sniffed.foreign);
	else if (sniffed.reader != NULL)
		good = import(master, input, sniffed.reader, error);
	else
		good =
		    (input.origin != NULL ||
		        origin_guess(master, &input, (struct span){head.data, head.len}, error)) &&
		    master_read(master, &input, error);
	buf_clear(&head);
	return good;
}

bool
zone_load(struct master *master, const char *path, const uint8_t *origin, struct error *error)
{
	struct master_input input = {
	    .name = input_name(path), .fd = input_open(path), .origin = origin};
	struct buf head = {0};
	bool good;

	if (input.fd < 0)
		return FAIL(error, "%s: %s", input.name, strerror(errno));
	good = read_up_to(&input, &head, HEAD_SIZE, error) && zone_load_input(master, input, error);
	buf_clear(&head);
	close(input.fd);
	return good;
}
