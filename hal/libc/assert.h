/* A failed assertion ends the run. */
#ifndef MINISLOT_ASSERT_H
#define MINISLOT_ASSERT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

__attribute__((noreturn, nomerge)) void ms_assert_failed(const char *claim);

#ifdef NDEBUG
#define assert(claim) ((void)0)
#else
#define assert(claim) ((claim) ? (void)0 : ms_assert_failed(#claim))
#endif

#ifndef __cplusplus
#define static_assert _Static_assert
#endif

#ifdef __cplusplus
}
#endif
#endif
