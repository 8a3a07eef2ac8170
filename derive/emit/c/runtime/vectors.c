/* Loops over arrays with the widest vector instructions that the machine turns out to have.
 * They compare nothing. The processor's flags tell whether the range of doubles harmed a block of points. */
#include "basics.c"
#include <fenv.h>

/* Points in one pass, since a fixed count lets a compiler vectorise at -O2, and points between two looks at
 * the flags. By timing, more of either gain nothing. */
#define DV_LANES 16
#define DV_BLOCK 1024

/* A pass also stores a value of this narrow type. That puts four vectors in flight, which hides their latency. */
typedef short dv_lane;

DV_INLINE void dv_copy(double *restrict to, const double *restrict from, size_t count)
{
    for (size_t i = 0; i < count; i += DV_LANES)
        for (size_t j = 0; j < DV_LANES; j++)
            to[i + j] = from[i + j];
}

#if defined FE_OVERFLOW && defined FE_UNDERFLOW && defined FE_DIVBYZERO && defined FE_INVALID
#define DV_HARMS (FE_OVERFLOW | FE_UNDERFLOW | FE_DIVBYZERO | FE_INVALID)
#else
#define DV_HARMS 0
#endif

typedef fenv_t dv_flags;

DV_RARE int dv_test_harms(const void *results, const void *lanes)
{
    (void)results;
    (void)lanes;
    return fetestexcept(DV_HARMS);
}

/* No compiler can see through this pointer, so it must finish the results before the flags are read. */
static int (*const volatile dv_harmed)(const void *results, const void *lanes) = dv_test_harms;

/* Saves the caller's flags and clears them. Says whether they work; under some emulators they do not. */
DV_RARE int dv_watch(dv_flags *saved)
{
    volatile double tiny = 1e-300;
    const int is_held = !feholdexcept(saved);
    tiny = tiny*tiny;
    const int works = is_held && dv_harmed(NULL, NULL);
    return !feclearexcept(DV_HARMS) && works;
}

DV_INLINE void dv_forget_harms(void) { feclearexcept(DV_HARMS); }
DV_INLINE void dv_restore(const dv_flags *saved) { fesetenv(saved); }

/* Defines the function `name`, which runs the inline function `loop`. */
#define DV_PLAIN(name, loop, parameters, arguments) void name parameters { loop arguments; }

/* The same, but on x86 the loop is compiled three times, and the processor is asked which to use.
 * Not on Windows, where gcc does not align the stack for AVX. */
#if defined __GNUC__ && defined __x86_64__ && !defined _WIN32 && !defined __CYGWIN__ && !defined DV_PORTABLE
#define DV_DISPATCH(name, loop, parameters, arguments) \
    static __attribute__((target("avx512vl"))) void loop##_avx512 parameters { loop arguments; } \
    static __attribute__((target("avx2"))) void loop##_avx2 parameters { loop arguments; } \
    void name parameters \
    { \
        if (__builtin_cpu_supports("avx512vl")) \
            loop##_avx512 arguments; \
        else if (__builtin_cpu_supports("avx2")) \
            loop##_avx2 arguments; \
        else \
            loop arguments; \
    }
#else
#define DV_DISPATCH DV_PLAIN
#endif
