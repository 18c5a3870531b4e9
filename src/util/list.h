/* A circular, doubly linked list. Each item has its `link` as the first member. */
#ifndef SRVQ_UTIL_LIST_H
#define SRVQ_UTIL_LIST_H

#include "util/base.h"

struct list {
	struct list *next, *prev;
};

#define LIST_EACH(type, p, head) \
	for (type *p = (void *)(head)->next; (const void *)p != (head); p = (void *)p->link.next)

static inline void
list_init(struct list *head)
{
	head->next = head->prev = head;
}

static inline bool
list_empty(const struct list *head)
{
	return head->next == head;
}

/* Puts `link` before `place`; before the head is the end of the list. */
static inline void
list_append(struct list *place, struct list *link)
{
	link->next = place;
	link->prev = place->prev;
	place->prev->next = link;
	place->prev = link;
}

/* Removing a link twice is harmless. */
static inline void
list_remove(struct list *link)
{
	link->prev->next = link->next;
	link->next->prev = link->prev;
	list_init(link);
}

/* Removes and returns the first item, or NULL. */
static inline void *
list_shift(struct list *head)
{
	struct list *first = head->next;

	if (first == head)
		return NULL;
	head->next = first->next;
	first->next->prev = head;
	list_init(first);
	return first;
}

#endif
