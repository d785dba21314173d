#pragma once

#include <string>
#include <vector>

#include <splinecast/occt_bridge/cad_model.hpp>

#include "layout/patch.hpp"

namespace splinecast::occt {

/// What the steps of one item's layout share.
struct LayoutJob {
  const ShapeOptions& options;
  Resolution resolution;
  const Progress& progress;
  /// No other surface has its name. The surfaces of one part keep their normals, which agree.
  bool alone = true;
  /// Each follows the item's name in a sentence.
  std::vector<std::string> warnings{};
};

/// The smooth, clamped pieces of a curve.
std::vector<Spline> lay_out_curve(const Spline& curve, LayoutJob& job);

/// The faces of a surface or, if the options ask for it, of its solid.
std::vector<Patch> lay_out_surface(const Spline& surface, const std::vector<Loop>& trim,
                                   LayoutJob& job);

/// The faces round a volume, looking outward.
std::vector<Patch> lay_out_volume(const Spline& volume, LayoutJob& job);

/// Closes the faces of a height field with walls and a flat base. `sense` is its
/// height_field_sense().
void add_flat_base(std::vector<Patch>& top, int sense, double depth, const Resolution& resolution);

/// Joins faces to their offsets, which have the same sides, by walls. `sense` is 1 if the offsets
/// lie behind du × dv, and -1 if before it.
void add_back(std::vector<Patch>& front, std::vector<Patch> back, int sense,
              const Resolution& resolution);

}  // namespace splinecast::occt
