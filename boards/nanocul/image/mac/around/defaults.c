// For handlers that the MAC leaves out. They are linked with it, since the image's optimizer would inline them.
#include <minislot.h>

__attribute__((weak)) void ms_configure(ms_config *given) { (void)given; }
__attribute__((weak)) void ms_on_boot(void) {}
__attribute__((weak)) void ms_on_slot(void) {}
__attribute__((weak)) void ms_on_timer(uint16_t phase) { (void)phase; }
__attribute__((weak)) void ms_on_frame(uint16_t phase, const ms_frame *frame) { (void)phase, (void)frame; }
__attribute__((weak)) void ms_on_busy(uint16_t phase) { (void)phase; }
