#pragma once

#include <cstddef>
#include <vector>

#include "layout/patch.hpp"

namespace splinecast::occt {

/// How the sides of some patches meet. It points into those patches.
struct Seams {
  struct Vertex {
    Point point;
    /// How far the ends of its sides are from it.
    double spread = 0;
  };
  struct Use {
    const Side* side = nullptr;
    std::size_t patch = 0, loop = 0, place = 0;
    /// The side runs against its edge.
    bool opposed = false;
  };
  struct Edge {
    /// One side, or two that coincide. The edge is the first one's curve.
    std::vector<Use> uses;
    std::size_t from = 0, to = 0;
    /// The curve is a single point.
    bool degenerate = false;
    /// How far the second side is from the first.
    double gap = 0;

    bool free() const { return uses.size() == 1 && !degenerate; }
  };

  std::vector<Vertex> vertices;
  std::vector<Edge> edges;
  /// The patches of each connected part.
  std::vector<std::vector<std::size_t>> shells;

  bool closed() const;
};

/// Pairs the sides that coincide and whose faces agree on which way they look.
Seams find_seams(const std::vector<Patch>& patches, const Resolution& resolution);

}  // namespace splinecast::occt
