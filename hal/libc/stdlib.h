/* There is no heap, and randomness comes from ms_below. */
#ifndef MINISLOT_STDLIB_H
#define MINISLOT_STDLIB_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

__attribute__((noreturn, nomerge)) void abort(void);

static inline int abs(int value) { return value < 0 ? -value : value; }
static inline long labs(long value) { return value < 0 ? -value : value; }

/* The HAL lacks these. They are declared so that a call is refused by its name. */
void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *block, size_t size);
void free(void *block);
int rand(void);
void srand(unsigned seed);
void exit(int status);

#ifdef __cplusplus
}
#endif
#endif
