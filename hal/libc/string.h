/* Each is checked against the bounds of the static variable that it is given. */
#ifndef MINISLOT_STRING_H
#define MINISLOT_STRING_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

void *memcpy(void *to, const void *from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int value, size_t size);
int memcmp(const void *one, const void *other, size_t size);
size_t strlen(const char *text);
int strcmp(const char *one, const char *other);

#ifdef __cplusplus
}
#endif
#endif
