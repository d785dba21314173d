#include <splinecast/jobs/results.hpp>

#include <cstdlib>

#include <splinecast/converters/html_report.hpp>

namespace splinecast {

PointFormat point_format(const std::string& path) {
  const std::string extension = output_extension(path, {".xyz", ".csv", ".npy"});
  if (extension == ".npy") return PointFormat::npy;
  return extension == ".csv" ? PointFormat::csv : PointFormat::xyz;
}

ReportFormat report_format(const std::string& path) {
  const bool json = output_extension(path, {".json", ".html", ".htm"}) == ".json";
  return json ? ReportFormat::json : ReportFormat::html;
}

void write_points(const Array& values, const std::string& path, OutputSet& outputs,
                  const Progress& progress) {
  const auto writer = [&](std::ostream& out) { write_points(out, values, point_format(path)); };
  outputs.write(path, writer, progress);
}

void write_report(Report report, const std::string& path, OutputSet& outputs,
                  const Progress& progress) {
  if (std::getenv("SOURCE_DATE_EPOCH") != nullptr) report.seconds.reset();
  const auto writer = [&](std::ostream& out) {
    if (report_format(path) == ReportFormat::json) return write_json_report(out, report);
    write_html_report(out, report, progress);
  };
  outputs.write(path, writer, progress);
}

}  // namespace splinecast
