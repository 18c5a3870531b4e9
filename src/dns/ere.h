/* POSIX extended regular expressions, rewritten for PCRE2. */
#ifndef SRVQ_DNS_ERE_H
#define SRVQ_DNS_ERE_H

#include "util/buf.h"
#include "util/str.h"

/*
 * A backslash before `delimiter` stands for that character (RFC 3402 section 3.2), in brackets
 * too. Returns NULL, or what is wrong with the pattern.
 */
const char *ere_convert(struct buf *out, struct span pattern, struct span delimiter);

/* Whether the text starts with a backslash and the delimiter. */
bool ere_escaped_delimiter(struct span text, struct span delimiter);

#endif
