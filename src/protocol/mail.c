/* Mail access and submission (RFC 6186, RFC 8314). */
#include "protocol/toolkit.h"

/* clang-format off */
static const struct service services[] = {
	{.labels = "_imaps._tcp", .transport = "tls", .port = 993, .flags = SERVICE_SECURE},
	{.labels = "_imap._tcp", .transport = "tcp", .port = 143},
	{.labels = "_pop3s._tcp", .transport = "tls", .port = 995, .flags = SERVICE_SECURE},
	{.labels = "_pop3._tcp", .transport = "tcp", .port = 110},
	{.labels = "_submissions._tcp", .transport = "tls", .port = 465, .flags = SERVICE_SECURE | SERVICE_LATER},
	{.labels = "_submission._tcp", .transport = "tcp", .port = 587, .flags = SERVICE_LATER},
	{0},
};
/* clang-format on */

const struct protocol mail_protocol = {
    .name = "mail",
    .title = "IMAP, POP3 and submission (RFC 6186, RFC 8314)",
    .services = services,
    .combine = COMBINE_PRIORITY,
};
