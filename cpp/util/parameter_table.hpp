// The search's parameters: type, name, default, least and greatest value, and help. None can make an answer
// wrong. A number is here if it switches a technique, shares out work, steers a search noticeably, or lets a
// test reach the code for large models with a small one. Any other is a constant beside its use.
// clang-format off

// The techniques that the option `disable` switches off.
PARAMETER(bool, cuts, true, 0, 1, "cutting planes")
PARAMETER(bool, firstSearch, true, 0, 1, "a brief search before any cuts")
PARAMETER(bool, fastResolve, true, 0, 1, "the dual simplex loop below Highs::run")
PARAMETER(bool, presolve, true, 0, 1, "presolve of the LP")
PARAMETER(bool, earlyBounds, true, 0, 1, "bounds by a first-order method during a long first LP")
PARAMETER(bool, hulls, true, 0, 1, "the bound over the hulls of blocks")
PARAMETER(bool, clusters, true, 0, 1, "the bound from the optima of small clusters")
PARAMETER(bool, clauseLearning, true, 0, 1, "clause learning")
PARAMETER(bool, blockSearch, true, 0, 1, "block search")
PARAMETER(bool, neighbourhoodSearch, true, 0, 1, "neighbourhood search")

// Their parts, which `python -m benchmarks techniques` switches off in turn.
PARAMETER(bool, refinement, true, 0, 1, "side sums that bind go into the diagrams")
PARAMETER(bool, dives, true, 0, 1, "dives from the root of the hulls")
PARAMETER(bool, focus, true, 0, 1, "the block search keeps to paths near the cheapest")
PARAMETER(bool, beam, true, 0, 1, "its beam search for the side sums")
PARAMETER(bool, splicing, true, 0, 1, "its splices of a new path with the present one")
PARAMETER(bool, annealingFromLp, true, 0, 1, "annealing from the LP's point")
PARAMETER(bool, reheating, true, 0, 1, "annealing from the best solution")
PARAMETER(bool, cliques, true, 0, 1, "all-different rows merge into cliques for the annealing")
PARAMETER(bool, swapMoves, true, 0, 1, "two variables swap values")
PARAMETER(bool, mendedChanges, true, 0, 1, "a change, and others that mend hard rows")
PARAMETER(bool, kempeChains, true, 0, 1, "two values trade places among variables that must differ")
PARAMETER(bool, valueChains, true, 0, 1, "the same along any hard rows")
PARAMETER(bool, lineChains, true, 0, 1, "two parallel lines trade values as far as hard rows need")
PARAMETER(bool, runSwaps, true, 0, 1, "two short runs are swapped")
PARAMETER(bool, runFills, true, 0, 1, "a short run takes one value")
PARAMETER(bool, runReversals, true, 0, 1, "a run is reversed")
PARAMETER(bool, proposalMoves, true, 0, 1, "a function names a tuple that it likes")
PARAMETER(bool, costlyOrigins, true, 0, 1, "moves that start in a costly rule")
PARAMETER(bool, rareOrigins, true, 0, 1, "moves that start at a rare value")

