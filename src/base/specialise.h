/* Compiling a loop anew for each number of channels, so that it is unrolled. */
#pragma once

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 12")

/* gcc unrolls a short loop before it tries to vectorise it, and then fails to. */
#define NOT_UNROLLED _Pragma("GCC unroll 1")

/* Calls the INLINE function `kernel(arguments..., channels)` with a constant. */
#define FOR_CHANNELS(channels, kernel, ...)     \
    ((channels) == 1   ? kernel(__VA_ARGS__, 1) \
     : (channels) == 2 ? kernel(__VA_ARGS__, 2) \
     : (channels) == 3 ? kernel(__VA_ARGS__, 3) \
                       : kernel(__VA_ARGS__, 4))

/* Calls `kernel(arguments..., channels, weighted)` with two constants. */
#define SPECIALISE(channels, weighted, kernel, ...)                        \
    ((weighted) ? SPECIALISE_CHANNELS(channels, true, kernel, __VA_ARGS__) \
                : SPECIALISE_CHANNELS(channels, false, kernel, __VA_ARGS__))
#define SPECIALISE_CHANNELS(channels, weighted, kernel, ...) \
    ((channels) == 1   ? kernel(__VA_ARGS__, 1, weighted)    \
     : (channels) == 2 ? kernel(__VA_ARGS__, 2, weighted)    \
     : (channels) == 3 ? kernel(__VA_ARGS__, 3, weighted)    \
                       : kernel(__VA_ARGS__, 4, weighted))
