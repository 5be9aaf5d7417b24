# What this processor can run.

cdef extern from *:
    """
    #if defined(__GNUC__) && defined(__x86_64__)
    static int cpu_has_avx2(void) {
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")
            && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
    }
    #elif defined(_MSC_VER) && defined(_M_X64)
    #include <intrin.h>
    static int cpu_has_avx2(void) {
        const int fma_xsave_avx = 1 << 12 | 1 << 27 | 1 << 28;
        const int bmi_avx2_bmi2 = 1 << 3 | 1 << 5 | 1 << 8;
        int info[4];
        __cpuid(info, 0);
        if (info[0] < 7) return 0;
        __cpuid(info, 1);
        if ((info[2] & fma_xsave_avx) != fma_xsave_avx || (_xgetbv(0) & 6) != 6) return 0;
        __cpuidex(info, 7, 0);
        return (info[1] & bmi_avx2_bmi2) == bmi_avx2_bmi2;
    }
    #else
    static int cpu_has_avx2(void) { return 0; }
    #endif
    """
    int cpu_has_avx2()


def has_avx2():
    return bool(cpu_has_avx2())
