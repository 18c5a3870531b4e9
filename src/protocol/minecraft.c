/* Minecraft Java Edition, which has no specification. */
#include "protocol/toolkit.h"

/* clang-format off */
static const struct service services[] = {
	{.labels = "_minecraft._tcp", .transport = "tcp", .port = 25565},
	{0},
};
/* clang-format on */

static void
minecraft_walk(struct walk *walk, const struct services *picked)
{
	profile_use_srv(walk, picked);
	EACH (struct entry, entry, walk->report->entries)
		entry->kept = entry->rank == 1;
}

const struct protocol minecraft_protocol = {
    .name = "minecraft",
    .title = "Minecraft Java Edition",
    .services = services,
    .weighing = WEIGH_NOTHING,
    .flags = PROTOCOL_FALLBACK | PROTOCOL_LITERALS | PROTOCOL_USUAL_PORT,
    .note = "Minecraft ignores priority and weight: it takes any one record, and has no fail-over",
    .walk = minecraft_walk,
};
