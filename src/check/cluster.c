#include "check/cluster.h"

/* The labels of SERVICE.NAMESPACE.svc.CLUSTER. */
struct service_of_cluster {
	const uint8_t *full;
	const char *name, *space;
};

static const struct reason unknown_form = {
    "That is not the name of a Service, or of one of its ports",
    "ask for _PORT._tcp.SERVICE.NAMESPACE.svc under the cluster's domain. If it is the name of a "
    "pod, check that the pod is ready",
    LAYER_QUERY, NULL};

static const char *
label_text(struct check *check, const uint8_t *name)
{
	return check_name(check, name_join(check->arena, name, name_parent(name), NAME_ROOT));
}

static struct service_of_cluster
service_in(struct check *check, const uint8_t *name)
{
	const uint8_t *service =
	    name_skip(name, name_depth(name) - name_depth(name_kubernetes_zone(name)) - 2);

	return (struct service_of_cluster){
	    service, label_text(check, service), label_text(check, name_parent(service))};
}

/* Other zones have a label svc too. */
static bool
is_in_cluster(const struct check *check, const uint8_t *name)
{
	const uint8_t *zone = name_kubernetes_zone(name);

	return zone != NULL && name_is_safe(name) &&
	    (span_starts(name_label(name_parent(zone)), "cluster") ||
	        check_near_miss(check, NEAR_CLUSTER_API) != NULL);
}

static struct reason
consul_reason(struct check *check, const uint8_t *name)
{
	struct service_name parts = service_name_of(name);

	if (parts.service.len > 0 && span_is(name_label(name_parent(parts.domain)), "service"))
		return (struct reason){"Consul has no names for the ports of a service",
		    arena_printf(check->arena, "ask for the SRV records of %s itself",
		        check_name(check, parts.domain)),
		    LAYER_QUERY, NULL};
	return (struct reason){"Consul leaves out the instances that fail a health check",
	    "check that the service is registered under this name and tag, and that its health "
	    "checks pass: consul catalog services -tags",
	    LAYER_SERVICE, NULL};
}

bool
cluster_explain(struct check *check, const struct fetch *missing, struct reason *reason)
{
	const uint8_t *name = missing->question.name, *zone = name_kubernetes_zone(name);
	const struct rr *soa = missing->answer ? missing->answer->soa : NULL;
	struct service_of_cluster service;
	const struct near_miss *near;
	bool of_service;

	if (name_is_consul(name) && fetch_is_denial(missing) && soa != NULL &&
	    name_is_consul(soa->owner))
		*reason = consul_reason(check, name);
	if (zone == NULL && soa != NULL && name_equal(soa->owner, NAME_CLUSTER))
		*reason = unknown_form;
	/* A name that ends in svc is left to the search list. */
	if (zone == NULL || name_depth(zone) == 1 || !name_is_safe(name) ||
	    span_starts(name_label((service = service_in(check, name)).full), "_"))
		return reason->fix != NULL;
	of_service = service_name_of(name).domain == service.full;
	if (name_skip(name, 3) == service.full && is_in_cluster(check, name) &&
	    check_near_miss(check, NEAR_CLUSTER_SERVICE) != NULL)
		*reason = (struct reason){
		    "That is the name of one pod, and ports are named only under a Service",
		    arena_printf(check->arena, "give the client the name of the Service, %s",
		        check_name(check, service.full)),
		    LAYER_QUERY, NULL};
	else if ((near = check_near_miss(check, NEAR_CLUSTER_DOMAIN)) != NULL)
		*reason = (struct reason){"This cluster has another domain",
		    arena_printf(check->arena,
		        "use %s, or set the cluster domain in the application to match",
		        check_name(check, near->fetch->end)),
		    LAYER_QUERY, near->fetch};
	else if ((near = check_near_miss(check, NEAR_CLUSTER_TWIN)) != NULL)
		*reason = (struct reason){
		    arena_printf(check->arena, "The Service %s has a port of that name",
		        service_in(check, near->fetch->question.name).name),
		    arena_printf(
		        check->arena, "use %s", check_name(check, near->fetch->question.name)),
		    LAYER_QUERY, near->fetch};
	else if (of_service && (near = check_near_miss(check, NEAR_CLUSTER_SERVICE)) != NULL)
		*reason = (struct reason){
		    arena_printf(check->arena,
		        "The Service exists (%s), but has no port of that name and protocol",
		        check_data(check, near->fetch->records)),
		    arena_printf(check->arena,
		        "the port needs this name both in the Service and in its endpoints. To see "
		        "the names, run:\n"
		        "kubectl -n %s describe service %s\nkubectl -n %s describe endpoints %s",
		        service.space, service.name, service.space, service.name),
		    LAYER_QUERY, near->fetch};
	else if (soa != NULL && name_equal(soa->owner, name_parent(zone)) &&
	    is_in_cluster(check, name))
		*reason = !of_service
		    ? unknown_form
		    : (struct reason){
		          "The cluster has no address for the Service either. It does not "
		          "exist, or it is headless and has no ready endpoint",
		          arena_printf(check->arena,
		              "peers that must find each other before they are ready need "
		              "publishNotReadyAddresses. To see the endpoints, run:\nkubectl -n %s "
		              "get endpoints %s",
		              service.space, service.name),
		          LAYER_SERVICE, NULL};
	return reason->fix != NULL;
}

bool
cluster_advise(struct check *check, struct finding *finding)
{
	const uint8_t *name = finding->name;
	struct service_of_cluster service;

	if (name == NULL || finding->place.file != NULL ||
	    !(name_is_consul(name) || is_in_cluster(check, name)))
		return false;
	finding->changes.len = 0;
	if (strcmp(finding->code, "answer-over-512") == 0) {
		finding->fix =
		    "the set grows with the service, so see that its clients can use TCP";
		return true;
	}
	if (name_is_consul(name)) {
		finding->fix =
		    "Consul makes these records, so correct the address, port or weights in the "
		    "registration of the service";
		return true;
	}
	service = service_in(check, name);
	if (name == service.full && strcmp(finding->code, "port-zero") == 0)
		check_fix(check, finding,
		    "ask for a port by its name, as in _PORT._tcp.%s. To see the names, run:\n"
		    "kubectl -n %s describe service %s",
		    check_name(check, name), service.space, service.name);
	else
		check_fix(check, finding,
		    "Kubernetes makes these records from the Service, its port names and its "
		    "endpoints, so correct those. To see them, run:\nkubectl -n %s describe "
		    "service %s",
		    service.space, service.name);
	return true;
}
