#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <splinecast/spline/samples.hpp>

// Points in no order, such as a slice of a scan, put along the curves that they sample.
namespace splinecast {

/// One curve's cells, in their order along it.
struct Strand {
  std::vector<std::size_t> cells;
  bool closed = false;
};

/// The curves that the valid points lie along, the one with most points first. None if the points'
/// own order traces a curve, or if no order does.
std::vector<Strand> order_along_curves(const Samples& points);

/// The strand's points as a curve without a name.
Samples samples_along(const Samples& points, const Strand& strand);

/// The sentence that tells the user of it.
std::string ordering_note(const std::vector<Strand>& strands);

/// Whether points in no order lie along one thin curve, or along several in a plane.
bool is_unordered_curve(const Samples& list);

}  // namespace splinecast
