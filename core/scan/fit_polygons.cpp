#include "scan/fit_polygons.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/mesh/cage.hpp>
#include <splinecast/mesh/fit.hpp>
#include <splinecast/mesh/repair.hpp>
#include <splinecast/option_name.hpp>
#include <splinecast/scan/form.hpp>

#include "spline/extent.hpp"
#include "spline/wording.hpp"

namespace splinecast {
namespace {

/// A hole this far below the tolerance is a flaw of the mesh, and the faces round it would be
/// slivers.
double pinhole_size(const Polygons& polygons, const FitOptions& options) {
  // A hole that a picture of the whole would show is meant, whatever the tolerance.
  constexpr double kOfTolerance = 0.25, kVisible = 5e-4;
  Box box;
  for (const std::uint32_t v : polygons.corners) {
    if (v < polygons.vertices.size() && is_finite(polygons.vertices[v]))
      box.add(polygons.vertices[v]);
  }
  if (box.empty()) return 0;
  return std::min(kOfTolerance * options.tolerance.value_or(Box::kFar), kVisible * box.diagonal());
}

/// Empty if no hole is small.
std::string offer_to_fill(const RepairedMesh& repaired) {
  // Of the diagonal: a larger hole is more likely an opening than a gap in the scan.
  constexpr double kSmallHole = 0.05;
  const Box box = bounds(repaired.mesh.vertices);
  const std::vector<double>& holes = repaired.holes;
  const auto end = std::ranges::upper_bound(holes, kSmallHole * box.diagonal());
  const auto count = end - holes.begin();
  if (count == 0) return {};
  const double percent = std::ceil(1000 * *(end - 1) / box.diagonal()) / 10;
  return count_of(count, "small hole stays", "small holes stay") + " open; " +
         option_name("fill_holes", figure(percent) + "%") +
         (count == 1 ? " closes it." : " closes them.");
}

/// A piece's faces share a name, which makes them one part. A lone piece takes the model's.
void name_pieces(Model& model) {
  for (std::size_t k = 0; k < model.networks.size() && model.networks.size() > 1; ++k) {
    Network& network = model.networks[k];
    network.name = "piece " + std::to_string(k + 1);
    for (const Network::Face& face : network.faces) model.items[face.item].name = network.name;
  }
}

FitResult result_of(NetworkFit fitted) {
  name_pieces(fitted.model);
  const std::string& fault = fitted.between.fault;
  if (!fault.empty() && std::ranges::count(fitted.warnings, fault) == 0)
    fitted.warnings.push_back(fault);
  return {.model = std::move(fitted.model),
          .deviation = fitted.deviation,
          .goal_deviation = std::max(fitted.deviation.max, fitted.between.max),
          .spikes = {{}},
          .notes = std::move(fitted.notes),
          .warnings = std::move(fitted.warnings),
          .between = fitted.between,
          .tolerance = fitted.tolerance,
          .seam_angle = fitted.seam_angle};
}

}  // namespace

FitResult fit_polygons(const Polygons& polygons, const FitOptions& options,
                       const Progress& progress) {
  const RepairedMesh repaired =
      repair(polygons, std::max(options.fill_holes, pinhole_size(polygons, options)), progress);
  if (repaired.mesh.triangles.empty()) throw DataError("no face of the mesh has an area");
  FitResult result = result_of(fit_mesh(repaired.mesh, options, repaired.sharp, progress));
  result.notes.insert(result.notes.begin(), {describe(repaired.repairs), offer_to_fill(repaired)});
  std::erase(result.notes, "");
  warn_of_cavities(repaired.repairs, result.warnings);
  return result;
}

FitResult fit_limit(const Polygons& cage, const FitOptions& options, const Progress& progress) {
  std::optional<std::string> option = option_for_points(options);
  if (options.crease.rule != CreaseOptions::Rule::automatic) option = "crease";
  if (options.fill_holes > 0) option = "fill_holes";
  if (option) {
    throw OptionError(option_name(*option) + " does not apply to " + option_name("as", "cage") +
                      "; leave out one of them");
  }
  return result_of(fit_cage(cage, options.tolerance, progress));
}

}  // namespace splinecast
