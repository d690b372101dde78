/* Formats for printf that suit both the simulator and a 16-bit chip. */
#ifndef MINISLOT_INTTYPES_H
#define MINISLOT_INTTYPES_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#include <stdint.h>

#define PRId8 "d"
#define PRIu8 "u"
#define PRIx8 "x"
#define PRId16 "d"
#define PRIu16 "u"
#define PRIx16 "x"
#define PRId32 "d"
#define PRIu32 "u"
#define PRIx32 "x"
#define PRId64 "lld"
#define PRIu64 "llu"
#define PRIx64 "llx"

#ifdef __cplusplus
}
#endif
#endif
