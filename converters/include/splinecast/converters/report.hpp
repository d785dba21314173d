#pragma once

#include <cstddef>
#include <iosfwd>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <splinecast/scan/fit.hpp>
#include <splinecast/spline/model.hpp>
#include <splinecast/spline/samples.hpp>

namespace splinecast {

/// How the written geometry relates to the input: written = (input - offset) * scale, converted
/// to `units`.
struct Placement {
  Point offset{};
  double scale = 1;
  Unit units = Unit::mm;
};

/// Distances from a scan to a model, positive on the side that the normal points to.
struct SignedDistances {
  double min = 0, max = 0, mean = 0;
};

/// What a fit or a comparison found. Lengths are in the scan's units, and the model lies where the
/// scan does. Text need not be valid UTF-8.
struct Report {
  const Scan& scan;
  /// A comparison fills in the model, the deviation, the goal's deviation and the verdict.
  const FitResult& result;
  /// The command line, quoted for a shell.
  std::string command{};
  std::string scan_file{};
  /// The files that were written, or the one that was compared.
  std::vector<std::string> model_files{};
  std::optional<double> tolerance{};
  std::optional<SignedDistances> signed_distances{};
  /// In a comparison, the signed distance of every valid point, patch by patch in cell order.
  std::span<const float> distances{};
  /// Empty in a comparison.
  std::optional<Placement> placement{};
  /// All of them: the reader's, the fit's and the writers'.
  std::vector<std::string> warnings{};
  struct Seconds {
    double read = 0, fit = 0, write = 0;
  };
  /// Empty where the output must be reproducible.
  std::optional<Seconds> seconds{};
};

/// Whether the points lie within the tolerance, and only a fault of the shape between them misses
/// it.
inline bool missed_by_shape(const Report& report) {
  const FitResult& result = report.result;
  return report.tolerance && !result.tolerance_met && result.goal_deviation <= *report.tolerance &&
         result.between && !result.between->fault.empty();
}

/// Whether the tolerance is held against other points than those measured: the denoised ones, or
/// those that a coverage kept. A network's goal differs too, but because it is held both ways.
inline bool held_by_other_points(const FitResult& result) {
  return !result.seam_angle && result.goal_deviation != result.deviation.max;
}

/// The box that reports give: that of the valid points, widened in x and y to a height field's
/// whole lattice, as a raster's extent is.
Box reported_bounds(const Samples& samples);

void write_json_report(std::ostream& out, const Report& report);

/// The keys of that report that hold for a conversion, which has no scan.
void write_json_report(std::ostream& out, const std::string& command,
                       const std::vector<std::string>& model_files, const Placement& placement,
                       const std::vector<std::string>& warnings);

/// The report's `input` for a scan, and its `splines` for a model, each with the warnings.
void write_json_description(std::ostream& out, const Scan& scan);
void write_json_description(std::ostream& out, const Model& model,
                            const std::vector<std::string>& warnings = {});

}  // namespace splinecast
