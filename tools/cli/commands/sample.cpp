#include <algorithm>

#include <fmt/core.h>

#include <splinecast/spline/evaluate.hpp>

#include "inputs.hpp"
#include "outputs.hpp"
#include "placement.hpp"
#include "point_output.hpp"
#include "summary.hpp"

namespace splinecast::cli {
namespace {

constexpr double kMostSampledPoints = 1 << 28;

/// The last count serves any further axes.
std::vector<std::size_t> sample_shape(const Spline& spline, std::vector<std::size_t> counts) {
  counts.resize(spline.dimension(), counts.back());
  return counts;
}

/// One spline gives an array with its axes, and several give one list.
Array sample_model(const Model& model, const Arguments& arguments, Console& console) {
  const std::vector<std::size_t> counts = arguments.counts("count");
  double total = 0;
  std::size_t axes = 0;
  for (const Item& item : model.items) {
    double points = 1;
    for (const std::size_t count : sample_shape(item.spline, counts))
      points *= static_cast<double>(count);
    total += points;
    axes = std::max(axes, item.spline.dimension());
  }
  if (counts.size() > axes) {
    arguments.refuse("count",
                     fmt::format("gives {} axes, and the model has {}.", counts.size(), axes));
  }
  if (total > kMostSampledPoints) {
    arguments.refuse("count", fmt::format("makes {:.0f} points, past the limit of {:.0f}.", total,
                                          kMostSampledPoints));
  }
  Array points(model.items.size() == 1 ? sample_shape(model.items[0].spline, counts)
                                       : std::vector{static_cast<std::size_t>(total)},
               3);
  std::size_t next = 0;
  for (const Item& item : model.items) {
    advance(console.progress(), "sampling", static_cast<double>(next) / (3 * total));
    std::vector<std::vector<double>> parameters;
    for (const std::size_t count : sample_shape(item.spline, counts)) {
      parameters.push_back(even_parameters(item.spline.axes[parameters.size()], count));
    }
    for (const Point& point : evaluate_grid(item.spline, parameters)) {
      for (std::size_t c = 0; c < 3; ++c) points.values[next++] = point[c];
    }
  }
  return points;
}

Status run_sample(const Arguments& arguments, Console& console) {
  arguments.require("output");
  arguments.require("count");
  if (std::ranges::min(arguments.counts("count")) < 2) {
    arguments.refuse("count", "must be at least 2, for both ends of an axis.");
  }
  const std::vector<std::string> paths = arguments.texts("output");
  for (const std::string& path : paths) point_format(path);
  const Placer placer(arguments);
  Outputs outputs(paths, arguments.operands());

  Model model = load_model(arguments.operands()[0], console, arguments.unit("units"));
  summarize(model, console);
  if (std::ranges::any_of(model.items, [](const Item& item) { return !item.trim.empty(); })) {
    console.warn(
        "the points cover each surface's whole domain, also where its face is trimmed away");
  }
  const Unit units = model.units;
  const Placement placement = placer.place(model);
  const Array points = sample_model(model, arguments, console);
  for (const std::string& path : paths) {
    outputs.write(path, console,
                  [&](std::ostream& out) { write_points(out, points, point_format(path)); });
  }
  console.summary("Points", fmt::format("{}, in {}", points.cells(), symbol(model.units)));
  summarize(placement, units, console);
  outputs.commit(console);
  return Status::done;
}

}  // namespace

Command sample_command() {
  return {.name = "sample",
          .summary = "Points at even parameters of a model",
          .operands = {"MODEL"},
          .usage = "--count N[xM] -o OUT",
          .description =
              "Evaluates each spline over its whole domain, ends included, with the last axis "
              "running fastest. The points of several splines follow each other in one list.",
          .groups = {{"Points",
                      {{"count", "N[xM]",
                        "Points along each axis; NxMxK for a volume. One number serves all axes."},
                       {"output", "OUT",
                        "A .xyz, .csv or .npy file to write; give it again for more.", 'o', true}}},
                     model_input_options(),
                     placement_options()},
          .examples = {{"A grid of 200 x 100 points on a surface",
                        "sample part.step --count 200x100 -o grid.xyz"}},
          .run = run_sample};
}

}  // namespace splinecast::cli
