/* Rules about multicast DNS on the local link. */
#include "dns/link.h"

#include "check/dnssd.h"
#include "dns/instance.h"

#define NEARLY_FULL 400 /* Of the 512 bytes that some responders allow a one-shot reply. */
/* Limits the records and pairs that are compared, so that a flood costs little. */
#define MOST_COMPARED 64

/* A DNS-SD name right under .local. One like _ldap._tcp.corp.local belongs to ordinary DNS. */
static bool
is_link_name(const uint8_t *name)
{
	if (name == NULL)
		return false;
	name = name_skip(name, name_is_subtype(name) ? 2 : name_is_instance(name));
	return name_equal(service_name_of(name).domain, NAME_LOCAL);
}

/* A responder also answers questions that are sent straight to it (RFC 6762 section 5.5). */
bool
report_is_from_responders(const struct report *report)
{
	const struct exchange *reply;

	if (report->offline || report->status != STATUS_OK || report->sets.len == 0)
		return report->link != NULL;
	reply = answer_exchange(report->sets.at[0].fetch->answer);
	return reply != NULL && reply->server.port == MDNS_PORT && is_link_name(report->name);
}

bool
rule_suits_link(const struct rule *rule)
{
	struct span code = span_of(rule->code);

	return rule->layer == LAYER_SERVICE || rule->layer == LAYER_CLIENT ||
	    span_starts(code, "link-") || span_starts(code, "instance-") ||
	    span_among(code,
	        "target-is-address target-unsafe target-no-address target-bad-address "
	        "too-few-targets profile-rule option-ignored not-offered not-checked");
}

static void
link_silent(struct check *check)
{
	const struct report *report = check->report;
	const struct fetch *fetch = report->fetches;

	if (report->link == NULL || report->status != STATUS_FAILURE || fetch == NULL)
		return;
	check_explain(check, fetch);
	if (fetch->outcome != OUTCOME_NODATA)
		return;
	check_say(check, about_query(check),
	    "no answer on %s; either no host there offers this, or multicast does not get through",
	    link_interfaces_text(report->link, check->arena))
	    ->fix =
	    "check that the device is awake and on the same network or VLAN, that firewalls "
	    "let UDP port 5353 in, that Wi-Fi client isolation or IGMP snooping does not "
	    "drop multicast, and that a container uses its host's network";
}

static void
link_not_asked(struct check *check)
{
	const struct report *report = check->report;

	if (report->status == STATUS_OK || report->status == STATUS_NOT_OFFERED ||
	    report->offline || report->entries.len > 0 || !is_link_name(report->name))
		return;
	check_say(check, about_query(check),
	    "srvq asked a DNS server for %s, but devices announce such names by multicast; add "
	    "--mdns to ask them",
	    check_query_name(check));
}

static bool
may_be_cut(const struct fetch *fetch)
{
	if (fetch->question.type == TYPE_PTR && fetch->answer != NULL)
		EACH (const struct exchange, exchange, fetch->answer->exchanges)
			if (exchange->reply.len >= NEARLY_FULL || exchange->flags & FLAG_TC)
				return true;
	return false;
}

static void
link_incomplete(struct check *check)
{
	const struct report *report = check->report;
	const char *limit = NULL;
	bool cut = false;

	if (report->link == NULL)
		return;
	for (const struct fetch *fetch = report->fetches; fetch != NULL; fetch = fetch->next) {
		limit = limit ? limit : fetch->limit;
		cut |= report->link->one_shot && may_be_cut(fetch);
	}
	if (report->link->overflowed)
		check_say(check, about_query(check),
		    "the replies go beyond one of srvq's limits (%d records from one address, %d "
		    "in one set, %d in all, %d MiB, %d questions), so the result is incomplete",
		    LIMIT_LINK_SENDER, LIMIT_LINK_SET, LIMIT_LINK_RECORDS, LIMIT_LINK_BYTES >> 20,
		    LIMIT_LINK_QUESTIONS)
		    ->fix = "ask for one service type or instance, or on one --interface; -v shows "
		            "which hosts answer";
	if (limit != NULL && report->status != STATUS_FAILURE)
		check_say(check, about_query(check), "%s, so the result may be incomplete", limit)
		    ->fix = "raise --deadline, or ask for one service type or instance";
	if (cut)
		check_say(check, about_query(check),
		    "another program does not share UDP port 5353, so srvq had to ask for short "
		    "unicast replies, and some instances may be missing")
		    ->fix = "have that program share the port; for Avahi, set "
		            "disallow-other-stacks=no in avahi-daemon.conf";
	EACH (const struct interface, interface, report->link->interfaces)
		if (interface->asked == 0 && interface->error != NULL &&
		    link_interfaces_text(report->link, check->arena)[0] != '\0')
			check_say(check, about_query(check), "srvq could not ask on %s: %s",
			    interface->name, interface->error)
			    ->severity = SEVERITY_NOTE;
}

