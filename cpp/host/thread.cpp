#include "host/thread.hpp"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <utility>

#include "host/memory.hpp"

namespace tb2lp::host {
namespace {

constexpr std::size_t kGuardBytes = 1U << 20U;
constexpr std::size_t kLeastStack = 8U << 20U;
constexpr std::size_t kRoomForThreadStorage = 4U << 20U;
constexpr std::size_t kStackPerValue = 16;
constexpr std::size_t kStackPerNode = 512U << 10U;  // for all that is called from one

void* runBody(void* given) {
    const std::unique_ptr<std::function<void()>> body(static_cast<std::function<void()>*>(given));
    (*body)();
    return nullptr;
}

std::uintptr_t endOfStack() {
    pthread_attr_t attributes;
    void* lowest = nullptr;
    std::size_t size = 0;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0) return 0;
    pthread_attr_getstack(&attributes, &lowest, &size);
    pthread_attr_destroy(&attributes);
    return reinterpret_cast<std::uintptr_t>(lowest);
}

}  // namespace

Thread::Thread(std::size_t bytes, std::function<void()> body) : bytes_(std::max(bytes, kLeastStack)) {
    auto owned = std::make_unique<std::function<void()>>(std::move(body));
    for (;; bytes_ /= 2) {
        if (bytes_ < kLeastStack) throw OutOfMemory("there is not enough memory for the search's stack");
        bytes_ -= bytes_ % kGuardBytes;
        stack_ = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
        if (stack_ != MAP_FAILED) break;
    }
    madvise(stack_, bytes_, MADV_NOHUGEPAGE);
    mprotect(stack_, kGuardBytes, PROT_NONE);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstack(&attributes, static_cast<char*>(stack_) + kGuardBytes, bytes_ - kGuardBytes);
    const int failure = pthread_create(&thread_, &attributes, runBody, owned.get());
    pthread_attr_destroy(&attributes);
    if (failure != 0) {
        munmap(stack_, bytes_);
        throw OutOfMemory("the system cannot start another thread");
    }
    [[maybe_unused]] const auto* ownedByThread = owned.release();
}

void Thread::join() {
    if (stack_ == nullptr) return;
    pthread_join(thread_, nullptr);
    munmap(std::exchange(stack_, nullptr), bytes_);
}

bool claimThreadStorage() {
    void* room = mmap(nullptr, kRoomForThreadStorage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) return false;
    munmap(room, kRoomForThreadStorage);
    const auto claim = [](dl_phdr_info* library, std::size_t /*size*/, void* address) {
        std::array<std::size_t, 2> variable{library->dlpi_tls_modid, 0};
        if (variable[0] != 0) reinterpret_cast<void* (*)(void*)>(address)(variable.data());
        return 0;
    };
    if (void* address = dlsym(RTLD_DEFAULT, "__tls_get_addr")) dl_iterate_phdr(claim, address);
    return true;
}

bool hasStackFor(std::size_t values) {
    thread_local const std::uintptr_t end = endOfStack();
    const auto here = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
    return here - end > kStackPerNode + (kStackPerValue * values);
}

}  // namespace tb2lp::host
