#include "bindings/bindings.hpp"
#include "host/global_function.hpp"
#include "host/thread.hpp"
#include "host/toulbar2.hpp"

namespace tb2lp::bindings {
namespace {

constexpr std::int64_t kWorkPerLookForSignals = 1'000'000;

// Python may end a thread by unwinding it, so nothing here has a destructor that needs the GIL.
std::unique_ptr<host::Thread> startThread(std::size_t bytes, py::function body) {
    auto thread = std::make_unique<host::Thread>(bytes, [call = body.ptr()] {
        const PyGILState_STATE state = PyGILState_Ensure();
        PyObject* result = PyObject_CallNoArgs(call);
        if (result == nullptr) PyErr_WriteUnraisable(call);
        Py_DecRef(result);
        Py_DecRef(call);
        PyGILState_Release(state);
    });
    body.release();
    return thread;
}

/// Has the LPs end with the calling thread's own Toulbar2 search. With `onCtrlC`, that ends at a SIGINT which
/// Python has yet to handle; Python handles it afterwards.
void followHost(Context& context, bool onCtrlC) {
    context.hostStop = host::option<bool>("interrupted");
    if (!onCtrlC) return;
    context.pauseAt = 0;
    context.pause = [&context] {
        context.pauseAt = context.counters.work + kWorkPerLookForSignals;
        const py::gil_scoped_acquire locked;
        if (PyOS_InterruptOccurred() == 0) return;
        PyErr_SetInterrupt();
        *context.hostStop = true;
    };
}

}  // namespace

void bindHost(py::module_& module) {
    module.def("load", [](const std::string& path) {
        host::load(path);
        host::checkGlobalFunctions();
        host::Toulbar2::check();
    });
    module.def("option_address",
               [](const std::string& name) { return reinterpret_cast<std::uintptr_t>(host::option(name)); });
    module.def("claim_thread_storage", &host::claimThreadStorage);
    module.def("follow_host", &followHost);
    module.def("own_worst_cost",
               [](const py::handle& wcsp) { return host::ownWorstCost(unwrap<host::Wcsp>(wcsp)); });
    py::class_<host::Thread>(module, "Thread")
        .def(py::init(&startThread))
        .def("join", &host::Thread::join, Unlocked());
}

}  // namespace tb2lp::bindings
