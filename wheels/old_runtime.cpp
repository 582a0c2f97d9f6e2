// What the headers of GCC 11 and 12 call, but glibc 2.28 and the libstdc++ of its time lack.

// NOLINTBEGIN: the names and the linkage are the ABI's.
#pragma GCC visibility push(default)
extern "C" {
[[noreturn]] void __cxa_throw_bad_array_new_length();
void copyExceptionPointer(void* copy,
                          const void* original) asm("_ZNSt15__exception_ptr13exception_ptrC1ERKS0_");
void destroyExceptionPointer(void* pointer) asm("_ZNSt15__exception_ptr13exception_ptrD1Ev");
}
#pragma GCC visibility pop

#pragma GCC visibility push(hidden)
extern "C" {
char __libc_single_threaded = 0;  // So reference counts are always atomic.

[[noreturn]] void _ZSt28__throw_bad_array_new_lengthv() { __cxa_throw_bad_array_new_length(); }

void _ZNSt15__exception_ptr13exception_ptr9_M_addrefEv(void* pointer) {
    void* copy = nullptr;
    copyExceptionPointer(&copy, pointer);
}

void _ZNSt15__exception_ptr13exception_ptr10_M_releaseEv(void* pointer) { destroyExceptionPointer(pointer); }
}
#pragma GCC visibility pop
// NOLINTEND
