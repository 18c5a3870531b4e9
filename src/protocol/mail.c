/* Mail access and submission (RFC 6186, RFC 8314). */
#include "protocol/toolkit.h"

static enum verdict
refusal(struct conversation *c, enum verdict verdict, struct span line)
{
	return conversation_end(c, verdict, "it says \"%s\"", conversation_quote(c, line));
}

/* The greeting has come. Over TLS that is all there is to learn. */
static enum verdict
greeted(struct conversation *c, const char *name, const char *command)
{
	return c->secure ? conversation_end(c, VERDICT_UP, "%s, TLS verified", name)
	                 : conversation_say(c, command);
}

/* RFC 9051 section 6.2.1 */
static enum verdict
hear_imap(struct conversation *c)
{
	struct span line;

	if (c->stage == 0 && !conversation_may_start(c, "* "))
		return VERDICT_FOREIGN;
	if (!conversation_line(c, &line))
		return VERDICT_MORE;
	if (span_starts(line, "* BYE"))
		return refusal(c, VERDICT_ERROR, line);
	if (c->stage == 0 && span_starts(line, "* PREAUTH") && !c->secure)
		return refusal(c, VERDICT_NO_TLS, line);
	if (c->stage == 0)
		return span_starts(line, "* OK") || span_starts(line, "* PREAUTH")
		    ? greeted(c, "IMAP", "a STARTTLS\r\n")
		    : VERDICT_FOREIGN;
	if (span_starts(line, "* "))
		return VERDICT_MORE;
	return span_starts(line, "a OK") ? VERDICT_START_TLS : refusal(c, VERDICT_NO_TLS, line);
}

/* RFC 2595 section 4 */
static enum verdict
hear_pop3(struct conversation *c)
{
	struct span line;

	if (!conversation_may_start(c, "+OK") && !conversation_may_start(c, "-ERR"))
		return VERDICT_FOREIGN;
	if (!conversation_line(c, &line))
		return VERDICT_MORE;
	if (!span_starts(line, "+OK"))
		return refusal(c, c->stage == 0 ? VERDICT_ERROR : VERDICT_NO_TLS, line);
	return c->stage == 0 ? greeted(c, "POP3", "STLS\r\n") : VERDICT_START_TLS;
}

enum {
	SMTP_GREETING,
	SMTP_EXTENSIONS,
	SMTP_TLS_OFFERED,
	SMTP_TLS_ASKED,
};

/* RFC 3207 section 4 */
static enum verdict
hear_smtp(struct conversation *c)
{
	struct span line;

	if (c->in.len > 0 && !is_one_of(c->in.at[0], "2345"))
		return VERDICT_FOREIGN;
	if (!conversation_line(c, &line))
		return VERDICT_MORE;
	if (line.len < 3 || !is_digit(line.at[1]) || !is_digit(line.at[2]))
		return VERDICT_FOREIGN;
	if (c->stage == SMTP_EXTENSIONS && line.len > 4 &&
	    span_is(span_trim(span_from(line, 4), " "), "STARTTLS"))
		c->stage = SMTP_TLS_OFFERED;
	if (line.len > 3 && line.at[3] == '-')
		return VERDICT_MORE;
	if (line.at[0] != '2')
		return refusal(c,
		    c->stage == SMTP_GREETING || span_starts(line, "421") ? VERDICT_ERROR
		                                                          : VERDICT_NO_TLS,
		    line);
	if (c->stage == SMTP_GREETING) /* RFC 5321 section 4.1.3 */
		return greeted(c, "SMTP",
		    arena_printf(c->arena, "EHLO [%s%s]\r\n",
		        c->local.address.len == 16 ? "IPv6:" : "",
		        address_text(c->arena, &c->local.address)));
	if (c->stage == SMTP_EXTENSIONS)
		return conversation_end(c, VERDICT_NO_TLS, "SMTP without STARTTLS");
	return c->stage == SMTP_TLS_OFFERED ? conversation_say(c, "STARTTLS\r\n")
	                                    : VERDICT_START_TLS;
}

static const struct dialogue imap = {
    .name = "IMAP", .flags = DIALOGUE_STREAM, .hear = hear_imap, .goodbye = "b LOGOUT\r\n"};
static const struct dialogue pop3 = {
    .name = "POP3", .flags = DIALOGUE_STREAM, .hear = hear_pop3, .goodbye = "QUIT\r\n"};
static const struct dialogue smtp = {
    .name = "SMTP", .flags = DIALOGUE_STREAM, .hear = hear_smtp, .goodbye = "QUIT\r\n"};

/* clang-format off */
static const struct service services[] = {
	{.labels = "_imaps._tcp", .transport = "tls", .port = 993, .flags = SERVICE_SECURE, .dialogue = &imap},
	{.labels = "_imap._tcp", .transport = "tcp", .port = 143, .dialogue = &imap},
	{.labels = "_pop3s._tcp", .transport = "tls", .port = 995, .flags = SERVICE_SECURE, .dialogue = &pop3},
	{.labels = "_pop3._tcp", .transport = "tcp", .port = 110, .dialogue = &pop3},
	{.labels = "_submissions._tcp", .transport = "tls", .port = 465, .flags = SERVICE_SECURE | SERVICE_LATER, .dialogue = &smtp},
	{.labels = "_submission._tcp", .transport = "tcp", .port = 587, .flags = SERVICE_LATER, .dialogue = &smtp},
	{0},
};
/* clang-format on */

/* RFC 6068. Of several addresses, the first counts. */
static bool
parse_mailto(struct query *query, struct span rest, struct arena *arena, struct error *error)
{
	return query_set_host(query, uri_after_user(span_cut(&rest, "?,")), false, arena, error);
}

static const struct scheme pasted[] = {
    {.name = "mailto", .parse = parse_mailto},
    {0},
};

const struct protocol mail_protocol = {
    .name = "mail",
    .title = "IMAP, POP3 and submission (RFC 6186, RFC 8314)",
    .services = services,
    .combine = COMBINE_PRIORITY,
    .flags = PROTOCOL_ACCOUNTS,
    .pasted = pasted,
};
