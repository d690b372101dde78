/* On the board, the text of an assertion stays in flash. */
#ifndef MINISLOT_ASSERT_H
#define MINISLOT_ASSERT_H

#include <avr/pgmspace.h>

#ifdef __cplusplus
extern "C"
#endif
    __attribute__((noreturn)) void
    ms_assert_failed(const char *claim_in_flash, unsigned line);

#ifdef NDEBUG
#define assert(claim) ((void)0)
#else
#define assert(claim) ((claim) ? (void)0 : ms_assert_failed(PSTR(#claim), __LINE__))
#endif

#ifndef __cplusplus
#define static_assert _Static_assert
#endif
#endif
