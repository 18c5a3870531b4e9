/* A zone file, then lint and a profile's lookup in what was read. */
#include "harness.h"
#include "source/zones.h"

#define MOST_SETS 8
#define MOST_GENERATED 64

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const uint8_t origin[] = "\7example\3com";
	struct store store;
	struct error error;

	store_init(&store, true);
	store.master.generated = 1000000 - MOST_GENERATED;
	if (master_read_text(
	        &store.master, "input", (struct span){(const char *)data, size}, origin, &error)) {
		struct source *source = zones_new(&store, size % 2);

		store_finish(&store);
		for (size_t i = 0; i < MIN(store.srv.len, MOST_SETS); i++)
			harness_run(source,
			    &(struct query){.kind = QUERY_NAME,
			        .name = store.srv.at[i]->name,
			        .text = "set",
			        .listed = i % 2});
		for (size_t i = 0; i < MIN(store.naptr.len, MOST_SETS); i++)
			harness_run(source,
			    &(struct query){.kind = i % 2 ? QUERY_NAPTR_LINT
			            : size % 2            ? QUERY_ENUM
			                                  : QUERY_NAPTR,
			        .name = store.naptr.at[i]->name,
			        .text = "set",
			        .listed = i % 2,
			        .input = i % 2 ? NULL : "+441632960083"});
		harness_run(source,
		    &(struct query){.kind = QUERY_PROFILE,
		        .name = origin,
		        .text = "domain",
		        .input = "domain",
		        .profile = harness_protocol(size)});
		source_free(source);
	}
	store_clear(&store);
	return 0;
}