/* A lone address, as from DHCPv6 or on a tunnel, says nothing about the network around it. */
static const struct subnet *
known_network(const struct interface *interface, const struct address *like)
{
	EACH (const struct subnet, network, interface->networks)
		if (network->address.len == like->len && network->bits < like->len * 8U &&
		    !address_is_link_local(&network->address))
			return network;
	return NULL;
}

/*
 * A Thread border router answers for devices in a network of their own, and offers a route to it.
 */
static bool
may_be_routed(const struct entry *entry, const struct address *address)
{
	struct service_name parts = service_name_of(entry->rr->owner);

	return address->len == 16 &&
	    (span_starts(parts.service, "matter") || span_is(parts.protocol, "udp"));
}

static void
judge_address(struct check *check, const struct entry *entry, const struct sighting *sighting)
{
	const struct interface *interface = sighting->reply.interface;
	struct address address = address_of(sighting->rr.data, sighting->rr.len);
	const struct subnet *ours = known_network(interface, &address);
	const char *text = address_text(check->arena, &address);
	struct finding *finding;

	if (address_is_loopback(&address)) {
		finding = check_say(check, about_record(&sighting->rr),
		    "%s gives the loopback address %s for %s, so clients connect to themselves",
		    reply_sender_text(&sighting->reply, check->arena), text, entry->host->text);
		finding->severity = SEVERITY_ERROR;
		finding->fix = "have that host announce its address on this link; a program that "
		               "looks up its own name often gets 127.0.1.1 from /etc/hosts";
	} else if (ours != NULL && !interface_reaches(interface, &address) &&
	    address_fault(&address) == NULL && !may_be_routed(entry, &address)) {
		check_say(check, about_record(&sighting->rr),
		    "%s gives %s for %s, which is on another network than this machine's %s/%u; "
		    "clients reach it only if a router leads there",
		    reply_sender_text(&sighting->reply, check->arena), text, entry->host->text,
		    address_text(check->arena, &ours->address), ours->bits)
		    ->fix =
		    "test it with --probe; if it is the address of a container, a VPN or "
		    "another interface, have that host announce only its address on this link";
	}
}

static const uint16_t address_types[] = {TYPE_A, TYPE_AAAA};

/* A host that sends an address over both families is named once for each interface. */
static bool
is_repeat(const struct link *link, const struct sighting *sighting)
{
	for (const struct sighting *s = NULL;
	     (s = link_next_sender(link, &sighting->rr, s)) != sighting;)
		if (s->reply.interface == sighting->reply.interface &&
		    !link_is_own(link, &s->reply))
			return true;
	return false;
}

static bool
is_same(const void *item, const void *key)
{
	return item == key;
}

/* Calls `judge` once for each target, with the first entry that has it. */
static void
each_host(struct check *check, void (*judge)(struct check *check, const struct entry *entry))
{
	struct table seen = {0};

	EACH (const struct entry, entry, check->report->entries) {
		uint32_t hash = name_hash(entry->host->name);

		if (table_find(&seen, hash, is_same, entry->host) == NULL) {
			table_add(&seen, hash, entry->host);
			judge(check, entry);
		}
	}
	table_clear(&seen);
}

