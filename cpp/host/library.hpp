// Toulbar2's exported symbols, resolved once in the loaded pytoulbar2 extension.
//
// pytoulbar2 ships no headers. Its objects are opaque here, and a member function is a plain function that
// takes the object first (Itanium C++ ABI). No declaration is copied and no member offset is assumed.
#pragma once

#include <cstddef>
#include <string>
#include <typeinfo>
#include <vector>

#include "util/integers.hpp"

namespace tb2lp::host {

struct Wcsp;
struct Solver;
struct Variable;
struct Global;

/// A private copy of a virtual table. Pointing an object at it overrides methods for that object alone.
class VirtualTable {
public:
    /// Copies the exported table `symbol`.
    explicit VirtualTable(const char* symbol);

    /// Replaces the slot that holds the exported method `symbol`.
    template <typename Function>
    void replace(const char* symbol, Function* function) {
        slots_[find(symbol)] = reinterpret_cast<void*>(function);
    }

    /// Replaces the two destructors, which come first, and every pure virtual method.
    void replaceDestructors(void* complete, void* deleting);
    void replacePure(const std::vector<void*>& functions);

    /// Whether `object` uses the exported table that this one copies.
    [[nodiscard]] bool copies(const void* object) const;

    /// `owner` can be had back from the object with ownerOf. The table must not move afterwards.
    void install(void* object, void* owner);
    void uninstall(void* object) const;
    [[nodiscard]] static void* ownerOf(const void* object);

private:
    [[nodiscard]] std::size_t find(const char* symbol) const;

    void** exported_;
    std::vector<void*> slots_;
};

struct Library {
    // WCSP
    Wcsp* (*makeWcsp)(Cost, void*);
    void (*deleteWcsp)(Wcsp*);
    Cost (*getLb)(const Wcsp*);
    Cost (*getUb)(const Wcsp*);
    Cost (*finiteUb)(const Wcsp*);
    void (*setLb)(Wcsp*, Cost);
    void (*increaseLb)(Wcsp*, Cost);
    void (*updateUb)(Wcsp*, Cost);
    void (*enforceUb)(Wcsp*);
    void (*propagate)(Wcsp*, bool);
    void (*whenContradiction)(Wcsp*);
    void (*sortConstraints)(Wcsp*);
    unsigned (*numberOfVariables)(const Wcsp*);
    unsigned (*getDomainInitSize)(const Wcsp*, int);
    unsigned (*getDomainSize)(const Wcsp*, int);
    bool (*canBe)(const Wcsp*, int, int);
    bool (*getEnumDomain)(Wcsp*, int, int*);
    int (*toValue)(Wcsp*, int, unsigned);
    unsigned (*getDacOrder)(const Wcsp*, int);
    void (*setBestValue)(Wcsp*, int, int);
    void (*removeValue)(Wcsp*, int, int);
    std::vector<int> (*getSolution)(Wcsp*);
    Cost (*getSolutionCost)(const Wcsp*);
    void (*postUnary)(Wcsp*, int, std::vector<Cost>&);
    int (*postBinary)(Wcsp*, int, int, std::vector<Cost>&);
    int (*postTernary)(Wcsp*, int, int, int, std::vector<Cost>&);
    int (*postNaryBegin)(Wcsp*, int*, int, Cost, long long, bool);
    void (*postNaryTuple)(Wcsp*, int, int*, int, Cost);
    void (*postNaryEnd)(Wcsp*, int);
    Global* (*postGlobal)(Wcsp*, int*, int, const std::string&, int*);

    // EnumeratedVariable
    unsigned (*domainSize)(const Variable*);
    void (*getDomain)(Variable*, int*);
    Cost (*getCost)(const Variable*, int);
    void (*project)(Variable*, int, Cost, bool);
    void (*extend)(Variable*, int, Cost);
    void (*findSupport)(Variable*);
    void (*queueAc)(Variable*);
    void (*queueDac)(Variable*);
    void (*queueEac)(Variable*);

    // GlobalConstraint
    Variable* (*getVar)(const Global*, int);
    int (*getIndex)(const Global*, Variable*);
    void (*fillEac)(Global*, int);
    int (*leastRank)(Global*, int);
    void (*takeNewRanks)(Global*);
    void (*destroyGlobal)(Global*);

    // Solver
    void (*beginSolve)(Solver*, Cost);
    Cost (*preprocessing)(Solver*, Cost);
    bool (*solve)(Solver*, bool);
    bool (*solveByVns)(Solver*, bool);
    void (*recursiveSolve)(Solver*, Cost);
    void (*binaryChoicePoint)(Solver*, int, int, Cost);
    long long (*getNbNodes)(const Solver*);
    long long (*getNbBacktracks)(const Solver*);
    long double (*getDualBound)(const Solver*);
};

/// Finds the extension at `path`, which Python has loaded. Throws if it lacks a symbol.
void load(const std::string& path);

[[nodiscard]] const Library& library();

/// The address of an exported symbol; for a thread-local one, the calling thread's copy.
[[nodiscard]] void* address(const char* symbol);

/// The calling thread's copy of one of Toulbar2's options, or of its flag `interrupted`.
template <typename Value = void>
[[nodiscard]] Value* option(const std::string& name) {
    return static_cast<Value*>(address(("_ZN8ToulBar2" + std::to_string(name.size()) + name + "E").c_str()));
}

/// The base class of a network or of a solver, which is how pybind11 knows the object.
[[nodiscard]] const std::type_info& baseType(bool ofSolver);

/// Inside a catch block: whether the exception is Toulbar2's contradiction, or one of its search limits.
[[nodiscard]] bool caughtContradiction();
[[nodiscard]] bool caughtLimit();

}  // namespace tb2lp::host
