#include <splinecast/mesh/fit.hpp>

#include <algorithm>
#include <cmath>

#include <splinecast/error.hpp>
#include <splinecast/option_name.hpp>

#include "mesh/attempts.hpp"
#include "spline/statistics.hpp"
#include "spline/wording.hpp"

namespace splinecast {
namespace {

using meshing::Index;
using meshing::kNone;

/// The mesh at the origin, with a diagonal of 1.
meshing::Surface unit_surface(const Mesh& mesh, const Box& box) {
  // Meshes are saved in 32-bit floats, or with about six digits.
  constexpr double kOfSize = 3e-6, kOfCoordinates = 1.2e-7, kCoarsest = 1e-4;
  Mesh unit{mesh.vertices, {}, mesh.triangles};
  for (Point& vertex : unit.vertices) vertex = (vertex - box.center()) / box.diagonal();
  const double reach = std::max(norm(box.min), norm(box.max)) / box.diagonal();
  return {std::move(unit), std::min(kOfSize + kOfCoordinates * reach, kCoarsest)};
}

/// A few times the height by which a smooth surface would rise over the mesh's edges: the facets'
/// own error, or the scan's noise. Below that a fit would copy the facets.
double roughness_tolerance(const meshing::Surface& surface) {
  constexpr double kRoughShare = 0.95, kAbove = 4, kFinest = 1e-3, kCoarsest = 5e-3;
  std::vector<double> sags;
  for (Index h = 0; h < surface.halfedges(); ++h) {
    const Index other = surface.opposite[h];
    if (other != kNone && h < other && surface.dihedral(h) < meshing::kCreaseAngle)
      sags.push_back(surface.dihedral(h) * std::min(surface.height(h), surface.height(other)) / 8);
  }
  return std::clamp(kAbove * select_quantile(sags, kRoughShare), kFinest, kCoarsest);
}

/// Rounded to two digits, as a person would have typed it.
double two_digits(double value) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 1);
  return std::round(value / unit) * unit;
}

/// "near (1, 2, 3)", and how many other places there are.
std::string near_places(const std::vector<Point>& places, const Box& box) {
  const double unit = std::pow(10.0, std::floor(std::log10(box.diagonal())) - 3);
  Point first = box.center() + box.diagonal() * places.front();
  for (std::size_t c = 0; c < 3; ++c) first[c] = unit * std::round(first[c] / unit) + 0.0;
  std::string text = "near " + coordinates_of(first);
  if (places.size() == 1) return text;
  return text + " and in " + std::to_string(places.size() - 1) +
         (places.size() == 2 ? " other place" : " other places");
}

void explain(const meshing::Attempt& attempt, const Box& box, NetworkFit& fit) {
  // A kink that CAD's own checks of tangency and a glossy render would both show.
  constexpr double kPlainKink = 5;
  const meshing::Verdict& verdict = attempt.verdict;
  const std::string advice =
      " Another " + option_name("tolerance") + " or " + option_name("crease") +
      " gives another layout; a thin or tangled part of the mesh may need mending.";
  if (!verdict.folds.empty()) {
    fit.between.fault = "A face folds over " + near_places(verdict.folds, box) + "." + advice;
  } else if (!attempt.crossings.empty()) {
    fit.between.fault =
        "The faces cross each other " + near_places(attempt.crossings, box) + "." + advice;
  }
  if (!verdict.misses.empty()) {
    fit.warnings.push_back(verdict.out_of_poles
                               ? "The fit stopped at its limit of poles: the tolerance is finer "
                                 "than the mesh's own facets and noise."
                               : "The faces miss the tolerance " +
                                     near_places(verdict.misses, box) + ".");
  }
  if (!attempt.given_crossings.empty()) {
    fit.warnings.push_back("The mesh passes through itself " +
                           near_places(attempt.given_crossings, box) +
                           ", and so do the faces. CAD may fail to cut them there.");
  }
  if (attempt.smoothed)
    fit.notes.emplace_back(
        "The mesh's creases are too ragged for faces to end on, so they were rounded within the "
        "tolerance.");
  if (fit.seam_angle > kPlainKink) {
    fit.notes.push_back(
        std::to_string(verdict.kinks) +
        (verdict.kinks == 1 ? " edge that is no crease turns" : " edges that are no creases turn") +
        " by more than a degree, most of all " + near_places({verdict.sharpest}, box) + ".");
  }
}

}  // namespace

NetworkFit fit_mesh(const Mesh& mesh, const FitOptions& options,
                    std::span<const std::array<std::uint32_t, 2>> sharp, const Progress& progress) {
  validate(options);
  Box box;
  for (const auto& triangle : mesh.triangles) {
    for (const std::uint32_t v : triangle) {
      if (v >= mesh.vertices.size() || !is_finite(mesh.vertices[v]))
        throw DataError("vertex " + std::to_string(v + 1) +
                        " of the mesh is missing or not finite");
      box.add(mesh.vertices[v]);
    }
  }
  const double scale = box.diagonal();
  if (!(scale > 0 && std::isfinite(scale)))
    throw DataError("the mesh has no triangle with an area");
  meshing::Surface surface = unit_surface(mesh, box);
  NetworkFit fit;
  fit.tolerance =
      options.tolerance ? *options.tolerance : two_digits(scale * roughness_tolerance(surface));
  // More poles than this would only copy the facets, or take minutes a round.
  constexpr std::size_t kPolesForAny = 40000, kPolesAVertex = 4, kMostPoles = 250000;
  const meshing::NetGoal goal{
      fit.tolerance / scale,
      std::min(kMostPoles, kPolesForAny + kPolesAVertex * mesh.vertices.size())};
  meshing::Attempt attempt = best_attempt(surface, box, options.crease, sharp, goal, progress);
  fit.deviation = {scale * attempt.deviation.max, scale * attempt.deviation.rms,
                   attempt.deviation.points};
  fit.between.max = scale * attempt.verdict.outwards;
  fit.seam_angle = attempt.verdict.angle / meshing::kDegree;
  explain(attempt, box, fit);
  fit.model = std::move(attempt.model);
  return fit;
}

}  // namespace splinecast
