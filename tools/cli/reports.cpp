#include "reports.hpp"

#include <cmath>

#include <fmt/core.h>

#include "summary.hpp"

namespace splinecast::cli {

void write_reports(Report report, const std::vector<std::string>& paths, OutputSet& outputs,
                   Console& console) {
  report.warnings = console.warnings();
  for (const std::string& path : paths) write_report(report, path, outputs, console.progress());
}

void write_conversion_report(const Job& job, const Arguments& arguments, const Placement& placement,
                             OutputSet& outputs, Console& console) {
  const auto writer = [&](std::ostream& out) {
    write_json_report(out, arguments.command_line(), job.models, placement, console.warnings());
  };
  for (const std::string& path : job.reports) {
    if (report_format(path) == ReportFormat::html) {
      arguments.refuse("report", "a conversion has no page; write .json.");
    }
    outputs.write(path, writer, console.progress());
  }
}

Status conclude(const Report& report, Console& console, bool chosen) {
  const FitResult& result = report.result;
  const Unit unit = report.scan.units.value_or(Unit::mm);
  const double limit = report.tolerance.value_or(0);
  console.summary("Deviation",
                  fmt::format("max {}, rms {}", length_text(result.deviation.max, unit, limit),
                              length_text(result.deviation.rms, unit)));
  // A network is held to the tolerance both ways.
  const bool network = result.seam_angle.has_value();
  if (result.between) {
    console.summary(
        "Between",
        fmt::format("max {} from the {}",
                    length_text(result.between->max, unit, network ? limit : 0),
                    network ? "faces back to the mesh" : "lines or facets that join the points"));
  }
  if (result.seam_angle) {
    console.summary("Seams",
                    fmt::format("max {:.3g} degrees, creases left out", *result.seam_angle));
  }
  if (!report.tolerance) return Status::done;

  const std::string tolerance =
      fmt::format("{:.9g} {}{}", limit, symbol(unit), chosen ? " (chosen)" : "");
  if (missed_by_shape(report)) {
    const char* why = "the points lie within it, but the shape between them is wrong";
    console.summary("Tolerance", fmt::format("{} NOT met: {}", tolerance, why));
    console.error(
        fmt::format("{}: the tolerance of {} was not met: {}", report.scan_file, tolerance, why));
    return Status::wrong_shape;
  }
  std::size_t left_out = 0;
  for (const std::vector<std::size_t>& cells : result.left_out) left_out += cells.size();
  if (const double within = result.deviation.within.value_or(1); within < 1) {
    console.summary("Within",
                    fmt::format("{:.2f}% of the points{}", std::floor(1e4 * within + 1e-9) / 100,
                                left_out > 0 ? fmt::format("; {} left out", left_out) : ""));
  }
  const std::string reached = length_text(result.goal_deviation, unit, limit);
  console.summary("Tolerance",
                  fmt::format("{} {}{}", tolerance, result.tolerance_met ? "met" : "NOT met",
                              !held_by_other_points(result)
                                  ? ""
                                  : fmt::format(" by the {} points (max {})",
                                                left_out > 0 ? "other" : "denoised", reached)));
  if (result.tolerance_met) return Status::done;
  console.error(fmt::format(
      "{}: the tolerance of {} was not met: the deviation is {}, which is {} "
      "too much",
      report.scan_file, tolerance, reached, length_text(result.goal_deviation - limit, unit)));
  return Status::tolerance_missed;
}

}  // namespace splinecast::cli
