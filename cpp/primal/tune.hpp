#pragma once
#include <cstdlib>
#include <cstdio>
inline double tuneValue(const char* name, double fallback) { const char* text = std::getenv(name); return text ? std::atof(text) : fallback; }
#define P(name, fallback) ([] { static const double value = tuneValue("T_" name, fallback); return value; }())
