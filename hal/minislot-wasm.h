/* The part of minislot.h that concerns the simulator alone. */

#define MS_EXPORT(name) __attribute__((weak, nodebug, no_sanitize("undefined"), export_name(name)))

/* Above the variables, past a gap, lies what the simulator and the functions below share. */
typedef struct {
  /* The address, and above it the count of links. */
  uint32_t node;
  uint16_t first_data_phase, phase_count;
  /* The variables, and how many 64-bit words of them to swap. */
  uint64_t *variables;
  uint32_t word_count;
  ms_frame frame;
  ms_config config;
} ms_known;

extern char __data_end;
#define MS_KNOWN ((ms_known *)((((uintptr_t)&__data_end + 7) & ~(uintptr_t)7) + 256))

void __wasm_call_ctors(void);

/* Its name holds the version of this interface. */
MS_EXPORT("minislot_1") uintptr_t ms_start(void) {
  __wasm_call_ctors();
  return (uintptr_t)&__data_end;
}

MS_EXPORT("stack_pointer") uintptr_t ms_stack_pointer(void) { return (uintptr_t)__builtin_frame_address(0); }

/* For after a handler that did not return. */
MS_EXPORT("reset_stack") void ms_reset_stack(uintptr_t top) {
  __asm__ volatile(".globaltype __stack_pointer, i32\nlocal.get %0\nglobal.set __stack_pointer" : : "r"(top));
}

/* Most MACs have a few words, for which a loop costs more than the copying. */
#define MS_COPY(to, from, count)                                                  \
  do {                                                                            \
    if (count > 0) to[0] = from[0];                                               \
    if (count > 1) to[1] = from[1];                                               \
    if (count > 2) to[2] = from[2];                                               \
    _Pragma("nounroll") for (uint32_t i = 3; i < count; i++) to[i] = from[i];     \
  } while (0)

/* One instance serves all nodes. `own` holds the variables of the node whose turn it is. */
#define MS_RUNNER(handler, arguments)                                                          \
  MS_EXPORT("run_" #handler) void handler##_runner(uint32_t node, uint64_t *own, uint16_t phase) {    \
    (void)phase;                                                                               \
    if (!handler) return;                                                                      \
    uint64_t *const variables = MS_KNOWN->variables;                                           \
    const uint32_t count = MS_KNOWN->word_count;                                               \
    MS_KNOWN->node = node;                                                                     \
    MS_COPY(variables, own, count);                                                            \
    handler arguments;                                                                         \
    MS_COPY(own, variables, count);                                                            \
  }

MS_RUNNER(ms_configure, (&MS_KNOWN->config))
MS_RUNNER(ms_on_boot, ())
MS_RUNNER(ms_on_slot, ())
MS_RUNNER(ms_on_timer, (phase))
MS_RUNNER(ms_on_frame, (phase, &MS_KNOWN->frame))
MS_RUNNER(ms_on_busy, (phase))

/* A call out of the module costs more than most handlers, so these answer from within. In ms_configure nothing is known
   yet: there the real call is made, and refused. */
#define MS_QUICK(type, call, arguments, parameters, answer)                                                  \
  __attribute__((always_inline, nodebug, no_sanitize("undefined"))) static inline type call##_quick parameters { \
    return MS_KNOWN->phase_count > 0 ? (type)(answer) : call arguments;                                      \
  }

MS_QUICK(uint16_t, ms_address, (), (void), MS_KNOWN->node & 0xffff)
MS_QUICK(uint16_t, ms_link_count, (), (void), MS_KNOWN->node >> 16)
MS_QUICK(uint16_t, ms_phase_count, (), (void), MS_KNOWN->phase_count)
MS_QUICK(uint16_t, ms_request_phase, (n), (uint16_t n), 2 * n)
MS_QUICK(uint16_t, ms_data_phase, (n), (uint16_t n), MS_KNOWN->first_data_phase + 2 * n)
MS_QUICK(uint8_t, ms_role_of, (n), (uint16_t n), (n < MS_KNOWN->first_data_phase ? 0 : 2) + (n & 1))

#define ms_address() ms_address_quick()
#define ms_link_count() ms_link_count_quick()
#define ms_phase_count() ms_phase_count_quick()
#define ms_request_phase(mini_slot) ms_request_phase_quick(mini_slot)
#define ms_data_phase(exchange) ms_data_phase_quick(exchange)
#define ms_role_of(phase) ms_role_of_quick(phase)
