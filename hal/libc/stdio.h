/* Output goes to the log, a line at a time. There are no files. */
#ifndef MINISLOT_STDIO_H
#define MINISLOT_STDIO_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

__attribute__((format(printf, 1, 2))) int printf(const char *format, ...);
__attribute__((format(printf, 3, 4))) int snprintf(char *text, size_t size, const char *format, ...);
int puts(const char *text);
int putchar(int character);

/* The HAL lacks these. They are declared so that a call is refused by its name. */
typedef struct ms_no_file FILE;
FILE *fopen(const char *path, const char *mode);
int fclose(FILE *file);
int fprintf(FILE *file, const char *format, ...);

#ifdef __cplusplus
}
#endif
#endif
