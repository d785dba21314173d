#include <splinecast/jobs/sample.hpp>

#include <algorithm>

#include <fmt/format.h>

#include <splinecast/option_name.hpp>
#include <splinecast/spline/evaluate.hpp>

namespace splinecast {
namespace {

/// Six gigabytes of coordinates.
constexpr double kMostSampledPoints = 1 << 28;

[[noreturn]] void refuse_count(const std::vector<std::size_t>& count, const std::string& cause) {
  throw OptionError(option_name("count", fmt::format("{}", fmt::join(count, "x"))) + ": " + cause);
}

std::vector<std::size_t> sample_shape(const Spline& spline, std::vector<std::size_t> count) {
  const std::size_t last = count.back();
  count.resize(spline.dimension(), last);
  return count;
}

}  // namespace

void check_sample_count(const std::vector<std::size_t>& count) {
  if (count.empty() || std::ranges::min(count) < 2) {
    refuse_count(count, "must be at least 2, for both ends of an axis.");
  }
}

Array sample_model(const Model& model, const std::vector<std::size_t>& count,
                   std::vector<std::string>& warnings, const Progress& progress) {
  check_sample_count(count);
  double total = 0;
  std::size_t axes = 0;
  for (const Item& item : model.items) {
    validate(item.spline);
    double points = 1;
    for (const std::size_t along : sample_shape(item.spline, count)) {
      points *= static_cast<double>(along);
    }
    total += points;
    axes = std::max(axes, item.spline.dimension());
  }
  if (count.size() > axes) {
    refuse_count(count, fmt::format("gives {} axes, and the model has {}.", count.size(), axes));
  }
  if (total > kMostSampledPoints) {
    refuse_count(count, fmt::format("makes {:.0f} points, past the limit of {:.0f}.", total,
                                    kMostSampledPoints));
  }
  if (std::ranges::any_of(model.items, [](const Item& item) { return !item.trim.empty(); })) {
    warnings.emplace_back(
        "the points cover each surface's whole domain, also where its face is trimmed away");
  }
  Array points(model.items.size() == 1 ? sample_shape(model.items[0].spline, count)
                                       : std::vector{static_cast<std::size_t>(total)},
               3);
  std::size_t next = 0;
  for (const Item& item : model.items) {
    advance(progress, "sampling", static_cast<double>(next) / (3 * total));
    std::vector<std::vector<double>> parameters;
    for (const std::size_t along : sample_shape(item.spline, count)) {
      parameters.push_back(even_parameters(item.spline.axes[parameters.size()], along));
    }
    for (const Point& point : evaluate_grid(item.spline, parameters)) {
      for (std::size_t c = 0; c < 3; ++c) points.values[next++] = point[c];
    }
  }
  return points;
}

}  // namespace splinecast
