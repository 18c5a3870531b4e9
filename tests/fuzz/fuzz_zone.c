/* A file of records in any form, then lint and a profile's lookup in what was read. */
#include "harness.h"
#include "source/zones.h"
#include "zone/load.h"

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
	if (zone_load_input(&store.master,
	        (struct master_input){.name = "example.com.zone",
	            .text = {(const char *)data, size},
	            .fd = -1,
	            .ends = true,
	            .origin = size % 3 ? origin : NULL},
	        &error)) {
		struct source *source = zones_new(&store, size % 2);

		store_finish(&store);
		for (size_t i = 0; i < MIN(store_set_count(&store), MOST_SETS); i++) {
			struct listed_set set = store_set(&store, i);
			enum query_kind rules_kind = i % 2 ? QUERY_NAPTR_LINT
			    : size % 2                     ? QUERY_ENUM
			                                   : QUERY_NAPTR;

			if (set.type == TYPE_URI)
				continue;
			harness_run(source,
			    &(struct query){.kind = set.type == TYPE_SRV ? QUERY_NAME
			            : set.type == TYPE_NAPTR             ? rules_kind
			                                                 : QUERY_SVCB,
			        .name = set.node->name,
			        .type = set.type,
			        .text = "set",
			        .listed = i % 2,
			        .input = i % 2 ? NULL : "+441632960083"},
			    size + i);
		}
		harness_run(source,
		    &(struct query){.kind = QUERY_PROFILE,
		        .name = origin,
		        .text = "domain",
		        .input = "domain",
		        .profile = harness_protocol(size)},
		    size);
		source_free(source);
	}
	store_clear(&store);
	return 0;
}
