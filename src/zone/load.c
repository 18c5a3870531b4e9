#include "zone/load.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "dns/limits.h"
#include "util/lines.h"
#include "zone/origin.h"
#include "zone/prompt.h"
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

/* A terminal's colours, as PowerShell 7 puts them around headings. Returns the new length. */
static size_t
drop_colours(char *line, size_t len)
{
	size_t kept = 0;

	if (memchr(line, '\033', len) == NULL)
		return len;
	for (size_t i = 0; i < len; i++) {
		size_t end = i + 2;

		if (line[i] == '\033' && end < len && line[i + 1] == '[') {
			while (end < len - 1 && (is_digit(line[end]) || line[end] == ';'))
				end++;
			if (line[end] == 'm') {
				i = end;
				continue;
			}
		}
		line[kept++] = line[i];
	}
	return kept;
}

/*
 * Makes it UTF-8 with a newline after each line. A shell's prompts become empty lines, and set
 * `pasted`. Returns the number of the first line that is not text, or 0.
 */
static uint32_t
decode(struct buf *out, struct span raw, bool *pasted)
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
		len = line_tidy(line, drop_colours(line, len), true);
		if (is_prompt((struct span){line, len})) {
			*pasted = true;
			len = 0;
		}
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
import(struct master *master, struct master_input *input, struct buf *raw, importer *reader,
    struct error *error)
{
	struct import import = {.master = master,
	    .name = input->name,
	    .origin = input->origin,
	    .error = error,
	    .on_disk = input->fd >= 0 && input_is_regular(input->fd)};
	struct buf text = {0};
	uint32_t bad_line;
	bool good;

	good = read_up_to(input, raw, LIMIT_IMPORT_TEXT + 1, error) &&
	    (raw->len <= LIMIT_IMPORT_TEXT ||
	        FAIL(error, "%s: a file of this form may have at most 64 MiB", input->name)) &&
	    ((bad_line = decode(&text, input->text, &input->pasted)) == 0 ||
	        FAIL(error, "%s:%u: this is not text: it holds a NUL byte", input->name, bad_line));
	import.text = (struct span){buf_text(&text), text.len};
	good = good && reader(&import);
	buf_clear(&text);
	import_clear(&import);
	return good;
}

static bool
read_master(
    struct master *master, struct master_input *input, struct span head, struct error *error)
{
	if (input->origin == NULL && !origin_guess(master, input, head, error))
		return false;
	if (input->fd >= 0 && input_is_regular(input->fd) &&
	    strcmp(input->name, input_name("-")) != 0)
		*VEC_ADD(master->arena, master->roots) = (struct master_input){.name = input->name,
		    .origin = input->origin,
		    .origin_is_guess = input->origin_is_guess,
		    .pasted = input->pasted};
	return master_read(master, input, error);
}

/* A transfer is a whole zone, and so is a master file with a reply in its comments. */
static bool
holds_replies(const char *head)
{
	return strstr(head, "->>HEADER<<-") != NULL && strstr(head, "XFR") == NULL &&
	    strstr(head, "$ORIGIN") == NULL && strstr(head, "$TTL") == NULL;
}

/* `raw` holds the input's text. */
static bool
load(struct master *master, struct master_input *input, struct buf *raw, struct error *error)
{
	struct buf decoded = {0};
	struct sniffed sniffed;
	struct span head;
	bool good;

	/* What is not text is for the master reader to refuse. */
	master->refused = decode(&decoded, (struct span){raw->data, MIN(raw->len, HEAD_SIZE)},
	                      &input->pasted) != 0;
	head = (struct span){buf_text(&decoded), decoded.len};
	sniffed = sniff(head, input->ends && raw->len <= HEAD_SIZE && !master->refused);
	input->replies = holds_replies(buf_text(&decoded));
	master->refused |= sniffed.doubtful;
	if (sniffed.foreign != NULL)
		good = import_refuse(master, input->name, sniffed.foreign, error);
	else if (sniffed.reader != NULL)
		good = import(master, input, raw, sniffed.reader, error);
	else
		good = read_master(master, input, head, error);
	buf_clear(&decoded);
	return good;
}

bool
zone_load_input(struct master *master, struct master_input input, struct error *error)
{
	struct buf raw = {0};
	bool good;

	buf_add(&raw, input.text.at, input.text.len);
	good = load(master, &input, &raw, error);
	buf_clear(&raw);
	return good;
}

bool
zone_load_file(
    struct master *master, struct zone_file *file, const uint8_t *origin, struct error *error)
{
	struct master_input input = {
	    .name = input_name(file->path), .ends = file->kept, .origin = origin};
	bool good;

	if (file->spent)
		return FAIL(error,
		    "%s: srvq has to read it again for these files; save it to a file", input.name);
	/* A named pipe would wait for another writer. Any descriptor will allow $INCLUDE. */
	if ((input.fd = input_open(file->kept ? "/dev/null" : file->path)) < 0)
		return FAIL(error, "%s: %s", input.name, strerror(errno));
	good = read_up_to(&input, &file->text, HEAD_SIZE, error) &&
	    load(master, &input, &file->text, error);
	if (strcmp(file->path, "-") != 0 && input_is_regular(input.fd)) {
		buf_clear(&file->text);
	} else {
		file->kept = input.ends;
		file->spent = !input.ends;
	}
	close(input.fd);
	return good;
}

bool
zone_load(struct master *master, const char *path, const uint8_t *origin, struct error *error)
{
	struct zone_file file = {.path = path};
	bool good = zone_load_file(master, &file, origin, error);

	buf_clear(&file.text);
	return good;
}
