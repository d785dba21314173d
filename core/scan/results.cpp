#include "scan/results.hpp"

#include <algorithm>
#include <utility>

#include <splinecast/fit/deviation.hpp>
#include <splinecast/scan/form.hpp>

#include "fit/measure/between.hpp"

namespace splinecast {

FitOptions in_lengths(FitOptions options, const Scan& scan) {
  if (std::exchange(options.relative_tolerance, false) && options.tolerance)
    options.tolerance = length_of_share(*options.tolerance, scan);
  return options;
}

void add_result(FitResult& whole, FitResult part, const std::string& prefix) {
  for (Network& network : part.model.networks) {
    for (Network::Face& face : network.faces) face.item += whole.model.items.size();
    whole.model.networks.push_back(std::move(network));
  }
  std::ranges::move(part.model.items, std::back_inserter(whole.model.items));
  whole.model.units = part.model.units;
  whole.deviation = combine(whole.deviation, part.deviation);
  whole.goal_deviation = std::max(whole.goal_deviation, part.goal_deviation);
  whole.tolerance_met = whole.tolerance_met && part.tolerance_met;
  whole.tolerance = std::max(whole.tolerance, part.tolerance);
  whole.noise_sigma = std::max(whole.noise_sigma, part.noise_sigma);
  whole.seam_angle = std::max(whole.seam_angle, part.seam_angle);
  if (part.between) join_between(whole.between, *part.between);
  for (const std::string& note : part.notes) whole.notes.push_back(prefix + note);
  for (const std::string& warning : part.warnings) whole.warnings.push_back(prefix + warning);
}

void conclude(FitResult& result, const Scan& scan) {
  result.model.units = scan.units.value_or(Unit::mm);
  result.tolerance_met = !result.tolerance || (result.goal_deviation <= *result.tolerance &&
                                               result.between.value_or(Between{}).fault.empty());
}

}  // namespace splinecast
