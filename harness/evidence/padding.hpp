#pragma once

#include <set>
#include <vector>

// A master may round a value and then print more digits, as in "242.00". What it rounds to is its grain.
namespace metersim {

/// A master may work in single precision.
inline constexpr double float_error = 3e-7;

/// The steps that all the numbers are multiples of, though they are printed more finely: the largest power of ten, and
/// then five times that. A few numbers end in 5 or 0 by chance, so the second is only for when the first does not fit.
std::vector<double> grains_of(const std::set<double>& values, double printed_step);

/// The clean runs may have ended in more zeros than the master pads, so a number counts by the zeros that it has.
double step_without_padding(double value, double printed_step, double grain);

}  // namespace metersim
