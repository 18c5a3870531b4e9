/* Macros and types that every module needs. */
#ifndef SRVQ_UTIL_BASE_H
#define SRVQ_UTIL_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
#define PLURAL(n) ((n) == 1 ? "" : "s")
#define CONTAINER(ptr, type, member) ((type *)(void *)((char *)(ptr)-offsetof(type, member)))

#define QUOTE_(x) #x
#define QUOTE(x) QUOTE_(x)

#ifdef __GNUC__
#define PRINTF(text, first) __attribute__((format(printf, text, first)))
#define PREFETCH(address) __builtin_prefetch(address)
/* The code that leads to such a function is kept apart, in pages that most runs never touch. */
#define RARE __attribute__((cold))
#else
#define RARE
#define PREFETCH(address) ((void)(address))
#define PRINTF(text, first)
#endif

/* Times and durations, in microseconds. */
typedef int64_t usec;
#define MILLISECOND ((usec)1000)
#define SECOND ((usec)1000000)

static inline uint16_t
get16(const uint8_t *p)
{
	return (uint16_t)(p[0] << 8 | p[1]);
}

static inline uint32_t
get32(const uint8_t *p)
{
	return (uint32_t)get16(p) << 16 | get16(p + 2);
}

#endif
