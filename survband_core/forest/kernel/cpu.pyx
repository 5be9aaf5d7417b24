# What this processor can run.

cdef extern from *:
    """
    #if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
    /* __builtin_cpu_supports needs a runtime library, and says no to everything under Zig's. */
    #ifdef _MSC_VER
    #include <intrin.h>
    static void ask_cpu(int leaf, int *info) { __cpuidex(info, leaf, 0); }
    static int saved_registers(void) { return (int)_xgetbv(0); }
    #else
    #include <cpuid.h>
    static void ask_cpu(int leaf, int *info) {
        __cpuid_count(leaf, 0, info[0], info[1], info[2], info[3]);
    }
    static int saved_registers(void) {
        int low, high;
        __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
        return low;
    }
    #endif
    static int cpu_has_avx2(void) {
        const int fma_popcnt_xsave_avx = 1 << 12 | 1 << 23 | 1 << 27 | 1 << 28;
        const int bmi_avx2_bmi2 = 1 << 3 | 1 << 5 | 1 << 8;
        const int xmm_ymm = 1 << 1 | 1 << 2;
        int info[4];
        ask_cpu(0, info);
        if (info[0] < 7) return 0;
        ask_cpu(1, info);
        if ((info[2] & fma_popcnt_xsave_avx) != fma_popcnt_xsave_avx) return 0;
        /* The operating system must keep the wide registers when it changes threads. */
        if ((saved_registers() & xmm_ymm) != xmm_ymm) return 0;
        ask_cpu(7, info);
        return (info[1] & bmi_avx2_bmi2) == bmi_avx2_bmi2;
    }
    #else
    static int cpu_has_avx2(void) { return 0; }
    #endif
    """
    int cpu_has_avx2()


def has_avx2():
    return bool(cpu_has_avx2())
