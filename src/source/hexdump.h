/* A message saved raw, as plain hex, or as xxd, hexdump -C, od, tcpdump or Wireshark print it. */
#ifndef SRVQ_SOURCE_HEXDUMP_H
#define SRVQ_SOURCE_HEXDUMP_H

#include "util/buf.h"
#include "util/error.h"

/* Replaces the file's contents by the bytes that they stand for. `path` is for errors. */
bool hexdump_decode(struct buf *file, const char *path, struct error *error);

#endif