static void
judge_addresses(struct check *check, const struct entry *entry)
{
	const struct link *link = check->report->link;

	for (size_t i = 0; i < COUNT(address_types); i++) {
		const struct link_set *set = link_find(link, entry->host->name, address_types[i]);

		EACH_SIGHTING (s, set)
			if (!link_is_own(link, &s->reply) && !is_repeat(link, s))
				judge_address(check, entry, s);
	}
}

static void
link_bad_address(struct check *check)
{
	if (check->report->link != NULL)
		each_host(check, judge_addresses);
}

/* Whether both senders have sent one and the same record of the set. */
static bool
agree(const struct link_set *set, const struct reply *a, const struct reply *b)
{
	if (set->sightings.len > MOST_COMPARED)
		return true;
	EACH_SIGHTING (ours, set)
		if (reply_same_sender(&ours->reply, a))
			EACH_SIGHTING (theirs, set)
				if (reply_same_sender(&theirs->reply, b) &&
				    rr_compare_data(&ours->rr, &theirs->rr) == 0)
					return true;
	return false;
}

/*
 * Finds two senders on one link that have no record of the set in common. Over IPv4 and IPv6, one
 * host may well give different addresses.
 */
static bool
find_rivals(const struct link_set *set, const struct sighting *pair[2])
{
	size_t compared = 0;

	EACH_SIGHTING (a, set) {
		for (const struct sighting *b = a; (b = sighting_next(set, b)) != NULL;) {
			if (a->reply.interface != b->reply.interface ||
			    reply_same_sender(&a->reply, &b->reply) ||
			    (set->type != TYPE_SRV &&
			        a->reply.from.address.len != b->reply.from.address.len))
				continue;
			if (++compared > MOST_COMPARED)
				return false;
			pair[0] = a;
			pair[1] = b;
			if (!agree(set, &a->reply, &b->reply))
				return true;
		}
	}
	return false;
}

static struct finding *
say_rivals(struct check *check, const struct sighting *pair[2], const char *consequence)
{
	return check_say(check, about_record(&pair[0]->rr),
	    "both %s and %s claim the name %s, one with %s and one with %s; %s",
	    reply_sender_text(&pair[0]->reply, check->arena),
	    reply_sender_text(&pair[1]->reply, check->arena), check_name(check, pair[0]->rr.owner),
	    check_data(check, (struct rrs){&pair[0]->rr, 1}),
	    check_data(check, (struct rrs){&pair[1]->rr, 1}), consequence);
}

/* A host with two interfaces on one link gives each its own address, and both the same services. */
static void
compare_hosts(struct check *check, const struct entry *entry)
{
	const struct link_set *instance =
	    link_find(check->report->link, entry->rr->owner, TYPE_SRV);
	const struct sighting *pair[2];

	for (size_t i = 0; i < COUNT(address_types); i++) {
		if (!find_rivals(
		        link_find(check->report->link, entry->host->name, address_types[i]), pair))
			continue;
		if (agree(instance, &pair[0]->reply, &pair[1]->reply))
			say_rivals(check, pair,
			    "they offer the same service, so this is one host with two interfaces, "
			    "or else a copy of it that needs a name of its own")
			    ->severity = SEVERITY_NOTE;
		else
			say_rivals(check, pair, "clients may connect to the wrong host")->fix =
			    "give one of the two another host name";
		return;
	}
}

static void
link_conflict(struct check *check)
{
	const struct link *link = check->report->link;

	if (link == NULL)
		return;
	EACH (const struct entry, entry, check->report->entries) {
		const struct link_set *instance = link_find(link, entry->rr->owner, TYPE_SRV);
		const struct sighting *pair[2];

		if ((entry == check->report->entries.at || entry[-1].set != entry->set) &&
		    find_rivals(instance, pair))
			say_rivals(check, pair, "clients use whichever answers first")->fix =
			    "give the service another instance name on one of the two";
	}
	each_host(check, compare_hosts);
}