// The scheduler. A unit of work takes a nanosecond or two; gains and hopes are in shares of the gap.
PARAMETER(bool, eagerHeuristics, false, 0, 1, "let the primal searches interrupt at every chance")
PARAMETER(Work, eagerSlice, 50'000, 1e3, 2e5, "work of such a turn")
PARAMETER(Work, sliceMost, 10'000'000, 1e6, 1e9, "most work of such a turn")
PARAMETER(Work, guestSlice, 20'000'000, 0, 1e9, "work after which a search from outside is offered a turn")
PARAMETER(double, opening, 12, 0, 1e3, "the primal searches' work before any LP, per LP size to the power 1.5")
PARAMETER(double, oddsFirst, 0.1, 0.1, 10, "primal work per exact work, at first")
PARAMETER(double, oddsMost, 15, 0.1, 1e3, "greatest odds")
PARAMETER(double, oddsForHulls, 0.5, 0, 100, "most odds until the hulls' first bound, and least after it")
PARAMETER(double, hopePrimal, 0.2, 0, 10, "gain expected of the primal searches")
PARAMETER(double, boundWorth, 3, 0, 100, "worth of a rise of the bound, in falls of the cost")

// Branching.
PARAMETER(int, probePivots, 10, 1, 1e4, "pivots for each side of an unseen value")
PARAMETER(double, probeShare, 0.3, 0, 1, "share of the LP's work for such probes")
PARAMETER(int, probeLookAhead, 6, 1, 1e3, "probes in a row that may fail to beat the best")
PARAMETER(Work, firstSearchRoots, 20, 0, 1e4, "work of the search before any cuts, in root LPs")
PARAMETER(Work, firstSearchMost, 40'000'000, 0, 1e11, "most work up to its end")

// Cuts.
PARAMETER(int, cutRootPasses, 2, 0, 100, "passes of cutting at the root")
PARAMETER(int, cutRootRounds, 7, 0, 1e3, "rounds in each pass")
PARAMETER(int, cutsPerRootRound, 50, 1, 1e4, "cuts in each of those rounds")
PARAMETER(int, cutNodeRounds, 1, 0, 100, "rounds at a node")
PARAMETER(int, cutsPerNodeRound, 10, 1, 1e4, "cuts in each of those rounds")
PARAMETER(double, cutShare, 0.2, 0, 1, "share of the LP's work for cuts below the root")
PARAMETER(double, cutStall, 0.2, 0, 1, "rounds end below this share of their mean gain")
PARAMETER(int, cutMostTerms, 500, 1, 1e6, "terms of a cut")
PARAMETER(double, cutMostCosine, 0.5, 0, 1, "greatest cosine between two cuts of a round")
PARAMETER(double, zeroHalfMostSlack, 0.9, 0, 0.99, "slack of the rows that are summed")
PARAMETER(int, poolMostAge, 100, 0, 1e6, "looks at the pool that an unused cut survives")

// The LP solvers.
PARAMETER(int, highsFirstFromRows, 2'000, 0, 1e9, "rows from which HiGHS solves the first LP")
PARAMETER(int, highsAlwaysFromRows, 20'000, 0, 1e9, "rows from which it solves every LP")
PARAMETER(int, presolveFromRows, 2'000, 0, 1e9, "rows from which its presolve pays")
PARAMETER(int, presolveUpToRows, 20'000, 0, 1e9, "rows beyond which that would ignore a stop too long")
PARAMETER(double, primalTolerance, 1e-7, 1e-10, 1e-4, "violation of a bound that the dual simplex accepts")
PARAMETER(double, dualTolerance, 1e-8, 1e-11, 1e-6, "slack of Harris's ratio test")
PARAMETER(double, pivotTolerance, 1e-7, 1e-10, 1e-4, "least pivot")
PARAMETER(double, perturbation, 2e-6, 0, 1e-3, "relative perturbation of the costs")
PARAMETER(int, refreshPeriod, 200, 2, 1e5, "pivots after which all is computed afresh")
PARAMETER(int, simplexRetries, 5, 0, 100, "unstable pivots before HiGHS takes over")
PARAMETER(double, refactorRatio, 0.7, 0.1, 100, "size of the updates, in factors, that warrants new ones")
PARAMETER(int, smallKernelMost, 1'000, 0, 4'000, "a basis with a larger kernel is factorised by HiGHS")
PARAMETER(Work, lpMostSize, 4'000'000, 0, 1e9, "columns and coefficients of a form beyond which no LP is written")
PARAMETER(int, evaluateMostRows, 2'000, 0, 1e9, "a larger form's tuples are costed by the definition")

// Bounds during a long first LP.
PARAMETER(double, firstOrderAfter, 2'000, 0, 1e6, "work of the simplex method before they start, per coefficient")
PARAMETER(double, firstOrderShare, 4, 0.1, 100, "their work per unit of its further work")

// The bound of an all-different with pair tables.
PARAMETER(int, ascentRounds, 500, 1, 1e4, "most rounds in a propagation")
PARAMETER(double, ascentNodePatience, 10, 0, 1e3, "rounds in which their pace must close the gap, below the root")

// Tables in the LP.
PARAMETER(int, encodedMostCells, 49, 0, 1e6, "cells of a pair table that is encoded in full")
PARAMETER(double, encodedPerVariable, 1.25, 0, 1e3, "tables per variable up to which that is done")
PARAMETER(int, tableRounds, 200, 1, 1e5, "rounds of rows for the other tables, at a node")

// The bound over the hulls of blocks. Precisions are in units of cost.
PARAMETER(double, hullLeastShare, 0.3, 0, 1, "share of the form's size that the diagrams must hold")
PARAMETER(int, hullFirstFromRows, 2000, 0, 1e9, "rows from which the hulls come before any LP")
PARAMETER(int, hullOnlyFromRows, 20'000, 0, 1e9, "rows from which the LP gets no try after them")
PARAMETER(double, hullLeastGain, 0.25, 0, 1, "share of a smaller LP's gap that they must close to replace it")
PARAMETER(double, hullPrecision, 0.01, 1e-4, 10, "precision at the root")
PARAMETER(double, hullStallDoubt, 0.05, 0.001, 1, "doubt, as a share of the bound, above which the root goes on")
PARAMETER(int, hullRootRounds, 3000, 1, 1e5, "most rounds at the root")
PARAMETER(int, hullNodeRounds, 200, 1, 1e4, "most rounds at a node")
PARAMETER(double, masterPenalty, 1, 0.01, 1e3, "penalty of the augmented Lagrangian, in smallest costs")
PARAMETER(double, masterStep, 0.05, 0.001, 1, "step of the multipliers after each pass")
PARAMETER(int, masterPasses, 30, 1, 1e3, "passes over the known paths in a round")
PARAMETER(int, masterMostAge, 10, 1, 1e3, "rounds that an unused path is kept")
PARAMETER(double, diveShare, 0.3, 0, 1, "share of the exact search's work for dives")
PARAMETER(int, diveRounds, 4, 1, 100, "rounds after each step of a dive")

// Shares of the primal searches' work: what each gets in any case. One more share is divided by gain.
PARAMETER(double, shareAnnealing, 1, 0.01, 4, "annealing from a high temperature, at first")
PARAMETER(double, shareNeighbourhoods, 0.1, 0.01, 4, "neighbourhood search")
PARAMETER(double, shareBlocks, 0.3, 0.01, 4, "block search, at first")
PARAMETER(double, shareBlocksLeast, 0.05, 0.01, 4, "the same, at least")
PARAMETER(double, shareMost, 16, 4, 1e3, "the search that a worker favours")

// Annealing.
PARAMETER(double, roundWorkPerVariable, 20'000, 1, 2e5, "work of the first round, per variable")
PARAMETER(double, roundGrowth, 2.5, 1, 10, "factor by which each round outlasts the one before")
PARAMETER(double, roundLast, 7, 1, 100, "factor by which the last round may grow to fit a time limit")
PARAMETER(double, hottest, 0.7, 0.01, 100, "first temperature, in large steps of cost")
PARAMETER(double, coldest, 0.1, 0.001, 1, "last temperature, in smallest steps")
PARAMETER(double, weightFloor, 4, 0.1, 100, "least weight of a hard rule, in temperatures")
PARAMETER(double, weightRise, 0.03, 0, 1, "growth of a broken rule's weight per batch")
PARAMETER(double, feasibleShare, 0.1, 0, 1, "share of feasible states at which the floor stands still")
PARAMETER(double, banditGreed, 1.5, 0, 4, "power of its gain per work that a kind is drawn by")

// What the primal searches read off the model.
PARAMETER(int, axesMost, 3, 2, 8, "families of disjoint scopes")
PARAMETER(Work, conflictsMost, 4'000'000, 0, 1e9, "pairs of values that are listed as excluding each other")
PARAMETER(int, forbiddenPerValue, 4, 0, 1e3, "forbidden cells up to which a table becomes rows")
PARAMETER(Work, copiedCellsMost, 10'000'000, 0, 1e9, "cells of the tables that are copied for that")
PARAMETER(int, pairMatrixMost, 1'500, 0, 1e4, "variables up to which pair tables are held in a matrix")
PARAMETER(Work, pairSumsMostValues, 100, 0, 1e4, "mean domain up to which their sums are kept by value")
PARAMETER(Work, flowMostPrices, 200, 0, 1e5, "prices per column of a form that is costed by paths")

// Neighbourhood search.
PARAMETER(double, lnsFirstSize, 60, 1, 1e5, "values freed at first")
PARAMETER(Work, lnsMostCells, 20'000, 1, 1e6, "cells of a table in the shrunken form")

// The bound from clusters.
PARAMETER(double, clustersAfter, 1.5e9, 0, 1e12, "work of all searches before they start")
PARAMETER(double, clustersLeastGap, 0.5, 0, 1, "relative gap that the exact search must leave")
PARAMETER(double, clustersOddsAhead, 4, 0, 100, "their work per unit of its work, while their bound is the better")
PARAMETER(double, clusterMostShare, 0.5, 0, 1, "share of the model's variables in one cluster")
PARAMETER(Work, clusterMostCells, 50'000, 0, 1e6, "cells of a cluster's tables; further tables are left out")
PARAMETER(double, clusterLeastWork, 3e7, 1e3, 1e8, "work of one cluster's search, at first")

// Clause learning.
PARAMETER(double, clausesAfter, 1'000, 0, 1e9, "work of all searches before it starts, per coefficient")
PARAMETER(double, clausesShare, 1, 0.01, 1e6, "factor on its share of the work")
PARAMETER(double, clausesPatience, 2e8, 1, 1e15, "work without a gain in which that share halves, at first")
PARAMETER(Work, clausesMostSize, 6'000'000, 0, 1e9, "literals of the formula; further rules are left out")

// Block search. Penalties and noise are in smallest steps of cost.
PARAMETER(double, stepsPerValue, 300, 1, 1e5, "steps of a shortest path in a block's diagram, per value")
PARAMETER(double, stepsInAll, 5e7, 1, 1e8, "steps of the shortest paths in all diagrams")
PARAMETER(double, sweepsFirst, 40, 1, 1e3, "sweeps over the blocks in the first round")
PARAMETER(double, penaltyFirst, 0.7, 0.01, 10, "penalty of the augmented Lagrangian, at first")
PARAMETER(double, penaltyLast, 0.3, 0, 10, "the penalty at the end, in large steps")
PARAMETER(double, focusOfGap, 0.3, 0, 100, "slack of a path that it still takes, in shares of the gap per block")
PARAMETER(double, priceNoise, 0.2, 0, 10, "noise on the prices of values")
PARAMETER(double, linkRate, 0.05, 0, 1, "step of the multipliers of the rows that link blocks")
PARAMETER(double, sideRate, 0.01, 0, 1, "step of the multipliers of a block's side sums")
PARAMETER(int, keyRuleRoom, 4, 1, 20, "factor on the steps for short, soft and two-sided rules")
PARAMETER(int, longRulesMost, 128, 0, 1e4, "long sums of a block that are tried")
PARAMETER(int, rulesTooLarge, 2, 1, 100, "rows that may fail to fit before no more are tried")
PARAMETER(int, beamWidth, 8, 1, 64, "labels kept per layer for the side sums")
