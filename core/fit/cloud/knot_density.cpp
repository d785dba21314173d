#include "fit/cloud/knot_density.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "spline/statistics.hpp"

namespace splinecast::cloud {
namespace {

double total_mass(const std::vector<double>& mass) {
  return std::accumulate(mass.begin(), mass.end(), 0.0);
}

/// The derivative of the axis's own degree on each span, for one line of poles.
void highest_derivative(const Axis& axis, std::vector<double>& line) {
  for (std::size_t d = 1; d < axis.order(); ++d) {
    for (std::size_t i = 0; i + d < axis.size(); ++i) {
      const double reach = axis.knots[i + axis.order()] - axis.knots[i + d];
      line[i] = static_cast<double>(axis.order() - d) * (line[i + 1] - line[i]) / reach;
    }
  }
}

/// The size of the next derivative at each end of a span along axis `a`. `counts` holds the points
/// in each pair of spans.
std::vector<double> next_derivative(const SheetSurface& surface, std::size_t a,
                                    const std::vector<double>& counts, KnotDensity::Aim aim) {
  const Axis &axis = surface.axes[a], &other = surface.axes[1 - a];
  const std::vector<double> ends = breaks(axis);
  const std::size_t spans = ends.size() - 1, across = other.size() + 1 - other.order();
  const std::size_t columns = surface.axes[1].size();
  std::vector<double> sizes(spans + 1), line(axis.size());
  const double mean = total_mass(counts) / static_cast<double>(counts.size());
  for (const Net& net : surface.nets) {
    for (std::size_t j = 0; j < other.size(); ++j) {
      for (std::size_t i = 0; i < line.size(); ++i)
        line[i] = net[a == 0 ? i * columns + j : j * columns + i];
      highest_derivative(axis, line);
      const std::size_t cell = std::min(j - std::min(j, (other.order() - 1) / 2), across - 1);
      // The outermost poles swing further than the surface does.
      const double trust = j == 0 || j + 1 == other.size() ? 0.5 : 1;
      const auto count = [&](std::size_t s) {
        return counts[a == 0 ? s * across + cell : cell * spans + s];
      };
      for (std::size_t s = 1; s < spans; ++s) {
        const double size = trust * 2 * (line[s] - line[s - 1]) / (ends[s + 1] - ends[s - 1]);
        const double near = count(s - 1) + count(s);
        if (aim == KnotDensity::Aim::worst_error) {
          sizes[s] = std::max(sizes[s], near > 0 ? size * size : 0);
        } else {
          sizes[s] += std::min(near / mean, 1.0) * size * size / static_cast<double>(other.size());
        }
      }
    }
  }
  for (double& size : sizes) size = std::sqrt(size);
  sizes.front() = sizes[1];
  sizes.back() = sizes[spans - 1];
  return sizes;
}

}  // namespace

KnotDensity::KnotDensity(const Sheet& sheet, const std::array<int, 2>& degree) : degree_(degree) {
  for (std::size_t a = 0; a < 2; ++a) {
    ends_[a] = {0, 1};
    mass_[a] = {sheet.lengths[a] / sheet.diagonal};
  }
}

KnotDensity::KnotDensity(const Sheet& sheet, const SheetSurface& surface, Aim aim, const Net& echo)
    : degree_{surface.axes[0].degree, surface.axes[1].degree},
      ends_{breaks(surface.axes[0]), breaks(surface.axes[1])} {
  const SheetBasis basis(surface.axes);
  const std::size_t across = ends_[1].size() - 1;
  std::vector<double> counts((ends_[0].size() - 1) * across);
  for (const std::size_t k : sample_indices(sheet.size(), 64 * counts.size())) {
    const auto [i, j] = basis.cell(sheet.at[k]);
    counts[i * across + j] += 1;
  }
  for (std::size_t a = 0; a < 2; ++a) {
    std::vector<double> sizes = next_derivative(surface, a, counts, aim);
    if (!echo.empty()) {
      const std::vector<double> noise = next_derivative({surface.axes, {echo}}, a, counts, aim);
      for (std::size_t s = 0; s < sizes.size(); ++s) {
        sizes[s] = std::sqrt(
            std::max(sizes[s] * sizes[s] - 1.5 * noise[s] * noise[s], 0.02 * sizes[s] * sizes[s]));
      }
    }
    for (std::size_t s = 0; s + 1 < sizes.size(); ++s) {
      const double size = 0.5 * (sizes[s] + sizes[s + 1]) / sheet.diagonal;
      mass_[a].push_back(std::pow(size, 1.0 / (degree_[a] + 1)) * (ends_[a][s + 1] - ends_[a][s]));
    }
  }
  // An even share keeps some knots where the present ones are too far apart to show any detail.
  const double both = std::sqrt(total_mass(mass_[0]) * total_mass(mass_[1]));
  for (std::size_t a = 0; a < 2; ++a) {
    const double aspect = std::sqrt(sheet.lengths[a] / sheet.lengths[1 - a]);
    const double even = 0.06 * (total_mass(mass_[a]) + both * aspect) + 1e-6 * aspect;
    for (std::size_t s = 0; s < mass_[a].size(); ++s) {
      mass_[a][s] += even * (ends_[a][s + 1] - ends_[a][s]);
    }
  }
}

void KnotDensity::favour(const Sheet& sheet, const std::vector<double>& errors) {
  for (std::size_t a = 0; a < 2; ++a) {
    const std::vector<double>& ends = ends_[a];
    std::vector<double> worst(mass_[a].size(), 1);
    for (std::size_t k = 0; k < errors.size(); ++k) {
      if (errors[k] <= 1) continue;
      const auto above = std::upper_bound(ends.begin() + 1, ends.end() - 1, sheet.at[k][a]);
      double& span = worst[static_cast<std::size_t>(above - ends.begin()) - 1];
      span = std::max(span, errors[k]);
    }
    for (std::size_t s = 0; s < worst.size(); ++s) {
      mass_[a][s] *= std::pow(worst[s], 0.5 / (degree_[a] + 1));
    }
  }
}

std::vector<Axis> KnotDensity::axes(const std::array<std::size_t, 2>& poles) const {
  std::vector<Axis> result;
  for (std::size_t a = 0; a < 2; ++a) {
    const std::size_t spans = poles[a] - static_cast<std::size_t>(degree_[a]);
    const double step = total_mass(mass_[a]) / static_cast<double>(spans);
    std::vector<double> ends{0};
    double before = 0;
    for (std::size_t k = 1, s = 0; k < spans; ++k) {
      const double wanted = step * static_cast<double>(k);
      while (s + 1 < mass_[a].size() && before + mass_[a][s] < wanted) before += mass_[a][s++];
      const double t = std::lerp(ends_[a][s], ends_[a][s + 1], (wanted - before) / mass_[a][s]);
      // No span is less than a fiftieth of an even one.
      ends.push_back(0.98 * t + 0.02 * static_cast<double>(k) / static_cast<double>(spans));
    }
    ends.push_back(1);
    result.push_back(make_axis(degree_[a], ends));
  }
  return result;
}

std::array<std::size_t, 2> KnotDensity::share(double total) const {
  const auto poles = [&](std::size_t a, double log_error) {
    const double spans = total_mass(mass_[a]) * std::exp(-log_error / (degree_[a] + 1));
    return std::max(spans, 2.0) + degree_[a];
  };
  double low = -600, high = 600;
  for (int step = 0; step < 40; ++step) {
    const double middle = 0.5 * (low + high);
    (poles(0, middle) * poles(1, middle) > total ? low : high) = middle;
  }
  const std::size_t fewer = poles(0, high) < poles(1, high) ? 0 : 1;
  std::array<std::size_t, 2> counts{};
  counts[fewer] = static_cast<std::size_t>(std::lround(poles(fewer, high)));
  counts[1 - fewer] = static_cast<std::size_t>(
      std::max(std::round(total / static_cast<double>(counts[fewer])), degree_[1 - fewer] + 2.0));
  return counts;
}

}  // namespace splinecast::cloud
