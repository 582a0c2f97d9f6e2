#include "host/library.hpp"

#include <cxxabi.h>
#include <dlfcn.h>
#include <link.h>

#include <algorithm>
#include <cstdlib>
#include <new>
#include <stdexcept>
#include <string_view>

namespace tb2lp::host {
namespace {

// Our owner, then the ABI's offset and type, then the methods.
constexpr std::size_t kFirstMethod = 3;
constexpr std::size_t kAbiHeader = 2;

struct Loaded {
    void* handle = nullptr;
    Library library{};
};

Loaded& loaded() {
    static Loaded structure;
    return structure;
}

template <typename Function>
void resolve(Function*& function, const char* symbol) {
    function = reinterpret_cast<Function*>(address(symbol));
}

void bindNetwork(Library& to) {
    resolve(to.makeWcsp, "_ZN11WeightedCSP15makeWeightedCSPExPv");
    resolve(to.deleteWcsp, "_ZN4WCSPD0Ev");
    resolve(to.getLb, "_ZNK4WCSP5getLbEv");
    resolve(to.getUb, "_ZNK4WCSP5getUbEv");
    resolve(to.finiteUb, "_ZNK4WCSP8finiteUbEv");
    resolve(to.setLb, "_ZN4WCSP5setLbEx");
    resolve(to.increaseLb, "_ZN4WCSP10increaseLbEx");
    resolve(to.updateUb, "_ZN4WCSP8updateUbEx");
    resolve(to.enforceUb, "_ZN4WCSP9enforceUbEv");
    resolve(to.propagate, "_ZN4WCSP9propagateEb");
    resolve(to.whenContradiction, "_ZN4WCSP17whenContradictionEv");
    resolve(to.sortConstraints, "_ZN4WCSP15sortConstraintsEv");
    resolve(to.numberOfVariables, "_ZNK4WCSP17numberOfVariablesEv");
    resolve(to.getDomainInitSize, "_ZNK4WCSP17getDomainInitSizeEi");
    resolve(to.canBe, "_ZNK4WCSP5canbeEii");
    resolve(to.getDomainSize, "_ZNK4WCSP13getDomainSizeEi");
    resolve(to.getEnumDomain, "_ZN4WCSP13getEnumDomainEiPi");
    resolve(to.toValue, "_ZN4WCSP7toValueEij");
    resolve(to.getDacOrder, "_ZNK4WCSP11getDACOrderEi");
    resolve(to.setBestValue, "_ZN4WCSP12setBestValueEii");
    resolve(to.removeValue, "_ZN4WCSP6removeEii");
    resolve(to.getSolution, "_ZN4WCSP11getSolutionEv");
    resolve(to.getSolutionCost, "_ZNK4WCSP15getSolutionCostEv");
    resolve(to.postUnary, "_ZN4WCSP19postUnaryConstraintEiRSt6vectorIxSaIxEE");
    resolve(to.postBinary, "_ZN4WCSP20postBinaryConstraintEiiRSt6vectorIxSaIxEE");
    resolve(to.postTernary, "_ZN4WCSP21postTernaryConstraintEiiiRSt6vectorIxSaIxEE");
    resolve(to.postNaryBegin, "_ZN4WCSP23postNaryConstraintBeginEPiixxb");
    resolve(to.postNaryTuple, "_ZN4WCSP23postNaryConstraintTupleEiPiix");
    resolve(to.postNaryEnd, "_ZN4WCSP21postNaryConstraintEndEi");
    resolve(to.postGlobal,
            "_ZN4WCSP22postGlobalCostFunctionEPiiRKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEES0_");
}

void bindPropagation(Library& to) {
    resolve(to.domainSize, "_ZNK18EnumeratedVariable13getDomainSizeEv");
    resolve(to.getDomain, "_ZN18EnumeratedVariable9getDomainEPi");
    resolve(to.getCost, "_ZNK18EnumeratedVariable7getCostEi");
    resolve(to.project, "_ZN18EnumeratedVariable7projectEixb");
    resolve(to.extend, "_ZN18EnumeratedVariable6extendEix");
    resolve(to.findSupport, "_ZN18EnumeratedVariable11findSupportEv");
    resolve(to.queueAc, "_ZN18EnumeratedVariable7queueACEv");
    resolve(to.queueDac, "_ZN18EnumeratedVariable8queueDACEv");
    resolve(to.queueEac, "_ZN18EnumeratedVariable9queueEAC1Ev");
    resolve(to.getVar, "_ZNK22AbstractNaryConstraint6getVarEi");
    resolve(to.getIndex, "_ZNK22AbstractNaryConstraint8getIndexEP8Variable");
    resolve(to.fillEac, "_ZN16GlobalConstraint8fillEAC2Ei");
    resolve(to.leastRank, "_ZN22AbstractNaryConstraint26getSmallestDACIndexInScopeEi");
    resolve(to.takeNewRanks, "_ZN22AbstractNaryConstraint16setDACScopeIndexEv");
    resolve(to.destroyGlobal, "_ZN18DPGlobalConstraintD2Ev");
}

void bindSearch(Library& to) {
    resolve(to.beginSolve, "_ZN6Solver10beginSolveEx");
    resolve(to.preprocessing, "_ZN6Solver13preprocessingEx");
    resolve(to.solve, "_ZN6Solver5solveEb");
    resolve(to.solveByVns, "_ZN9VNSSolver5solveEb");
    resolve(to.recursiveSolve, "_ZN6Solver14recursiveSolveEx");
    resolve(to.binaryChoicePoint, "_ZN6Solver17binaryChoicePointEiix");
    resolve(to.getNbNodes, "_ZNK6Solver10getNbNodesEv");
    resolve(to.getNbBacktracks, "_ZNK6Solver15getNbBacktracksEv");
    resolve(to.getDualBound, "_ZNK6Solver13getDDualBoundEv");
}

// NOLINTBEGIN(*-no-malloc, *-owning-memory): GMP frees these blocks.
void* resizeForGmp(void* block, std::size_t /*before*/, std::size_t size) {
    void* resized = std::realloc(block, size);
    if (resized == nullptr) throw std::bad_alloc();
    return resized;
}
// NOLINTEND(*-no-malloc, *-owning-memory)

void* allocateForGmp(std::size_t size) { return resizeForGmp(nullptr, 0, size); }

// Toulbar2 counts solutions with its own copy of GMP, which aborts when memory runs out.
void keepGmpFromAborting() {
    void (*setFunctions)(decltype(&allocateForGmp), decltype(&resizeForGmp), void*) = nullptr;
    resolve(setFunctions, "__gmp_set_memory_functions");
    setFunctions(allocateForGmp, resizeForGmp, nullptr);
}

std::string_view caughtType() {
    const std::type_info* type = abi::__cxa_current_exception_type();
    return type == nullptr ? "" : type->name();
}

}  // namespace

void load(const std::string& path) {
    loaded().handle = dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    if (loaded().handle == nullptr) throw std::runtime_error(path + " is not loaded");
    bindNetwork(loaded().library);
    bindPropagation(loaded().library);
    bindSearch(loaded().library);
    keepGmpFromAborting();
}

const Library& library() { return loaded().library; }

void* address(const char* symbol) {
    void* found = loaded().handle == nullptr ? nullptr : dlsym(loaded().handle, symbol);
    if (found == nullptr) throw std::runtime_error(std::string("it does not export ") + symbol);
    return found;
}

const std::type_info& baseType(bool ofSolver) {
    const void* type = address(ofSolver ? "_ZTI6Solver" : "_ZTI4WCSP");
    return *static_cast<const abi::__si_class_type_info*>(type)->__base_type;
}

bool caughtContradiction() { return caughtType() == "13Contradiction"; }

bool caughtLimit() { return caughtType() == "7TimeOut" || caughtType() == "15NbBacktracksOut"; }

VirtualTable::VirtualTable(const char* symbol) : exported_(static_cast<void**>(address(symbol))) {
    Dl_info place{};
    void* entry = nullptr;
    if (dladdr1(static_cast<void*>(exported_), &place, &entry, RTLD_DL_SYMENT) == 0 || entry == nullptr) {
        throw std::runtime_error(std::string("it does not give the size of ") + symbol);
    }
    slots_.push_back(nullptr);
    slots_.insert(slots_.end(), exported_,
                  exported_ + (static_cast<ElfW(Sym)*>(entry)->st_size / sizeof(void*)));
}

std::size_t VirtualTable::find(const char* symbol) const {
    void* method = address(symbol);
    if (std::ranges::count(slots_, method) != 1) {
        throw std::runtime_error(std::string("no single virtual slot holds ") + symbol);
    }
    return std::ranges::find(slots_, method) - slots_.begin();
}

void VirtualTable::replaceDestructors(void* complete, void* deleting) {
    slots_[kFirstMethod] = complete;
    slots_[kFirstMethod + 1] = deleting;
}

void VirtualTable::replacePure(const std::vector<void*>& functions) {
    void* pure = address("__cxa_pure_virtual");
    if (std::ranges::count(slots_, pure) != count(functions)) {
        throw std::runtime_error("its global functions have other pure virtual methods");
    }
    for (void* function : functions) *std::ranges::find(slots_, pure) = function;
}

bool VirtualTable::copies(const void* object) const {
    return *static_cast<void** const*>(object) == exported_ + kAbiHeader;
}

void VirtualTable::install(void* object, void* owner) {
    slots_.front() = owner;
    *static_cast<void***>(object) = &slots_[kFirstMethod];
}

void VirtualTable::uninstall(void* object) const { *static_cast<void***>(object) = exported_ + kAbiHeader; }

void* VirtualTable::ownerOf(const void* object) {
    return *(*static_cast<void** const*>(object) - kFirstMethod);
}

}  // namespace tb2lp::host
