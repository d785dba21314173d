#pragma once

#include <iosfwd>

#include <splinecast/spline/array.hpp>

namespace splinecast {

enum class PointFormat { xyz, csv, npy };

/// Writes points (three channels) or plain numbers (one), so that they read back exactly.
/// As text, points stand one a line, and numbers as a matrix with the last axis along the line.
/// A .npy file has the array's shape, followed by 3 for points.
void write_points(std::ostream& out, const Array& values, PointFormat format);

}  // namespace splinecast
