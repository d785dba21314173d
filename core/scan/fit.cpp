#include <splinecast/scan/fit.hpp>

#include <algorithm>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/option_name.hpp>
#include <splinecast/scan/detect.hpp>
#include <splinecast/scan/form.hpp>

#include "fit/full_cells.hpp"
#include "scan/fit_polygons.hpp"
#include "scan/order.hpp"
#include "scan/patch.hpp"
#include "scan/results.hpp"
#include "scan/sections.hpp"

namespace splinecast {
namespace {

void add_patch(FitResult& whole, FitResult part, const std::string& name) {
  for (Item& item : part.model.items) {
    if (item.name.empty()) item.name = name;
  }
  whole.left_out.push_back(std::move(part.left_out[0]));
  whole.spikes.push_back(std::move(part.spikes[0]));
  add_result(whole, std::move(part), name + ": ");
}

/// Fits each of the curves that a patch's points were sorted along.
FitResult fit_strands(const Samples& patch, const std::vector<Strand>& strands,
                      const FitOptions& options, const Progress& progress) {
  FitResult whole;
  std::vector<std::size_t> spikes, left_out;
  for (std::size_t k = 0; k < strands.size(); ++k) {
    FitOptions own = options;
    if (strands[k].closed && own.closed == Closure::automatic && !names_ends(own))
      own.closed = Closure::u;
    Samples curve = samples_along(patch, strands[k]);
    if (strands.size() == 1) curve.name = patch.name;
    FitResult part = fit_ordered_patch(curve, own, progress);
    for (const std::size_t cell : part.spikes[0]) spikes.push_back(strands[k].cells[cell]);
    for (const std::size_t cell : part.left_out[0]) left_out.push_back(strands[k].cells[cell]);
    const std::string name =
        (patch.name.empty() ? "curve " : patch.name + " ") + std::to_string(k + 1);
    if (strands.size() == 1) {
      whole = std::move(part);
    } else {
      add_patch(whole, std::move(part), name);
    }
  }
  std::ranges::sort(spikes);
  whole.spikes = {std::move(spikes)};
  std::ranges::sort(left_out);
  whole.left_out = {std::move(left_out)};
  whole.notes.insert(whole.notes.begin(), ordering_note(strands));
  return whole;
}

FitResult fit_patch(const Samples& patch, const FitOptions& options, const Progress& progress) {
  validate(patch);
  if (patch.kind == Kind::list) return fit_patch(detect(patch), options, progress);
  if (patch.kind == Kind::curve) {
    if (const std::vector<Strand> strands = order_along_curves(patch); !strands.empty())
      return fit_strands(patch, strands, options, progress);
  }
  return fit_ordered_patch(patch, options, progress);
}

FitResult fit_patches(const Scan& scan, const FitOptions& options, const Progress& progress) {
  if (scan.patches.size() == 1) return fit_patch(scan.patches[0], options, progress);
  FitResult whole;
  for (std::size_t k = 0; k < scan.patches.size(); ++k) {
    const Samples& patch = scan.patches[k];
    const std::string name = patch.name.empty() ? "patch " + std::to_string(k + 1) : patch.name;
    try {
      add_patch(whole, fit_patch(patch, options, progress), name);
    } catch (const DataError& error) {
      throw DataError(name + ": " + error.what());
    }
  }
  return whole;
}

/// Fits a mesh's vertices as points, for the sake of an option that applies to points alone.
FitResult fit_vertices(const Scan& scan, const std::string& option, const FitOptions& options,
                       const Progress& progress) {
  const std::string name = option_name(option);
  Samples list = scan.patches[0];
  if (list.kind == Kind::cloud) list.kind = Kind::list;
  try {
    FitResult result = fit_patch(list, options, progress);
    result.notes.insert(result.notes.begin(),
                        name + " applies to points, so the mesh's vertices were fitted.");
    return result;
  } catch (const DataError& error) {
    throw DataError(name +
                    " applies to points, so leave it out to follow the mesh's faces. As for " +
                    "its vertices, " + error.what());
  }
}

FitResult fit_form(const Scan& scan, const FitOptions& options, const Progress& progress) {
  if (scan.form == Form::points) return fit_patches(scan, options, progress);
  if (scan.form == Form::sections) return fit_sections(scan, options, progress);
  if (!scan.polygons) throw DataError("the mesh has no faces");
  if (scan.form == Form::cage) return fit_limit(*scan.polygons, options, progress);
  if (const std::optional<std::string> option = option_for_points(options))
    return fit_vertices(scan, *option, options, progress);
  return fit_polygons(*scan.polygons, options, progress);
}

}  // namespace

FitResult fit(const Scan& scan, const FitOptions& options, const Progress& progress) {
  validate(options);
  if (scan.patches.empty()) throw DataError("the scan holds no points");
  const FitOptions absolute = in_lengths(options, scan);
  FitResult result = fit_form(scan, absolute, progress);
  if (absolute.tolerance) result.tolerance = absolute.tolerance;
  if (result.tolerance && !result.deviation.within) {
    // Only a network comes here.
    result.deviation.within =
        result.deviation.max <= *result.tolerance
            ? 1
            : share_within(result.model, scan.patches[0], *result.tolerance, progress);
  }
  if (options.coverage < 100 && !result.model.networks.empty()) {
    result.warnings.push_back(
        option_name("coverage") +
        " has no effect on a mesh, a cage or a loft, whose faces hold the tolerance everywhere.");
  }
  conclude(result, scan);
  return result;
}

}  // namespace splinecast
