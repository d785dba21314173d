#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/spline/array.hpp>

// Uniform B-splines as digital filters, after Goshtasby, Cheng and Barsky, "B-Spline Curves and
// Surfaces Viewed as Digital Filters". Frequencies are in cycles a sample.
namespace splinecast {

/// The filter that takes a uniform spline's poles to its samples.
struct Kernel {
  int degree = 3;
  /// Odd degrees are always sampled at the joints; even ones at mid-span unless this is set.
  bool at_joints = false;

  /// Whether the filter wipes out the frequency 1/2.
  bool loses_frequency() const { return at_joints && degree % 2 == 0; }
};

/// Sample i is the sum of taps[k] times pole i + k - (taps.size() - 1) / 2. Like every function
/// here, it throws OptionError for a degree outside 1 to 25.
std::vector<double> taps(const Kernel& kernel);

/// The transfer function's magnitude: of a curve, and of a surface or volume (an entry an axis).
double response(const Kernel& kernel, double frequency);
double response(std::span<const Kernel> kernels, std::span<const double> frequencies);

/// The greatest response over the least. Infinite where a frequency is lost.
double condition_number(const Kernel& kernel);
double condition_number(std::span<const Kernel> kernels);

/// How the cells go on past their ends: round again, or reflected in the first and the last.
enum class Extension { periodic, mirror };

/// Both give the same result to rounding. `automatic` takes the faster.
enum class FilterMethod { automatic, fft, recursive };

/// The filter along one axis. A kernel that loses a frequency must be periodic, and cannot be
/// recursive.
struct AxisFilter {
  Kernel kernel{};
  Extension extension = Extension::periodic;
  FilterMethod method = FilterMethod::automatic;
};

/// Replaces poles by their spline's samples, along one axis or (a filter each) along all.
void forward_filter(Array& array, std::size_t axis, const AxisFilter& filter);
void forward_filter(Array& array, std::span<const AxisFilter> filters);

/// Replaces samples by the poles of the spline through them. Returns the greatest amplitude of the
/// lost frequency on any line, by which the spline misses the samples; else zero.
double inverse_filter(Array& array, std::size_t axis, const AxisFilter& filter);
/// The same along every axis. Returns a bound on the miss.
double inverse_filter(Array& array, std::span<const AxisFilter> filters);

}  // namespace splinecast
