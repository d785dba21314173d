#pragma once

#include <cstddef>

#include <splinecast/spline/model.hpp>

namespace splinecast {

/// What reports count in a model's networks. `closed` and `open` count the networks themselves.
struct NetworkTotals {
  std::size_t faces = 0, planar = 0, poles = 0, closed = 0, open = 0;
};

NetworkTotals network_totals(const Model& model);

/// Those of all its splines, in a network or not.
std::size_t total_poles(const Model& model);

}  // namespace splinecast
