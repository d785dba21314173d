#include "reports.hpp"

#include <cstdlib>

#include <fmt/core.h>

#include <splinecast/converters/html_report.hpp>

#include "summary.hpp"

namespace splinecast::cli {
namespace {

bool is_page(const std::string& path) {
  return output_extension(path, {".json", ".html", ".htm"}) != ".json";
}

}  // namespace

void check_report_path(const std::string& path) { is_page(path); }

void write_reports(Report report, const std::vector<std::string>& paths, Outputs& outputs,
                   Console& console) {
  report.warnings = console.warnings();
  if (std::getenv("SOURCE_DATE_EPOCH") != nullptr) report.seconds.reset();
  for (const std::string& path : paths) {
    outputs.write(path, console, [&](std::ostream& out) {
      if (is_page(path)) {
        write_html_report(out, report, console.progress());
      } else {
        write_json_report(out, report);
      }
    });
  }
}

void write_conversion_report(const Job& job, const Arguments& arguments, const Placement& placement,
                             Outputs& outputs, Console& console) {
  for (const std::string& path : job.reports) {
    if (is_page(path)) arguments.refuse("report", "a conversion has no page; write .json.");
    outputs.write(path, console, [&](std::ostream& out) {
      write_json_report(out, arguments.command_line(), job.models, placement, console.warnings());
    });
  }
}

Status conclude(const Report& report, Console& console) {
  const FitResult& result = report.result;
  const Unit unit = report.scan.units.value_or(Unit::mm);
  const double limit = report.tolerance.value_or(0);
  console.summary("Deviation",
                  fmt::format("max {}, rms {}", length_text(result.deviation.max, unit, limit),
                              length_text(result.deviation.rms, unit)));
  if (!report.tolerance) return Status::done;

  const std::string tolerance = fmt::format("{:.9g} {}", limit, symbol(unit));
  const std::string reached = length_text(result.goal_deviation, unit, limit);
  console.summary("Tolerance",
                  fmt::format("{} {}{}", tolerance, result.tolerance_met ? "met" : "NOT met",
                              result.goal_deviation == result.deviation.max
                                  ? ""
                                  : fmt::format(" by the denoised points (max {})", reached)));
  if (result.tolerance_met) return Status::done;
  console.error(fmt::format(
      "{}: the tolerance of {} was not met: the deviation is {}, which is {} "
      "too much",
      report.scan_file, tolerance, reached, length_text(result.goal_deviation - limit, unit)));
  return Status::tolerance_missed;
}

}  // namespace splinecast::cli
