#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

#include <splinecast/occt_bridge/cad_model.hpp>
#include <splinecast/spline/transform.hpp>

#include "inputs.hpp"
#include "point_output.hpp"
#include "reports.hpp"
#include "summary.hpp"

namespace splinecast::cli {
namespace {

std::vector<double> distances_to(const CadModel& model, const Scan& scan, Console& console) {
  std::vector<Point> points;
  for (const Samples& patch : scan.patches) {
    const std::vector<Point> valid = valid_points(patch);
    points.insert(points.end(), valid.begin(), valid.end());
  }
  if (points.empty()) throw DataError("the scan has no valid points");
  Box box;
  for (const Point& point : points) box.add(point);
  const Box own = bounds(model);
  const double larger = std::max(box.diagonal(), own.diagonal());
  if (distance(box.center(), own.center()) > larger || box.diagonal() > 5 * own.diagonal()) {
    console.warn(
        "the scan does not lie on the model: check --units, and that both have the same origin and "
        "scale");
  }
  return signed_distances(model, points, console.progress());
}

/// In the shape of the scan, or in one list for several patches. A hole is NaN.
Array distances_by_cell(const Scan& scan, const std::vector<double>& distances) {
  Array cells;
  auto next = distances.begin();
  for (const Samples& patch : scan.patches) {
    for (std::size_t i = 0; i < patch.size(); ++i)
      cells.values.push_back(patch.valid(i) ? *next++ : std::nan(""));
  }
  cells.shape =
      scan.patches.size() == 1 ? scan.patches[0].values.shape : std::vector{cells.values.size()};
  return cells;
}

Status run_compare(const Arguments& arguments, Console& console) {
  const std::string &model_file = arguments.operands()[0], &scan_file = arguments.operands()[1];
  const std::optional<Length> tolerance = arguments.length("tolerance");
  const std::vector<std::string> reports = arguments.texts("report");
  for (const std::string& path : reports) check_report_path(path);
  check_input_options(arguments);
  const std::optional<std::string> listing = arguments.text("distances");
  std::vector<std::string> paths = reports;
  if (listing) {
    point_format(*listing);
    paths.push_back(*listing);
  }
  Outputs outputs(paths, arguments.operands());

  Stopwatch watch;
  Report::Seconds seconds;
  std::optional<Model> splines;
  if (!holds_cad(model_file)) splines = load_model(model_file, console);
  const CadModel read =
      splines ? make_cad_model(*splines, {}, console.progress()) : load_shapes(model_file, console);
  const Scan scan = load_scan(scan_file, arguments, console);
  const Unit units = scan.units.value_or(Unit::mm);
  summarize(scan_file, scan, console);
  seconds.read = watch.lap();

  const CadModel model = place(read, {}, 1, units);
  const std::vector<double> distances = distances_to(model, scan, console);
  const auto count = static_cast<double>(distances.size());
  const auto [least, most] = std::ranges::minmax(distances);
  const SignedDistances spread{least, most,
                               std::accumulate(distances.begin(), distances.end(), 0.0) / count};
  const double squares =
      std::inner_product(distances.begin(), distances.end(), distances.begin(), 0.0);
  FitResult result{
      .model = {.name = model.name(), .units = units},
      .deviation = {std::max(-least, most), std::sqrt(squares / count), distances.size()}};
  result.goal_deviation = result.deviation.max;
  result.tolerance_met = !tolerance || result.deviation.max <= tolerance->in(units);
  seconds.fit = watch.lap();

  if (splines) {
    result.model = transform(*splines, scaling(millimetres(splines->units) / millimetres(units)));
    result.model.units = units;
  } else if (!reports.empty()) {
    result.model = splines_of(model, {}, console);
  }
  const std::vector<float> mapped(distances.begin(), distances.end());
  const Report report{.scan = scan,
                      .result = result,
                      .command = arguments.command_line(),
                      .scan_file = scan_file,
                      .model_files = {model_file},
                      .tolerance = tolerance ? std::optional(tolerance->in(units)) : std::nullopt,
                      .signed_distances = spread,
                      .distances = mapped,
                      .seconds = seconds};
  write_reports(report, reports, outputs, console);
  if (listing) {
    outputs.write(*listing, console, [&](std::ostream& out) {
      write_points(out, distances_by_cell(scan, distances), point_format(*listing));
    });
  }
  console.summary("Signed", fmt::format("from {} to {}, mean {}", length_text(least, units),
                                        length_text(most, units), length_text(spread.mean, units)));
  const Status status = conclude(report, console);
  outputs.commit(console);
  return status;
}

}  // namespace

Command compare_command() {
  return {.name = "compare",
          .summary = "Distances from a scan to a model",
          .operands = {"MODEL", "SCAN"},
          .usage = "[--report F]",
          .description =
              "Measures each valid point's shortest distance to the model's faces, within their "
              "trims, or to its curves if it has no faces. A distance is positive outside a solid "
              "and above a height field. The scan must already lie where the model does. Lengths "
              "are in the scan's units, and the input options describe the scan.",
          .groups = {{"Results",
                      {{"tolerance", "T", "Exit with status 3 if a point is further than T."},
                       kReportOption,
                       {"distances", "OUT",
                        "Write each point's signed distance to a .npy, .csv or .xyz file. A grid "
                        "keeps its shape, with NaN in its holes."}}},
                     input_options()},
          .examples = {{"Inspect a part against its design",
                        "compare design.step scan.xyz --tolerance 0.1mm --report check.html"}},
          .run = run_compare};
}

}  // namespace splinecast::cli