#define FROM(host) "; from 192.0.2." host "\n"
#define OFFER(name, host) \
	"_ipp._tcp.local. PTR " name "._ipp._tcp.local.\n" name \
	"._ipp._tcp.local. SRV 0 0 631 " host ".local.\n" name "._ipp._tcp.local. TXT \"\"\n"
#define HALL OFFER("hall", "printer") "printer.local. A 192.0.2.7\n"
#define BROWSE "--mdns --check _ipp._tcp"

/* clang-format off */
const struct rule link_rules[] = {
{
	.code = "link-silent", .severity = SEVERITY_WARNING, .layer = LAYER_QUERY,
	.summary = "Nobody answered on the local link",
	.reason = "Multicast DNS has no answer that says that a name does not exist. Silence means "
	    "that no host offers the service, or that the question or the answer was dropped. "
	    "Multicast does not cross routers, and many access points and firewalls drop it.",
	.source = "RFC 6762 section 6",
	.faulty = "; the printer is on another network\n" HALL,
	.corrected = FROM("7") HALL,
	.command = BROWSE,
	.whole = link_silent, .explains_gap = true,
},
{
	.code = "link-not-asked", .severity = SEVERITY_NOTE, .layer = LAYER_QUERY,
	.summary = "A DNS-SD name under .local was asked of a DNS server",
	.reason = "srvq uses multicast only with --mdns, because many Active Directory domains end "
	    "in .local too. A DNS server seldom knows the services that devices announce.",
	.source = "RFC 6762 section 3",
	.faulty = "; no DNS server has these records\n" HALL,
	.corrected = "; a DNS server has the zone local\n" HALL,
	.command = "--profile dns-sd _ipp._tcp.local",
	.whole = link_not_asked, .explains_gap = true,
},
{
	.code = "link-incomplete", .severity = SEVERITY_WARNING, .layer = LAYER_QUERY,
	.summary = "The list of services on the local link may be incomplete",
	.reason = "Any host on the link can send any number of records, so srvq keeps only so many, "
	    "and stops at the deadline. It also says so if it could not ask on an interface, or had "
	    "to ask for unicast replies, which some responders cut short without a sign.",
	.source = "RFC 6762 sections 5.1 and 6.7",
	.faulty = "; from 192.0.2.7, while another host lists thousands of instances\n" HALL,
	.corrected = FROM("7") HALL,
	.command = "--mdns _ipp._tcp",
	.whole = link_incomplete, .explains_gap = true,
},
{
	.code = "link-bad-address", .severity = SEVERITY_WARNING, .layer = LAYER_RECORDS,
	.summary = "Another host announces an address that is loopback or on another network",
	.reason = "A responder must give only the addresses of the interface on which it answers. "
	    "With the address of a container or a VPN, clients see the service and cannot connect. "
	    "A loopback address is an error. Another network is no fault if a router leads there, as "
	    "behind a reflector. IPv6 addresses of Matter and of UDP services are left alone, since "
	    "Thread devices always have a network of their own.",
	.source = "RFC 6762 section 6.2",
	.faulty = FROM("7") OFFER("hall", "printer") "printer.local. A 172.17.0.2\n",
	.corrected = FROM("7") HALL,
	.command = BROWSE,
	.whole = link_bad_address,
},
{
	.code = "link-conflict", .severity = SEVERITY_ERROR, .layer = LAYER_RECORDS,
	.summary = "Two hosts on the local link claim one name",
	.reason = "An instance name or a host name must belong to one host. Responders that do not "
	    "check this, or that were started apart and then joined, both answer. If the two offer "
	    "the same service under one host name, they may be two interfaces of one host, and this "
	    "is only a note.",
	.source = "RFC 6762 sections 9 and 14",
	.faulty = FROM("7") HALL FROM("8") OFFER("lobby", "printer") "printer.local. A 192.0.2.8\n",
	.corrected = FROM("7") HALL FROM("8") OFFER("lobby", "printer-2") "printer-2.local. A 192.0.2.8\n",
	.command = BROWSE,
	.whole = link_conflict,
},
{0}};
/* clang-format on */
